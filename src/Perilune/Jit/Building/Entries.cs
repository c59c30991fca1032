using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>The three ways into compiled code, and the way out of it by returning.</summary>
internal static class Entries
{
    public static void Build(GraphBuilder graph)
    {
        TieredFunction function = graph.Graph.Function;
        Node closure = VariableLowering.SoleClosure(graph, function) ?? graph.Emit(Op.Closure, Kinds.Closure);
        var frame = new FrameBuilder(graph, function, closure,
            new CallPlace(null, function.IsVararg ? Exit.NoSlot : -1, null, -1), 0, null);
        int pc = graph.Graph.Osr?.Pc ?? 0;
        frame.MayHaveClosables = graph.Graph.Osr is not null;
        frame.MoveTo(pc, fallsThrough: false);
        if (graph.Graph.Typed is { } typed)
        {
            TakeTypedArguments(frame, typed.Descriptor);
        }
        else
        {
            TakeFrame(frame, graph.Graph.Osr);
        }

        if (graph.Graph.Osr is { IsLoop: true })
        {
            ControlFlow.BuildLoop(frame, pc);
        }
        else
        {
            ControlFlow.Build(frame, pc);
        }
    }

    /// <summary>Ends a call, or the compiled code itself.</summary>
    public static void Return(GraphBuilder graph, CallPlace place, ValueList results, Exit? exit = null)
    {
        if (!graph.IsReachable)
        {
            return;
        }

        if (results.IsOpen && (results.Values.Length > 0 || results.OpenSlot != place.Window))
        {
            graph.Emit(Op.SetResultCount, Kinds.None, CallLowering.MoveList(graph, results, place.Window));
            results = new ValueList([], place.Window);
        }

        if (place.Returns is not null)
        {
            place.Returns.Add(new CallEnd(graph.Suspend()!, results, exit));
        }
        else if (graph.Graph.Typed?.Descriptor is { Form: not ResultForm.Window } descriptor)
        {
            ReturnTyped(graph, descriptor, results);
        }
        else
        {
            graph.Reserve(results.Values.Length);
            for (int i = 0; i < results.Values.Length; i++)
            {
                graph.Emit(Op.StoreResult, Kinds.None, i, results.Values[i]);
            }

            if (!results.IsOpen)
            {
                graph.Emit(Op.SetResultCount, Kinds.None, graph.Constant(results.Values.Length));
            }

            graph.Suspend()!.End(graph.Graph.NewNode(Op.Return, Kinds.None));
        }
    }

    private static void ReturnTyped(GraphBuilder graph, FrameDescriptor descriptor, ValueList results)
    {
        int count = descriptor.Form == ResultForm.Single ? 1 : 0;
        Exit misfit = FrameSnapshot.InWindow(ExitKind.Result, results.Values, results.IsOpen ? -1 : results.Values.Length);
        graph.Reserve(results.Values.Length);
        if (results.IsOpen)
        {
            graph.Guard(graph.Test(Condition.Equal, graph.Emit(Op.ResultCount, Kinds.Integer), graph.Constant(count)), true, misfit);
        }
        else if (results.Values.Length != count)
        {
            graph.Leave(misfit);
            return;
        }

        Node[] inputs = count == 0 ? [] : [results.IsOpen ? graph.LoadSlot(-1) : results.Values[0]];
        if (count == 1 && !inputs[0].Is(descriptor.Result))
        {
            inputs[0] = GraphBuilder.Check(graph.Emit(Op.Cast, inputs[0].Kinds, inputs[0]), descriptor.Result, misfit);
        }

        graph.Suspend()!.End(graph.Graph.NewNode(Op.Return, Kinds.None, inputs));
    }

    private static void TakeTypedArguments(FrameBuilder frame, FrameDescriptor descriptor)
    {
        GraphBuilder graph = frame.Graph;
        Node[] window = new Node[descriptor.Parameters.Length + 1];
        window[0] = frame.Closure;
        for (int i = 0; i < descriptor.Parameters.Length; i++)
        {
            frame[i] = window[i + 1] = graph.Emit(Op.Parameter, descriptor.Parameters[i], i);
        }

        graph.Guard(graph.Test(Condition.HasRoom), true, FrameSnapshot.InWindow(ExitKind.Bounce, window, descriptor.Parameters.Length));
    }

    /// <summary>
    /// Loads the parameters, or the live registers at an OSR entry. They are in the window already, so a failed check stores
    /// nothing.
    /// </summary>
    private static void TakeFrame(FrameBuilder frame, OsrEntryPoint? osr)
    {
        GraphBuilder graph = frame.Graph;
        bool takesOpenList = OpTable.TakesOpenList(frame.Instruction);
        var unchanged = new ExitFrame(0, frame.Place.Window, 0, frame.Pc, 0, takesOpenList ? TopSource.Context : TopSource.Fixed,
            FrameState.Ready, FrameFlags.None);
        Exit exit = FrameSnapshot.ToExit(new FrameSnapshot(null, frame.Closure, unchanged), ExitKind.Entry);
        Kinds[] seen = osr?.Locals ?? frame.Feedback.ParameterKinds;
        for (int register = 0; register < seen.Length; register++)
        {
            if (!frame.Liveness.IsLive(frame.Pc, register))
            {
                continue;
            }

            Kinds kinds = !graph.Speculates ? Kinds.Any
                : osr is not null && seen[register] == Kinds.Nil ? Kinds.Nil
                : SlotKinds.Speculate(seen[register]);
            frame[register] = kinds == Kinds.Any ? graph.LoadSlot(register) : GraphBuilder.Check(graph.LoadSlot(register), kinds, exit);

            // A cell that a script's main chunk holds is as constant as the upvalues of the functions that share it.
            if (graph.Optimizes && frame.Function.ProfiledCalls == 1 && osr?.Cells[register] is { } cell)
            {
                graph.Guard(graph.Test(Condition.Same, frame[register], graph.Constant(cell)), true, exit);
                frame[register] = graph.Constant(cell);
            }
        }

        if (takesOpenList)
        {
            int first = frame.Function.Prototype.Code[frame.Pc - 1].A;
            graph.Invoke(Helpers.CountOpenList, graph.SlotIndex(first));
            frame.OpenList = new ValueList([], first);
        }
    }
}
