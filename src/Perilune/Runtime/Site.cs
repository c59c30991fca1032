using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>
/// An instruction as one state runs it: with its constant or inline cache, and the feedback that tier 0 records. 32 bytes.
/// </summary>
internal struct Site
{
    /// <summary>The operands are multiplied by this, the size of a <see cref="Value"/>, so that they are offsets in bytes.</summary>
    public const int Scale = 16;

    public OpCode Op;

    /// <summary>The instruction's C, as it is.</summary>
    public byte Flag;
    public ushort A;
    public ushort B;
    public ushort C;

    /// <summary>The distance of a jump in bytes, an instruction's number K, or how often a call has run.</summary>
    public int Number;

    /// <summary>
    /// Two sets. For an operator or a comparison, the <see cref="Kinds"/> of its operands; for a numeric loop, of its start and limit.
    /// For a call, of its first two results. For a load, of its result, and then its <see cref="Paths"/>; a store has only those.
    /// </summary>
    public uint Seen;

    /// <summary>
    /// The constant. Or, in the reference: a field's <see cref="FieldAccess"/>, a constructor's <see cref="TableSite"/>, a
    /// closure's <see cref="LinkedFunction"/>, the extern called last. Or, in the bits: the function id called last, a loop's counter.
    /// </summary>
    public Value Cache;

    public readonly Kinds First => (Kinds)Seen;

    public readonly Kinds Second => (Kinds)(Seen >> 16);

    public readonly Paths Paths => (Paths)(Seen & 0xFFFF0000);

    /// <summary>Safe because linking gives each opcode the one type of cache that its users ask for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T CacheAs<T>()
        where T : class
    {
        System.Diagnostics.Debug.Assert(Cache.Reference is T);
        return Unsafe.As<T>(Cache.Reference);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Pair(Kinds first, Kinds second) => (uint)first | ((uint)second << 16);
}

/// <summary>The ways that an indexing instruction has gone.</summary>
[Flags]
internal enum Paths : uint
{
    None = 0,

    /// <summary>An integer key within a wide array part.</summary>
    Wide = 1 << 16,

    /// <summary>An integer key within a packed array part.</summary>
    Packed = 1 << 17,

    /// <summary>An integer key elsewhere, or a store that changed the array part.</summary>
    Outside = 1 << 18,
    StringKey = 1 << 19,
    OtherKey = 1 << 20,

    /// <summary>The table had nil, and a metamethod or a prototype had its say.</summary>
    Delegated = 1 << 21,
    StringReceiver = 1 << 22,
    OtherReceiver = 1 << 23,

    /// <summary>The site's profile is megamorphic, and needs no more cases.</summary>
    ManyShapes = 1 << 24,

    /// <summary>A loop over <c>next</c> used its cursor.</summary>
    Cursor = 1 << 25,
}
