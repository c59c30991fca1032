using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>Compiled code for any caller: the arguments are in the window, whose first slot need not hold the closure.</summary>
/// <remarks>An OSR entry takes the frame's base in place of the count.</remarks>
internal delegate JitResult GeneralEntry(JitContext context, Closure closure, int window, int count);

/// <summary>A prototype in one state: its sites and their feedback, its closures' common part, and its compiled entry.</summary>
internal sealed class LinkedFunction
{
    /// <summary>The slots above the registers, for the window of a metamethod.</summary>
    public const int ScratchSlots = 4;

    public readonly Prototype Prototype;
    public readonly LinkedFunction? Parent;

    /// <summary>The layout id of its closures; 0 if the state has run out of ids.</summary>
    public readonly int Id;

    /// <summary>The slots that a frame needs from its base.</summary>
    public readonly int FrameSize;
    public readonly int ParameterCount;
    public readonly bool IsVararg;

    /// <summary>Null until the function first runs.</summary>
    public Site[] Sites = null!;

    /// <summary>Null while the function is interpreted.</summary>
    public GeneralEntry? Entry;

    /// <summary>By the pc of a call: the final code for what follows it. This is the short way back into a frame that left there.</summary>
    public GeneralEntry?[]? AfterCalls;

    /// <summary>The most slots that any of its compiled code needs above its arguments, inlined frames included.</summary>
    public int CompiledStackSize { get; set; }

    /// <summary>Calls left until the tier manager looks at the function again.</summary>
    public int Heat;

    /// <summary>The same, for the iterations of its loops in tier 1.</summary>
    public int LoopHeat;

#pragma warning disable CA1825 // As for Slots.None.
    /// <summary>The kinds that each parameter has had.</summary>
    public Kinds[] ParameterKinds = new Kinds[0];
#pragma warning restore CA1825

    /// <summary>The kinds of the first result, and as in <see cref="SiteProfile.Counts"/> how many there were.</summary>
    public Kinds ResultKinds;
    public byte ResultCounts;

    /// <summary>Whether it has also returned through a tail call, whose results tier 0 does not see.</summary>
    public bool HasTailCalled;

    /// <summary>As in <see cref="SiteProfile.Counts"/>, how many extra arguments there were.</summary>
    public byte VarargCounts;

    /// <summary>Calls that tier 0 has seen, against which a call site's count is a frequency.</summary>
    public int ProfiledCalls;

    /// <summary>The heap pass that last reached one of its closures.</summary>
    public byte Mark;

    /// <summary>The tier manager's record.</summary>
    public object? Tiering { get; set; }

    private readonly GlobalState _state;
    private SiteProfile?[]? _profiles;
    private Assumption? _staysSingle;
    private Assumption? _closesNothing;

    public LinkedFunction(GlobalState state, Prototype prototype, LinkedFunction? parent)
    {
        _state = state;
        Prototype = prototype;
        Parent = parent;
        Id = state.Shapes.NextId();
        FrameSize = prototype.RegisterCount + ScratchSlots;
        ParameterCount = prototype.ParameterCount;
        IsVararg = prototype.IsVararg;
    }

    /// <summary>The function's closure, while it has had only one. Weak, because a Lua value must not outlive its last use.</summary>
    public WeakReference<Closure>? SoleClosure { get; private set; }

    public bool HasManyClosures { get; private set; }

    /// <summary>The assumption that there will be no second closure.</summary>
    public Assumption StaysSingle => _staysSingle ??= new Assumption();

    /// <summary>The assumption that no to-be-closed variable of this function ever holds anything to close.</summary>
    public Assumption ClosesNothing => _closesNothing ??= new Assumption();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte CountBit(int count) => (byte)(1 << Math.Min(count, 7));

    public SiteProfile ProfileAt(int pc) => (_profiles ??= new SiteProfile[Sites.Length])[pc] ??= new SiteProfile();

    public SiteProfile? FindProfile(int pc) => _profiles?[pc];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void NoteResults(in Value first, int count)
    {
        ResultKinds |= count > 0 ? first.Kind : Kinds.None;
        ResultCounts |= CountBit(count);
    }

