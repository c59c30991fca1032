using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>One frame while its bytecode is turned into nodes: what each register holds, and the exits that would rebuild it.</summary>
/// <remarks>
/// An instruction makes all its guards before its first effect, and writes its registers last. So a failed guard always leads to
/// a state in which the interpreter can run the whole instruction.
/// </remarks>
internal sealed class FrameBuilder
{
    private Exit? _checkpoint;
    private SiteProfile? _checkpointOwner;
    private int _checkpointEffects;
    private int _checkpointLine;
    private int _effectsBefore;

    public FrameBuilder(GraphBuilder graph, TieredFunction function, Node closure, CallPlace place, int frameBase, FrameBuilder? outer)
    {
        (Graph, Function, Closure, Place, Base, Outer) = (graph, function, closure, place, frameBase, outer);
        Registers = new Node[function.Prototype.RegisterCount];
        Liveness = Liveness.Of(function.Prototype);
        graph.Reserve(frameBase + function.FrameSize);
        if (!graph.IsShared)
        {
            graph.Assume(function.Code.MayCompile);
        }
    }

    public GraphBuilder Graph { get; }

    public TieredFunction Function { get; }

    public Feedback Feedback => Function.Feedback!;

    public Node Closure { get; }

    /// <summary>The <see cref="LinkedFunction"/> that is running, which shared code has to ask its closure for.</summary>
    public Node Linked =>
        !Graph.IsShared ? Graph.Graph.Handle(Function)
        : Closure.Origin is { Op: Op.NewClosure } made ? made.Inputs[0]
        : Graph.Emit(Op.LoadFunction, Kinds.Internal, Closure);

    /// <summary>Whether a variable of this frame may be waiting to be closed, by what has been built so far.</summary>
    public bool MayHaveClosables { get; set; }

    /// <summary>The call that made the frame.</summary>
    public CallPlace Place { get; }

    public int Base { get; }

    /// <summary>The frame that this one is inlined into.</summary>
    public FrameBuilder? Outer { get; }

    public Liveness Liveness { get; }

    /// <summary>How often the frame runs for each run of the outermost one.</summary>
    public double Frequency { get; init; } = 1;

    /// <summary>The extra arguments of an inlined frame. The outermost frame's are in the stack.</summary>
    public Node[]? Varargs { get; init; }

    public Node?[] Registers { get; set; }

    /// <summary>The open list that the last instruction left for this one.</summary>
    public ValueList? OpenList { get; set; }

    public int Pc { get; private set; }

    public Instruction Instruction => Function.Prototype.Code[Pc];

    public ref Site Site => ref Feedback.Sites[Pc];

    public SiteProfile? Profile => Function.FindProfile(Pc);

    public Node Constant => Graph.Constant(Function.Prototype.Constants[Instruction.K]);

    /// <summary>The window for a metamethod.</summary>
    public int Scratch => Base + Function.Prototype.RegisterCount;

    /// <summary>False if guards here have kept failing though the feedback did not change.</summary>
    public bool Speculates => Graph.Speculates && !(Profile?.Deopts >= 2);

    public Node this[int register]
    {
        get => Registers[register] ?? Graph.Graph.Nil;
        set => Registers[register] = value;
    }

    /// <summary>Starts an instruction. The last checkpoint can serve it too, unless the log would then name the wrong line.</summary>
    public void MoveTo(int pc, bool fallsThrough)
    {
        Pc = pc;
        _effectsBefore = Graph.EffectCount;
        if (!fallsThrough || _checkpointEffects != Graph.EffectCount || _checkpointLine != Function.Prototype.LineAt(pc)
            || Profile?.Deopts > 0
            || _checkpointOwner?.Deopts > 0 || OpenList is { IsOpen: true })
        {
            _checkpoint = null;
        }
    }

    /// <summary>The exit for a guard of this instruction.</summary>
    public Exit Checkpoint(string? reason)
    {
        if (_checkpoint is null)
        {
            _checkpoint = FrameSnapshot.ToExit(Ready());
            _checkpointEffects = OpenList is { IsOpen: true } ? -1 : _effectsBefore;
            _checkpointLine = Function.Prototype.LineAt(Pc);
        }

        _checkpointOwner = Profile;
        return reason is null ? _checkpoint : Blame(_checkpoint, reason);
    }

    /// <summary>Notes that this instruction speculates through an exit.</summary>
    public Exit Blame(Exit exit, string reason)
    {
        exit.Guards.Add(new GuardSite(Function, Pc, reason, Feedback.DigestAt(Pc), Profile?.Deopts ?? 0));
        return exit;
    }

    /// <summary>The frame before this instruction.</summary>
    public FrameSnapshot Ready()
    {
        if (OpenList is not { } list)
        {
            return Snapshot(FrameState.Ready, 0, TopSource.Fixed, Registers.Length);
        }

        int first = Function.Prototype.Code[Pc - 1].A;
        FrameSnapshot snapshot =
            Snapshot(FrameState.Ready, Base + first + list.Values.Length, list.IsOpen ? TopSource.Results : TopSource.Fixed, first);
        AddAll(snapshot, Base + first, list.Values);
        return snapshot;
    }

