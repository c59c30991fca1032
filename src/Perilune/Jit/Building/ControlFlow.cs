using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Walks one frame's bytecode in order, joining the registers of the edges that meet.</summary>
/// <remarks>
/// A loop is a range of instructions. Whatever enters it other than at its header (an OSR entry, a generic <c>for</c>, a
/// <c>goto</c>) first goes through a copy of the rest of the iteration, so every loop in the graph has one entry. Tier 2 copies a
/// whole first iteration in the same way. That is how it hoists: the passes find the loop's invariant guards and loads redundant.
/// </remarks>
internal sealed class ControlFlow
{
    private const int MaxPeeledSize = 140;

    /// <summary>The steps that an iterator must take for each call of its function. A shorter loop has little to hoist out of.</summary>
    private const long MinPeeledSteps = 5;

    private readonly FrameBuilder _frame;
    private readonly GraphBuilder _graph;
    private readonly Instruction[] _code;
    private readonly List<Edge>?[] _edges;

    /// <summary>For a loop's header, one past the loop's last instruction; otherwise 0.</summary>
    private readonly int[] _loopEnds;

    private ControlFlow(FrameBuilder frame)
    {
        (_frame, _graph, _code) = (frame, frame.Graph, frame.Function.Prototype.Code);
        _edges = new List<Edge>[_code.Length + 1];
        _loopEnds = new int[_code.Length];
        FindLoops();
    }

    /// <summary>Builds all that can be reached from an instruction. Every path ends in a return or an exit.</summary>
    public static void Build(FrameBuilder frame, int pc)
    {
        var flow = new ControlFlow(frame);
        flow.GoTo(pc);
        flow.BuildRange(0, flow._code.Length, isLoopBody: false);
    }

    /// <summary>
    /// Builds one loop from its header, and leaves the rest of the function to the interpreter. An enclosing loop that is hot gets
    /// its own entry, so the code after each loop need not be compiled again for every one before it.
    /// </summary>
    public static void BuildLoop(FrameBuilder frame, int header)
    {
        var flow = new ControlFlow(frame);
        flow.GoTo(header);
        flow.BuildLoop(header, flow._loopEnds[header]);
        for (int pc = 0; pc < flow._code.Length; pc++)
        {
            if (flow._edges[pc] is not null)
            {
                flow.Arrive(pc);
                frame.MoveTo(pc, fallsThrough: false);
                frame.Graph.Leave(FrameSnapshot.ToExit(frame.Ready(), ExitKind.Interpret));
            }
        }
    }

    /// <summary>Ends the current block with a jump.</summary>
    public void GoTo(int pc)
    {
        if (_graph.Suspend() is { } block)
        {
            (_edges[pc] ??= []).Add(new Edge(block, [.. _frame.Registers]));
        }
    }

    /// <summary>
    /// Jumps if a test is as the instruction says. Where it is true <paramref name="subject"/> is of some kinds, and elsewhere of
    /// others.
    /// </summary>
    public void Branch(Node test, bool jumpsIf, int target, Node? subject = null, Kinds ifTrue = Kinds.Any, Kinds ifFalse = Kinds.Any)
    {
        Block? next = _graph.Split(test, jumpsIf);
        Node?[] registers = [.. _frame.Registers];
        Refine(subject, jumpsIf ? ifTrue : ifFalse);
        GoTo(target);
        _frame.Registers = registers;
        _graph.Start(next);
        Refine(subject, jumpsIf ? ifFalse : ifTrue);
    }

    private void Refine(Node? subject, Kinds kinds)
    {
        if (subject is not null)
        {
            _frame.Rename(subject, kinds == Kinds.Nil ? _graph.Graph.Nil : _graph.Known(subject, kinds));
        }
    }

    private void FindLoops()
    {
        for (int pc = 0; pc < _code.Length; pc++)
        {
            if (_code[pc].Op is OpCode.Loop or OpCode.ForLoop or OpCode.IteratorLoop)
            {
                _loopEnds[_code[pc].Target] = pc + 1;
            }
        }

        // Loops made with goto can overlap. The earlier one then grows to hold the later.
        for (int header = _code.Length - 1; header >= 0; header--)
        {
            for (int pc = header + 1; pc < _loopEnds[header]; pc = Math.Max(pc + 1, _loopEnds[pc]))
            {
                _loopEnds[header] = Math.Max(_loopEnds[header], _loopEnds[pc]);
            }
        }
    }

