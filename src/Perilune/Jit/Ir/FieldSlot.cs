using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Where the tables of some shape keep a key: in an inline slot, or at an index of their overflow.</summary>
internal sealed record FieldSlot(LuaString Key, int Slot, int OverflowIndex)
{
    public bool IsInline => OverflowIndex < 0;

    public static FieldSlot Of(Layout shape, LuaString key, int slot) => new(key, slot, Math.Max(slot - shape.InlineCapacity, -1));
}
