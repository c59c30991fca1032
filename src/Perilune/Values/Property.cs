namespace Perilune.Values;

/// <summary>A slot, as one state's assumption: no table with the same keys up to it has had it overwritten since.</summary>
/// <remarks>It is made when something first relies on it or breaks it, so a state that runs shared code has few.</remarks>
internal sealed class Property(LuaString key, int slot, SharedLayout? layout) : Assumption
{
    public readonly LuaString Key = key;
    public readonly int Slot = slot;
    public readonly SpecialKeys Special = MetaNames.Classify(key);

    /// <summary>The shared layout that ends in this key, if there is one.</summary>
    public readonly SharedLayout? Layout = layout;
}
