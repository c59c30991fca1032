using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Calls: finding out who the callee is, picking the cheapest way to run it, and bringing its results into registers.</summary>
internal static class CallLowering
{
    private const int MaxTargets = 4;
    private const string OtherCallee = "another callee";

    public static void Call(this FrameBuilder frame)
    {
        Instruction instruction = frame.Instruction;
        int window = frame.Base + instruction.A, wanted = instruction.Op == OpCode.Call ? instruction.C - 1 : -1;
        var place = new CallPlace(frame.Calling(window), window, [], wanted) { OftenLeaves = IsResumedOften(frame) };
        CallPlace? tail = instruction.Op == OpCode.TailCall ? frame.Place with { IsTail = true } : null;
        frame.Call(place, tail, frame[instruction.A], frame.List(instruction.A + 1, instruction.B - 1));
        Assign(frame, instruction.A, wanted, frame.TakeResults(place));
    }

    /// <summary>
    /// Calls a value. A closure goes to <paramref name="tail"/> if there is one; an extern keeps its caller's frame, as in the
    /// interpreter.
    /// </summary>
    public static void Call(this FrameBuilder frame, CallPlace place, CallPlace? tail, Node callee, ValueList arguments,
        bool usesFeedback = true)
    {
        GraphBuilder graph = frame.Graph;
        Node origin = callee.Origin;
        if (origin.IsConstant ? origin.Is(Kinds.Function) : origin.Op == Op.NewClosure)
        {
            frame.CallKnown(place, tail, origin, arguments);
            return;
        }

        if (origin.Op == Op.Phi && origin.Inputs.Length is > 1 and <= SiteProfile.MaxCases
            && Array.TrueForAll(origin.Inputs, static input => input.IsConstant && input.Is(Kinds.Function)))
        {
            // The methods of a few kinds of receiver.
            List<Node> methods = [.. new HashSet<Node>(origin.Inputs)];
            foreach (Node method in methods)
            {
                Block? next = method == methods[^1] ? null : graph.Split(graph.Test(Condition.Same, callee, method));
                frame.CallKnown(place, tail, method, arguments);
                graph.Start(next);
            }

            return;
        }

        SiteProfile? profile = usesFeedback && frame.Speculates ? frame.Profile : null;
        if (graph.Optimizes && !arguments.IsOpen && profile is { Cases.Count: 0, MetamethodVaries: false, Metamethod: { } handler }
            && frame.LoadMetamethod(frame.Cast(callee, Kinds.Table), MetaNames.Call) is { } callHandler)
        {
            frame.CallClosure(
                tail ?? place, frame.GuardClosure(callHandler, handler), handler, new ValueList([callee, .. arguments.Values]));
            return;
        }

        List<object> targets = profile is { IsMegamorphic: false } && profile.Cases.Count <= (graph.Optimizes ? MaxTargets : 1)
            ? [.. profile.Cases]
            : [];
        if (targets.Remove(SiteProfile.SomeExtern))
        {
            // It would also take the externs that have cases of their own.
            targets.Add(SiteProfile.SomeExtern);
        }

        foreach (object target in targets)
        {
            Node test = target == SiteProfile.SomeExtern ? graph.IsKind(callee, Kinds.Extern)
                : target is Extern known ? graph.Test(Condition.Same, callee, graph.Constant(known))
                : graph.Test(Condition.IsClosureOf, target, callee);
            Block? next = null;
            if (target == targets[^1] && !profile!.HasOthers)
            {
                frame.Guard(test, true, OtherCallee);
            }
            else
            {
                next = graph.Split(test);
            }

            if (target is TieredFunction function)
            {
                frame.CallClosure(
                    tail ?? place, VariableLowering.SoleClosure(graph, function)
                        ?? graph.Known(callee, Kinds.Closure), function, arguments);
            }
            else if (target == SiteProfile.SomeExtern)
            {
                CallInWindow(graph, place, graph.Known(callee, Kinds.Extern), arguments);
            }
            else
            {
                frame.CallKnown(place, tail, graph.Constant((Extern)target), arguments);
            }

            graph.Start(next);
        }

        if (tail is not null && graph.IsReachable && frame.Profile is { HasMetamethod: true })
        {
            // The site has called tables, and which frame goes depends on the function that one stands for.
            Node count = MoveList(graph, arguments, place.Window + 1);
            graph.StoreSlots(place.Window, [callee]);
            graph.Invoke(Helpers.ResolveCallee, place.NewExit(), graph.SlotIndex(place.Window), count);
            (callee, arguments) = (graph.LoadSlot(place.Window, Kinds.Function), new ValueList([], place.Window + 1));
        }

        if (tail is not null)
        {
            Block? other = graph.Split(graph.IsKind(callee, Kinds.Closure));
            CallInWindow(graph, tail, graph.Known(callee, Kinds.Closure), arguments);
            graph.Start(other);
            if (!callee.Is(Kinds.Function))
            {
                graph.Guard(graph.IsKind(callee, Kinds.Extern), true, FrameSnapshot.ToExit(frame.Ready(), ExitKind.Interpret));
            }
        }

        CallInWindow(graph, place, callee, arguments);
    }

