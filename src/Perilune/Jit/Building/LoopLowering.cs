using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Numeric and generic <c>for</c> loops.</summary>
internal static class LoopLowering
{
    private const string OtherIterator = "another iterator";
    private const Paths InArray = Paths.Wide | Paths.Packed;

    public static void PrepareNumericLoop(this FrameBuilder frame, ControlFlow flow)
    {
        GraphBuilder graph = frame.Graph;
        (int a, int target) = (frame.Instruction.A, frame.Instruction.Target);
        if (frame.Speculates && frame.Site.First == Kinds.Integer)
        {
            frame.Narrow(frame[a], Kinds.Integer);
            frame.Narrow(frame[a + 2], Kinds.Integer);
            frame.Narrow(frame[a + 1], frame.Site.Second == Kinds.Integer ? Kinds.Integer : Kinds.Any);
        }

        (Node start, Node limit, Node step) = (frame[a], frame[a + 1], frame[a + 2]);
        bool isInteger = start.Is(Kinds.Integer) && step.Is(Kinds.Integer);
        if (isInteger && limit.Is(Kinds.Integer) && (step.IsConstant ? step.Number != 0 : frame.Speculates))
        {
            frame.Guard(graph.Test(Condition.Equal, step, graph.Constant(0)), false, "a step of zero");
            Node runs = !step.IsConstant ? graph.Test(Condition.IsTruthy, graph.Invoke(Helpers.LoopRuns, start, limit, step))
                : step.Number > 0 ? graph.Test(Condition.LessEqual, start, limit)
                : graph.Test(Condition.LessEqual, limit, start);
            flow.Branch(runs, false, target);
            frame[a + 1] = step is { IsConstant: true, Number: 1 or -1 } ? limit : graph.Invoke(Helpers.LastIndex, start, limit, step);
            frame[a + 3] = start;
            return;
        }

        int slot = frame.Base + a;
        graph.StoreSlots(slot, [start, limit, step]);
        flow.Branch(graph.Test(Condition.IsTruthy,
            graph.Invoke(Helpers.PrepareLoop, FrameSnapshot.ToExit(frame.Calling(slot)), graph.SlotIndex(slot))), false, target);
        Kinds kinds = isInteger ? Kinds.Integer : start.MayBe(Kinds.Integer) && step.MayBe(Kinds.Integer) ? Kinds.Number : Kinds.Float;
        frame[a + 3] = frame[a] = isInteger ? start : graph.LoadSlot(slot, kinds);
        frame[a + 1] = graph.LoadSlot(slot + 1, kinds);
        frame[a + 2] = isInteger ? step : graph.LoadSlot(slot + 2, kinds);
    }

    /// <summary>All three control values are of one kind, which is usually known here.</summary>
    public static void StepNumericLoop(this FrameBuilder frame, ControlFlow flow)
    {
        GraphBuilder graph = frame.Graph;
        (int a, int target) = (frame.Instruction.A, frame.Instruction.Target);
        (Node index, Node limit, Node step) = (frame[a], frame[a + 1], frame[a + 2]);
        if (frame.Speculates && frame.Site.First is Kinds.Integer or Kinds.Float && step.MayBe(frame.Site.First))
        {
            step = frame.Narrow(step, frame.Site.First);
        }

        Block? isFloat = graph.Split(graph.IsKind(step, Kinds.Integer));
        var ends = new Join(graph);
        if (graph.IsReachable)
        {
            Node current = graph.Known(index, Kinds.Integer);
            ends.Add(graph.Split(graph.Test(Condition.Equal, current, graph.Known(limit, Kinds.Integer))));
            Continue(graph.Arithmetic(Operator.Add, current, graph.Known(step, Kinds.Integer)));
        }

        graph.Start(isFloat);
        if (graph.IsReachable)
        {
            Node increment = graph.Known(step, Kinds.Float),
                next = graph.Arithmetic(Operator.Add, graph.Known(index, Kinds.Float), increment);
            ends.Add(graph.Split(graph.Test(Condition.IsTruthy,
                graph.Invoke(Helpers.LoopContinues, next, graph.Known(limit, Kinds.Float), increment)), false));
            Continue(next);
        }

        ends.Merge();

        void Continue(Node next)
        {
            Node?[] registers = [.. frame.Registers];
            frame[a + 3] = frame[a] = next;
            flow.GoTo(target);
            frame.Registers = registers;
        }
    }

    public static void PrepareIteration(this FrameBuilder frame)
    {
        GraphBuilder graph = frame.Graph;
        int a = frame.Instruction.A, call = frame.Instruction.Target;
        Extern? iterator = SoleIterator(frame, call);
        if (frame.Speculates && frame.Site.First == Kinds.Nil && frame.Function.FindProfile(call) is { } profile
            && (iterator?.Intrinsic == Intrinsic.Next
                ? (frame.Feedback.Sites[call + 1].Paths & ~InArray) == Paths.Cursor : !profile.Cases.Exists(IsNext)))
        {
            frame.Cast(frame[a + 3], Kinds.Nil);
            if (iterator is not null)
            {
                frame.GuardIterator(iterator);
            }

            if (iterator?.Intrinsic == Intrinsic.Next)
            {
                frame.Cast(frame[a + 2], Kinds.Nil);
            }

            frame[a + 3] = iterator?.Intrinsic == Intrinsic.Next ? graph.Constant(0) : graph.Graph.Nil;
            return;
        }

        graph.StoreSlots(frame.Base + a, frame.List(a, 4).Values);
        graph.Invoke(Helpers.PrepareIteration, frame.ScratchExit(), frame.Linked, graph.SlotIndex(frame.Base + a));
        frame.MayHaveClosables = true;
        frame[a + 3] = graph.LoadSlot(frame.Base + a + 3);
    }