    /// <summary>The frame while this instruction calls into a window. Only the registers below that are its own.</summary>
    public FrameSnapshot Calling(int window, TopSource source = TopSource.Fixed) =>
        Snapshot(FrameState.Calling, window, source, Math.Min(window - Base, Registers.Length));

    /// <summary>For a concatenation from this slot on, which needs none of its parts again.</summary>
    public FrameSnapshot Joining(int first) => Snapshot(FrameState.Calling, first + 2, TopSource.Fixed, first - Base);

    /// <summary>Leaves if there is an interrupt. What can allocate much without a call must, or its garbage would count.</summary>
    public void Poll() => Graph.Guard(Graph.Test(Condition.IsInterrupted), false, Checkpoint(null));

    public void AddAll(FrameSnapshot snapshot, int first, ReadOnlySpan<Node> values)
    {
        Graph.Reserve(first + values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            snapshot.Add(first + i, values[i]);
        }
    }

    /// <summary>Calls a general operation, which takes the scratch window after these operands.</summary>
    public Node General(Helper helper, params Node[] operands) =>
        Graph.Invoke(helper, ScratchExit(), [.. operands, Graph.SlotIndex(Scratch)]);

    public Exit ScratchExit() => FrameSnapshot.ToExit(Calling(Scratch));

    public void Guard(Node test, bool expected, string reason)
    {
        if (ConstantFolding.Decide(test) != expected)
        {
            Graph.Guard(test, expected, Checkpoint(reason));
        }
    }

    /// <summary>
    /// Whether the code that follows may take it that no metatable has a key. Private code assumes that, and shared code tests it.
    /// </summary>
    public bool EnsureNoMetatableHas(SpecialKeys key)
    {
        if (Function is not SharedFunction shared || !Speculates || (shared.Chunk.SeenInMetatables & key) != 0)
        {
            return Graph.AssumeNoMetatableHas(key);
        }

        Node test = Graph.Test(Condition.AnyMetatableHas);
        test.Number = (long)key;
        Guard(test, false, "a new kind of metamethod");
        return true;
    }

    /// <summary>The value, once it is checked to be of some kinds.</summary>
    public Node Cast(Node value, Kinds kinds) => value.Is(kinds) ? value : Check(Graph.Emit(Op.Cast, value.Kinds, value), kinds);

    /// <summary>Makes a load check its value.</summary>
    public Node Check(Node load, Kinds kinds) =>
        load.Is(kinds) ? load : GraphBuilder.Check(load, kinds, Checkpoint("a value of another type"));

    /// <summary>Casts, and lets the registers know. Not for use inside one arm of an instruction.</summary>
    public Node Narrow(Node value, Kinds kinds) => Rename(value, Cast(value, kinds));

    public Node Rename(Node value, Node narrowed)
    {
        for (int i = 0; value != narrowed && i < Registers.Length; i++)
        {
            Registers[i] = Registers[i] == value ? narrowed : Registers[i];
        }

        return narrowed;
    }

    /// <summary>The kinds to guard a result for, given those seen.</summary>
    public Kinds Expect(Kinds seen) => Speculates ? SlotKinds.Speculate(seen) : Kinds.Any;

    /// <summary>Leaves for the interpreter if the instruction has never run, which keeps cold code out of the compilation.</summary>
    public bool LeaveUnless(bool hasRun)
    {
        if (!hasRun && !Graph.CoversAll && Speculates)
        {
            Graph.Leave(Checkpoint("code that had never run"));
        }

        return !Graph.IsReachable;
    }

    /// <summary>
    /// The <paramref name="count"/> registers from <paramref name="first"/>; or, for -1, those up to the open list and then that.
    /// </summary>
    public ValueList List(int first, int count)
    {
        var values = new Node[count >= 0 ? count : Function.Prototype.Code[Pc - 1].A - first];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = this[first + i];
        }

        return count >= 0 ? new ValueList(values) : OpenList! with { Values = [.. values, .. OpenList.Values] };
    }

    private FrameSnapshot Snapshot(FrameState state, int top, TopSource source, int registers)
    {
        FrameFlags flags = Place.IsTail ? FrameFlags.TailCalled : FrameFlags.None;
        short wanted =
            (short)(Instruction.Op == OpCode.Call ? Instruction.C - 1 : Instruction.Op == OpCode.IteratorCall ? Instruction.C : 0);
        var snapshot = new FrameSnapshot(Place.Caller, Closure,
            new ExitFrame(0, Place.Window, Base, Pc, top, source, state, flags, wanted));
        AddAll(snapshot, Base - (Varargs?.Length ?? 0), Varargs);
        for (int register = 0; register < registers; register++)
        {
            if (Liveness.IsLive(Pc, register))
            {
                snapshot.Add(Base + register, this[register]);
            }
        }

        return snapshot;
    }
}