    private void BuildRange(int start, int end, bool isLoopBody)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new InsufficientExecutionStackException();
        }

        for (int pc = start; pc < end; pc++)
        {
            bool isHeader = isLoopBody && pc == start;
            if (_loopEnds[pc] != 0 && !isHeader)
            {
                GoTo(pc);
                BuildLoop(pc, _loopEnds[pc]);
                pc = _loopEnds[pc] - 1;
                continue;
            }

            bool fallsThrough = _edges[pc] is null;
            if (!fallsThrough && !isHeader)
            {
                GoTo(pc);
                Arrive(pc);
            }

            if (_graph.IsReachable)
            {
                _frame.MoveTo(pc, fallsThrough);
                Lowering.Lower(_frame, this);
            }
        }

        GoTo(end);
    }

    private void BuildLoop(int header, int end)
    {
        if (Array.FindIndex(_edges, header + 1, end - header - 1, static edges => edges is not null) >= 0)
        {
            BuildRange(header + 1, end, isLoopBody: false);
        }

        bool peels = _edges[header] is not null && IsWorthPeeling(header, end);
        if (peels)
        {
            Arrive(header);
            _frame.MoveTo(header, fallsThrough: false);
            BuildRange(header, end, isLoopBody: true);
        }

        if (_edges[header] is null)
        {
            return;
        }

        Arrive(header);
        Block block = GraphBuilder.NewBlock();
        _frame.MoveTo(header, fallsThrough: false);
        if (peels && !(_frame.Profile?.Deopts > 0))
        {
            Node entry = _graph.Test(Condition.EntersLoop);
            entry.Payload = block;
            _graph.Guard(entry, true, _frame.Checkpoint("a loop that could pass the end of an array"));
        }

        _graph.Suspend()!.JumpTo(block);
        _graph.Start(block);
        _graph.FreshLists.Clear();
        List<int> changing = ChangingRegisters(header, end);
        foreach (int register in changing)
        {
            _frame[register] = _graph.Graph.NewPhi(block, [_frame[register]]);
            _frame[register].Kinds = Kinds.Any;
        }

        _frame.MoveTo(header, fallsThrough: false);
        _frame.Poll();
        if (_graph.Settings.CountsHeat)
        {
            _graph.Guard(_graph.Test(Condition.IsHot), false, _frame.Checkpoint(null));
        }

        BuildRange(header, end, isLoopBody: true);
        foreach (Edge edge in _edges[header] ?? [])
        {
            edge.Block.JumpTo(block);
            for (int i = 0; i < changing.Count; i++)
            {
                block.Phis[i].Inputs = [.. block.Phis[i].Inputs, edge.Registers[changing[i]] ?? _graph.Graph.Nil];
            }
        }

        _edges[header] = null;
    }

    private List<int> ChangingRegisters(int header, int end)
    {
        bool[] written = new bool[_frame.Registers.Length];
        for (int pc = header; pc < end; pc++)
        {
            Instruction instruction = _code[pc];
            RegisterRange range = OpTable.Writes(instruction, written.Length);
            for (int register = range.First; register < range.First + range.Count; register++)
            {
                // A numeric loop leaves its limit and its step alone.
                written[register] |= instruction.Op != OpCode.ForLoop || register - instruction.A is 0 or 3;
            }
        }

        List<int> changing = [];
        for (int register = 0; register < written.Length; register++)
        {
            if (written[register] && _frame.Liveness.IsLive(header, register))
            {
                changing.Add(register);
            }
        }

        return changing;
    }

    /// <summary>
    /// A second copy pays for a small innermost loop whose calls will be inlined: any other call makes the passes forget what they
    /// knew.
    /// </summary>
    private bool IsWorthPeeling(int header, int end)
    {
        int size = end - header;
        if (_code[end - 1].Op == OpCode.IteratorLoop
            && _frame.Feedback.Sites[end - 2].Calls < MinPeeledSteps * _frame.Function.ProfiledCalls)
        {
            return false;
        }

        for (int pc = header; pc < end && size <= MaxPeeledSize; pc++)
        {
            size += pc > header && _loopEnds[pc] != 0 ? MaxPeeledSize : 0;
            if (_code[pc].Op is OpCode.Call or OpCode.TailCall && _frame.Function.FindProfile(pc) is { } profile)
            {
                size += profile.IsMegamorphic || profile.HasOthers ? MaxPeeledSize : 0;
                foreach (object callee in profile.Cases)
                {
                    size += callee is TieredFunction function ? Inlining.EstimateSize(function)
                        : ((Extern)callee).Intrinsic is Intrinsic.None or Intrinsic.Yield ? MaxPeeledSize
                        : 0;
                }
            }
        }

        return _graph.Optimizes && size <= MaxPeeledSize && _graph.Graph.NodeCount + (size * 8) < Inlining.NodeBudget;
    }

    /// <summary>Goes on from the edges that lead to an instruction.</summary>
    private void Arrive(int pc)
    {
        List<Edge> edges = _edges[pc]!;
        _edges[pc] = null;
        Block block = GraphBuilder.NewBlock();
        edges.ForEach(edge => edge.Block.JumpTo(block));
        _graph.Start(block);
        _frame.Registers = new Node[_frame.Registers.Length];
        for (int register = 0; register < _frame.Registers.Length; register++)
        {
            if (_frame.Liveness.IsLive(pc, register))
            {
                var values = new Node[edges.Count];
                for (int i = 0; i < values.Length; i++)
                {
                    values[i] = edges[i].Registers[register] ?? _graph.Graph.Nil;
                }

                _frame[register] = _graph.Graph.Merge(block, values);
            }
        }
    }

    private sealed record Edge(Block Block, Node?[] Registers);
}
