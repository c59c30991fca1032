using Perilune.Hosting;
using Perilune.Values;

namespace Perilune;

/// <summary>The host's hold on an object of one state. Two references are equal if they are to the same object.</summary>
/// <remarks>For weak tables and <c>__gc</c>, the object is alive until .NET has collected every reference to it.</remarks>
public class LuaReference
{
    internal LuaReference(Embedding embedding, LuaObject target) => (Embedding, Target) = (embedding, target);

    /// <summary>The state that the object belongs to.</summary>
    public LuaState State => Embedding.State;

    internal Embedding Embedding { get; }

    internal LuaObject Target { get; }

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is LuaReference other && other.Target == Target;

    /// <inheritdoc/>
    public override int GetHashCode() => Target.GetHashCode();

    /// <summary>The name of the object's Lua type.</summary>
    public override string ToString() => ((Value)Target).TypeName;
}
