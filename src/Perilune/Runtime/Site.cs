using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Runtime;

/// <summary>
/// An instruction as one state runs it: with its constant or inline cache, and the feedback that tier 0 records. 32 bytes.
/// </summary>
internal struct Site
{
    /// <summary>The operands are multiplied by this, the size of a <see cref="Value"/>, so that they are offsets in bytes.</summary>
    public const int Scale = 16;

    /// <summary>A mark in <see cref="Seen"/> for an instruction that has nothing else to record when it runs.</summary>
    public const uint Ran = 1;

    public OpCode Op;

    /// <summary>The instruction's C, as it is.</summary>
    public byte Flag;
    public ushort A;
    public ushort B;
    public ushort C;

    /// <summary>How far it jumps, in bytes.</summary>
    public int Distance;

    /// <summary>
    /// Two sets. For an operator or a comparison, the <see cref="Kinds"/> of its operands; for a numeric loop, of its start and limit.
    /// For a call, of its first two results. For a load, of its result, and then its <see cref="Paths"/>; a store has only those.
    /// </summary>
    public uint Seen;

    /// <summary>What <see cref="CacheOf"/> says. Each meaning has a property of its own, which checks that in a debug build.</summary>
    private Value _cache;

    public readonly Kinds First => (Kinds)Seen;

    public readonly Kinds Second => (Kinds)(Seen >> 16);

    public readonly Paths Paths => (Paths)(Seen & 0xFFFF0000);

    /// <summary>False only if the interpreter has certainly never run it.</summary>
    public bool HasRun => Op switch
    {
        OpCode.Call or OpCode.TailCall or OpCode.IteratorCall => Calls != 0,
        OpCode.Move or OpCode.LoadConstant or OpCode.LoadNil or OpCode.NewCell or OpCode.SetCell or OpCode.SetUpvalue or OpCode.SetList
            or OpCode.Not or OpCode.Jump or OpCode.Loop or OpCode.Test or OpCode.ForLoop or OpCode.IteratorLoop or OpCode.Vararg
            or OpCode.ToBeClosed or OpCode.Close => true,
        OpCode.GetCell or OpCode.GetUpvalue or OpCode.GetItem or OpCode.SetItem or OpCode.GetIndex or OpCode.SetIndex or OpCode.NewTable
            or OpCode.Length or OpCode.Concat or OpCode.Return or OpCode.ForPrepare or OpCode.IteratorPrepare
            or OpCode.Closure => Seen != 0,
        _ when CacheOf(Op) == SiteCache.Access || OpTable.IsArithmetic(Op) || OpTable.IsComparison(Op) => Seen != 0,
        _ => throw Unhandled.Case(Op),
    };

    [UnscopedRef]
    public ref Value Constant { [MethodImpl(AggressiveInlining)] get => ref As(SiteCache.Constant); }

    [UnscopedRef]
    public ref FieldAccess Access { [MethodImpl(AggressiveInlining)] get => ref Reference<FieldAccess>(SiteCache.Access); }

    [UnscopedRef]
    public ref TableSite Constructor { [MethodImpl(AggressiveInlining)] get => ref Reference<TableSite>(SiteCache.Constructor); }

    /// <summary>The index of the function that it makes a closure of.</summary>
    [UnscopedRef]
    public ref long Child { [MethodImpl(AggressiveInlining)] get => ref As(SiteCache.Child).Bits; }

    /// <summary>The iterations left until the loop is reported as hot.</summary>
    [UnscopedRef]
    public ref long Countdown { [MethodImpl(AggressiveInlining)] get => ref As(SiteCache.Countdown).Bits; }

    /// <summary>The <see cref="LinkedFunction"/> or the <see cref="Extern"/> that was noted last.</summary>
    [UnscopedRef]
    public ref object? LastCallee { [MethodImpl(AggressiveInlining)] get => ref As(SiteCache.Callee).Reference; }

    /// <summary>How often the call has run.</summary>
    [UnscopedRef]
    public ref long Calls { [MethodImpl(AggressiveInlining)] get => ref As(SiteCache.Callee).Bits; }

    [MethodImpl(AggressiveInlining)]
    public static uint Pair(Kinds first, Kinds second) => (uint)first | ((uint)second << 16);

    public static SiteCache CacheOf(OpCode op) => op switch
    {
        OpCode.GetUpvalueField or OpCode.SetUpvalueField or OpCode.GetField or OpCode.SetField or OpCode.Self => SiteCache.Access,
        OpCode.NewTable => SiteCache.Constructor,
        OpCode.Closure => SiteCache.Child,
        OpCode.Loop or OpCode.ForLoop or OpCode.IteratorLoop => SiteCache.Countdown,
        OpCode.Call or OpCode.TailCall or OpCode.IteratorCall => SiteCache.Callee,
        _ => OpTable.HasConstant(op) ? SiteCache.Constant : SiteCache.None,
    };

    /// <summary>The sites of a function, with empty caches.</summary>
    public static Site[] ListFor(Prototype prototype)
    {
        Instruction[] code = prototype.Code;
        var sites = new Site[code.Length];
        for (int pc = 0; pc < code.Length; pc++)
        {
            Instruction instruction = code[pc];
            ref Site site = ref sites[pc];
            (site.Op, site.Flag) = (instruction.Op, instruction.C);
            (site.A, site.B, site.C) = ((ushort)(instruction.A * Scale), (ushort)(instruction.B * Scale), (ushort)(instruction.C * Scale));
            site.Distance = OpTable.Jumps(instruction.Op) ? checked((instruction.Target - pc) * Unsafe.SizeOf<Site>()) : 0;
        }

        return sites;
    }

    [UnscopedRef]
    [MethodImpl(AggressiveInlining)]
    private ref Value As(SiteCache meaning)
    {
        Debug.Assert(CacheOf(Op) == meaning);
        return ref _cache;
    }

    /// <summary>Safe because an opcode's cache is only ever reached as one type.</summary>
    [UnscopedRef]
    [MethodImpl(AggressiveInlining)]
    private ref T Reference<T>(SiteCache meaning)
        where T : class => ref Unsafe.As<object?, T>(ref As(meaning).Reference);
}

/// <summary>What a site keeps beside its operands.</summary>
internal enum SiteCache
{
    None,
    Constant,
    Access,
    Constructor,
    Child,
    Countdown,
    Callee,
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