    /// <summary>Calls a handler, which must be a closure of the function given, in the scratch window. Gives its first result.</summary>
    public static Node CallMetamethod(this FrameBuilder frame, Node handler, TieredFunction function, params Node[] arguments)
    {
        var place = new CallPlace(frame.Calling(frame.Scratch), frame.Scratch, [], 1);
        frame.CallClosure(place, frame.GuardClosure(handler, function), function, new ValueList(arguments));
        return frame.TakeResults(place, usesFeedback: false).Values is [Node first, ..] ? first : frame.Graph.Graph.Nil;
    }

    /// <summary>Goes on after all the ways that a call ends.</summary>
    public static ValueList TakeResults(this FrameBuilder frame, CallPlace place, bool usesFeedback = true)
    {
        GraphBuilder graph = frame.Graph;
        List<CallEnd> ends = place.Returns!;
        int count = place.Wanted;
        if (count < 0)
        {
            int likely = usesFeedback ? VariableLowering.SoleCount(frame, frame.Profile?.Counts ?? 0) : -1;
            count = ends.Count == 0 ? 0 : CountOf(ends[0]);
            count = ends.TrueForAll(end => CountOf(end) == count) ? count : -1;

            int CountOf(CallEnd end) => end.Results.IsOpen ? likely : end.Results.Values.Length;
        }

        var join = new Join(graph);
        foreach (CallEnd end in ends)
        {
            graph.Start(end.Block);
            var values = new Node[Math.Max(count, 0)];
            if (end.Results.IsOpen)
            {
                frame.LoadResults(place, end, count < 0 ? null : values, usesFeedback && frame.Speculates);
            }
            else if (count < 0)
            {
                graph.Emit(Op.SetResultCount, Kinds.None, MoveList(graph, end.Results, place.Window));
            }
            else
            {
                for (int i = 0; i < count; i++)
                {
                    values[i] = i < end.Results.Values.Length ? end.Results.Values[i] : graph.Graph.Nil;
                }
            }

            join.Add(null, values);
        }

        return new ValueList(join.Merge(), count < 0 ? place.Window : null);
    }

    /// <summary>Puts values in so many registers; or, for -1, leaves them open for the next instruction.</summary>
    public static void Assign(FrameBuilder frame, int first, int wanted, ValueList values)
    {
        for (int i = 0; i < wanted; i++)
        {
            frame[first + i] = i < values.Values.Length ? values.Values[i] : frame.Graph.Graph.Nil;
        }

        frame.OpenList = wanted < 0 ? values : frame.OpenList;
    }

    /// <summary>Puts a list in the stack from a slot, and gives its length. An open list can only move down.</summary>
    public static Node MoveList(GraphBuilder graph, ValueList list, int slot)
    {
        Node count = graph.Constant(list.Values.Length);
        if (list.OpenSlot is not int open)
        {
            graph.StoreSlots(slot, list.Values);
            return count;
        }

        int first = open - list.Values.Length;
        count = graph.Arithmetic(Operator.Add, graph.Emit(Op.ResultCount, Kinds.Integer), count);
        graph.StoreSlots(first, list.Values);
        if (first != slot)
        {
            graph.Invoke(Helpers.MoveSlots, graph.SlotIndex(first), graph.SlotIndex(slot), count);
        }

        return count;
    }

    /// <summary>The general call, through the callee's window.</summary>
    public static void CallInWindow(GraphBuilder graph, CallPlace place, Node callee, ValueList arguments)
    {
        if (!graph.IsReachable)
        {
            return;
        }

        Node window = graph.SlotIndex(place.Window), count;
        if (place.Window != Exit.NoSlot)
        {
            count = MoveList(graph, arguments, place.Window + 1);
        }
        else
        {
            // The window of a vararg function is at no fixed distance from its registers.
            int first = (arguments.OpenSlot ?? arguments.Values.Length) - arguments.Values.Length;
            count = MoveList(graph, arguments, first);
            graph.Invoke(Helpers.MoveSlots, graph.SlotIndex(first), graph.Arithmetic(Operator.Add, window, graph.Constant(1)), count);
        }

        Node call = graph.Emit(Op.Call, Kinds.None, place.OftenLeaves ? 1 : 0, callee, window, count);
        call.Exit = place.NewExit();
        Entries.Return(graph, place, new ValueList([], place.Window), call.Exit);
    }