    public static void StepIteration(this FrameBuilder frame, ControlFlow flow)
    {
        GraphBuilder graph = frame.Graph;
        (int a, int wanted) = (frame.Instruction.A, frame.Instruction.C);
        Extern? iterator = frame.Speculates ? SoleIterator(frame, frame.Pc) : null;
        Paths paths = frame.Feedback.Sites[frame.Pc + 1].Paths;
        if (iterator is not null && (paths & Paths.Delegated) == 0)
        {
            frame.GuardIterator(iterator);
            Node[] results = iterator.Intrinsic == Intrinsic.Next ? frame.StepPairs(flow, paths) : frame.StepIPairs(flow, paths);
            CallLowering.Assign(frame, a + 4, wanted, new ValueList(results));
            return;
        }

        int window = frame.Base + a + 4;
        var place = new CallPlace(frame.Calling(window), window, [], wanted) { OftenLeaves = CallLowering.IsResumedOften(frame) };
        if (frame.Speculates && frame.Profile is not null && paths == Paths.Delegated)
        {
            frame.Guard(graph.IsKind(frame[a + 3], Kinds.Integer), false, OtherIterator);
            frame.Call(place, null, frame[a], new ValueList([frame[a + 1], frame[a + 2]]));
        }
        else
        {
            graph.StoreSlots(frame.Base + a, frame.List(a, 4).Values);
            Exit exit = place.NewExit();
            graph.Invoke(Helpers.StepIteration, exit, graph.SlotIndex(frame.Base + a));
            frame[a + 3] = graph.LoadSlot(frame.Base + a + 3);
            place = place with { Caller = frame.Calling(window) };
            Entries.Return(graph, place, new ValueList([], window));
        }

        CallLowering.Assign(frame, a + 4, wanted, frame.TakeResults(place));
    }

    public static void ContinueIteration(this FrameBuilder frame, ControlFlow flow)
    {
        GraphBuilder graph = frame.Graph;
        (int a, int target) = (frame.Instruction.A, frame.Instruction.Target);
        Node?[] registers = [.. frame.Registers];
        Block? ended = graph.Split(graph.IsKind(frame[a + 4], Kinds.Nil), false);
        frame[a + 2] = frame[a + 4] = graph.Known(frame[a + 4], Kinds.NotNil);
        flow.GoTo(target);
        frame.Registers = registers;
        graph.Start(ended);
    }

    private static bool IsNext(object callee) => callee is Extern { Intrinsic: Intrinsic.Next };

    private static Extern? SoleIterator(FrameBuilder frame, int pc) =>
        frame.Function.FindProfile(pc) is
        {
            IsMegamorphic: false,
            HasOthers: false,
            Cases: [Extern { Intrinsic: Intrinsic.Next or Intrinsic.IPairsStep } iterator]
        }
            ? iterator
            : null;

    private static void GuardIterator(this FrameBuilder frame, Extern iterator)
    {
        int a = frame.Instruction.A;
        frame.Guard(frame.Graph.Test(Condition.Same, frame[a], frame.Graph.Constant(iterator)), true, OtherIterator);
        frame[a] = frame.Graph.Constant(iterator);
        frame.Narrow(frame[a + 1], Kinds.Table);
    }

    private static Node[] StepPairs(this FrameBuilder frame, ControlFlow flow, Paths paths)
    {
        GraphBuilder graph = frame.Graph;
        int a = frame.Instruction.A;
        Node table = frame[a + 1], last = frame.Narrow(frame[a + 3], Kinds.Integer);
        Kinds kinds = frame.Instruction.C < 2 ? Kinds.Any : frame.Expect(frame.Site.Second);
        var found = new Join(graph);
        if (graph.Optimizes && (paths & InArray) != 0)
        {
            // In the array part the cursor is the key.
            Node index = graph.Arithmetic(Operator.Add, last, graph.Constant(1));
            Join present = new(graph), missing = new(graph);
            frame.LoadPresent(table, index, paths & InArray, kinds, present, missing, looksOutside: false);
            missing.Finish();
            Block? elsewhere = graph.Suspend();
            found.Add(elsewhere, index, index, present.Finish());
        }

        Node cursor = graph.Invoke(Helpers.Advance, table, last);
        flow.Branch(graph.Test(Condition.Equal, cursor, graph.Constant(0)), true, frame.Pc + 2);
        Node key = frame.Cast(graph.Invoke(Helpers.KeyAt, table, cursor), frame.Expect(frame.Site.First & ~Kinds.Nil));
        found.Add(null, cursor, key, frame.Instruction.C < 2 ? key : frame.Cast(graph.Invoke(Helpers.ValueAt, table, cursor), kinds));
        if (found.Merge() is not [Node next, .. Node[] results])
        {
            return [];
        }

        frame[a + 3] = next;
        return results;
    }

    private static Node[] StepIPairs(this FrameBuilder frame, ControlFlow flow, Paths paths)
    {
        GraphBuilder graph = frame.Graph;
        int a = frame.Instruction.A;
        Node table = frame[a + 1], key = graph.Arithmetic(Operator.Add, frame.Narrow(frame[a + 2], Kinds.Integer), graph.Constant(1));
        Join present = new(graph), missing = new(graph);
        frame.LoadPresent(table, key, paths, frame.Expect(frame.Site.Second), present, missing, looksOutside: false);
        missing.Finish();
        frame.Guard(graph.Test(Condition.IsTruthy, graph.Invoke(Helpers.EndsAt, table, key)), true, "a list of another kind");
        flow.GoTo(frame.Pc + 2);
        return [key, present.Finish()];
    }
}