    /// <summary>A number that changes when a site's feedback widens.</summary>
    public int FeedbackDigest(int pc)
    {
        ref Site site = ref Sites[pc];
        int digest = Combine(site.Seen, VarargCounts, site.Op == OpCode.IteratorCall ? Sites[pc + 1].Seen : 0,
            site.Cache.Reference switch
            {
                TableSite constructor => constructor.HasRun,
                LinkedFunction child => child.HasManyClosures || child.SoleClosure is not null,
                _ => site.Number != 0,
            });
        return FindProfile(pc) is { } profile ? digest + profile.Digest : digest;

        static int Combine(uint seen, byte counts, uint paths, bool hasRun) =>
            Hashing.Words(((ulong)seen << 32) | paths, counts, hasRun ? 1 : 0);
    }

    /// <summary>Counts a new closure of this function, and gives it back.</summary>
    public Closure NoteClosure(Closure closure)
    {
        if (HasManyClosures)
        {
            return closure;
        }

        HasManyClosures = SoleClosure is not null;
        SoleClosure = HasManyClosures ? null : new WeakReference<Closure>(closure);
        _staysSingle?.Break();
        return closure;
    }

    /// <summary>A closure of this function, which is nested in that of <paramref name="parent"/>, whose registers are given.</summary>
    public Closure Instantiate(Closure parent, ReadOnlySpan<Value> registers)
    {
        UpvalueDescription[] descriptions = Prototype.Upvalues;
        Closure closure = InlineClosures.Create(this);
        for (int i = 0; i < descriptions.Length; i++)
        {
            UpvalueDescription description = descriptions[i];
            closure.Cell(i) = description.InRegister ? registers[description.Index].As<UpValue>() : parent.Cell(description.Index);
        }

        return NoteClosure(closure);
    }

    /// <summary>A closure of this function with these cells. <see cref="NoteClosure"/> has not seen it.</summary>
    public Closure Enclose(Value[] cells, int first)
    {
        Closure closure = InlineClosures.Create(this);
        for (int i = 0; i < Prototype.Upvalues.Length; i++)
        {
            closure.Cell(i) = cells[first + i].As<UpValue>();
        }

        return closure;
    }

    /// <summary>Makes the sites, unless the function has run before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EnsureLinked()
    {
        if (Sites is null)
        {
            Link();
        }
    }

    private void Link()
    {
        Instruction[] code = Prototype.Code;
        var sites = new Site[code.Length];
        for (int pc = 0; pc < code.Length; pc++)
        {
            Instruction instruction = code[pc];
            sites[pc] = new Site
            {
                Op = instruction.Op,
                Flag = instruction.C,
                A = (ushort)(instruction.A * Site.Scale),
                B = (ushort)(instruction.B * Site.Scale),
                C = (ushort)(instruction.C * Site.Scale),
                Number = OpTable.Jumps(instruction.Op) ? checked((instruction.Target - pc) * Unsafe.SizeOf<Site>())
                    : instruction.Op == OpCode.SetList ? instruction.K : 0,
                Cache = CacheFor(instruction),
            };
        }

        ParameterKinds = new Kinds[ParameterCount];
        Sites = sites;
    }

    private Value CacheFor(in Instruction instruction) => instruction.Op switch
    {
        OpCode.GetUpvalueField or OpCode.SetUpvalueField or OpCode.GetField or OpCode.SetField or OpCode.Self =>
            new Value { Reference = FieldAccess.Unresolved(Prototype.Constants[instruction.K].String) },
        OpCode.NewTable => new Value { Reference = new TableSite(_state.Shapes, Prototype.Templates[instruction.K]) },
        OpCode.Closure => new Value { Reference = new LinkedFunction(_state, Prototype.Children[instruction.K], this) },
        OpCode.Loop or OpCode.ForLoop or OpCode.IteratorLoop => new Value { Bits = _state.LoopThreshold - 1 },
        OpCode.Call or OpCode.TailCall or OpCode.IteratorCall => new Value { Bits = -1 },
        _ => OpTable.HasConstant(instruction.Op) ? Prototype.Constants[instruction.K] : default,
    };
}