    public static bool IsResumedOften(FrameBuilder frame) =>
        frame.Profile is { Cases: [Extern { Intrinsic: Intrinsic.Yield }] }
        || (frame.Function.Code.Continuations?[frame.Pc + 1] is { Point.IsLoop: false } after
            && (after.Code is not null || after.IsPending));

    private static Node GuardClosure(this FrameBuilder frame, Node callee, TieredFunction function)
    {
        frame.Guard(frame.Graph.Test(Condition.IsClosureOf, function, callee), true, OtherCallee);
        return VariableLowering.SoleClosure(frame.Graph, function) ?? frame.Graph.Known(callee, Kinds.Closure);
    }

    private static void CallKnown(this FrameBuilder frame, CallPlace place, CallPlace? tail, Node callee, ValueList arguments)
    {
        if (callee.Payload is not Extern shared)
        {
            frame.CallClosure(tail ?? place, callee, callee.Payload as TieredFunction ?? ((Closure)callee.Payload!).Function, arguments);
        }
        else if (!frame.Speculates || !frame.Graph.IsReachable || !frame.TryOpenCode(place, shared, arguments))
        {
            CallInWindow(frame.Graph, place, callee, arguments);
        }
    }

    private static void CallClosure(this FrameBuilder frame, CallPlace place, Node closure, TieredFunction function, ValueList arguments)
    {
        if (!frame.Graph.IsReachable || !frame.Graph.Optimizes || arguments.IsOpen
            || !(frame.TryInline(place, closure, function, arguments.Values)
                || frame.TryCallTyped(place, closure, function, arguments.Values)))
        {
            CallInWindow(frame.Graph, place, closure, arguments);
        }
    }

    private static bool TryCallTyped(this FrameBuilder frame, CallPlace place, Node closure, TieredFunction function, Node[] arguments)
    {
        GraphBuilder graph = frame.Graph;
        FunctionCode code = function.Code;
        if (!frame.Speculates || !code.MayCompile.Holds || function is SharedFunction { Chunk.IsRetired: true }
            || code.TypedEntryOf(function, refresh: false) is not { } entry)
        {
            return false;
        }

        FrameDescriptor descriptor = entry.Descriptor;
        var inputs = new Node[descriptor.Parameters.Length];
        for (int i = 0; i < inputs.Length; i++)
        {
            inputs[i] = i < arguments.Length ? arguments[i] : graph.Graph.Nil;
            if (!inputs[i].MayBe(descriptor.Parameters[i]))
            {
                return false;
            }
        }

        for (int i = 0; i < inputs.Length; i++)
        {
            inputs[i] = frame.Cast(inputs[i], descriptor.Parameters[i]);
        }

        if (!graph.IsShared)
        {
            graph.Assume(entry);
        }

        graph.Reserve(Math.Max(place.Window, 0) + 1 + inputs.Length);
        Node call = graph.Emit(Op.TypedCall, descriptor.Result, [closure, graph.SlotIndex(place.Window), .. inputs]);
        (call.Payload, call.Exit) = (entry, place.NewExit());
        Entries.Return(
            graph,
            place,
            descriptor.Form == ResultForm.Window
                ? new ValueList([], place.Window)
                : new ValueList(descriptor.Form == ResultForm.Single ? [call] : []),
            call.Exit);
        return true;
    }

    /// <summary>
    /// Loads results from the window. They stay there, so a failed check leaves as if the callee had, and the interpreter takes
    /// them.
    /// </summary>
    private static void LoadResults(this FrameBuilder frame, CallPlace place, CallEnd end, Node[]? values, bool speculates)
    {
        if (values is null)
        {
            return;
        }

        GraphBuilder graph = frame.Graph;
        Exit exit = end.Exit ?? place.NewExit();
        bool hasCount = place.Wanted < 0;
        if (hasCount)
        {
            Node test = graph.Test(Condition.Equal, graph.Emit(Op.ResultCount, Kinds.Integer), graph.Constant(values.Length));
            graph.Guard(test, true, frame.Blame(exit, "another number of results"));
        }

        graph.Reserve(place.Window + values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = graph.Emit(Op.LoadSlot, Kinds.Any, place.Window + i, hasCount ? [] : [graph.Constant(i)]);
            Kinds kinds = !speculates || i > 1 ? Kinds.Any : SlotKinds.Speculate(i == 0 ? frame.Site.First : frame.Site.Second);
            if (kinds != Kinds.Any)
            {
                GraphBuilder.Check(values[i], kinds, frame.Blame(exit, "a result of another type"));
            }
        }
    }
}
