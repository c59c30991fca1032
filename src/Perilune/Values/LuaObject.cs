namespace Perilune.Values;

/// <summary>The header of everything that a <see cref="Value"/> can refer to.</summary>
/// <remarks>The first two fields overlay a tag's length and first character: see <see cref="Tags"/>. Keep their order and sizes.</remarks>
internal abstract class LuaObject(Kinds kind)
{
    /// <summary>A <see cref="Mark"/> for immutable objects that all states share. The heap pass neither writes nor counts them.</summary>
    public const byte SharedMark = byte.MaxValue;

    /// <summary>
    /// A <see cref="Mark"/> for the constants of chunks that scripts load. States share them too, but each counts what it holds.
    /// </summary>
    public const byte CountedMark = SharedMark - 2;

    /// <summary>The id of a table's shape or of a closure's function; below <see cref="Tags.FirstLayoutId"/> for all else.</summary>
    /// <remarks>No id is both, so one compare proves the type and the layout.</remarks>
    public int LayoutId;

    public readonly Kinds Kind = kind;

    /// <summary>The heap pass that last reached this object.</summary>
    public byte Mark;

    public ObjectFlags Flags;
}

[Flags]
internal enum ObjectFlags : byte
{
    None = 0,

    /// <summary>The table is, or once was, a metatable.</summary>
    Metatable = 1,

    /// <summary>The object is on its state's list of objects to finalize.</summary>
    Finalizable = 2,

    /// <summary>The string is spelled in some source text, so it may name a field of a shape.</summary>
    Literal = 4,

    /// <summary>The string ends where the used part of its buffer ends, so a concatenation may append in place.</summary>
    OwnsTail = 8,

    /// <summary>Compiled code has folded the upvalue's value.</summary>
    Watched = 16,

    /// <summary>The upvalue changed while it was watched, and is not worth folding again.</summary>
    Volatile = 32,

    /// <summary>The table is one of the <see cref="StandIns"/>.</summary>
    StandIn = Literal,

    /// <summary>A table has no use for the bits from here up but to count, in this unit, how often it has become a prototype.</summary>
    PrototypeUse = Watched,
}
