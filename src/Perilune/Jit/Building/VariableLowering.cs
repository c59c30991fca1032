using System.Numerics;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Upvalues, closures, varargs and to-be-closed variables.</summary>
internal static class VariableLowering
{
    /// <summary>The function's closure as a constant, if it has only one.</summary>
    public static Node? SoleClosure(GraphBuilder graph, TieredFunction function) =>
        graph.Optimizes && function is LinkedFunction { Facts: { SoleClosure: { } weak } facts } && weak.TryGetTarget(out Closure? closure)
        && graph.Assume(facts.StaysSingle)
            ? graph.Constant(closure)
            : null;

    public static Node CellOf(this FrameBuilder frame, int index)
    {
        GraphBuilder graph = frame.Graph;
        Node closure = frame.Closure.Origin;
        if (closure.Op == Op.NewClosure)
        {
            return closure.Inputs[1 + index];
        }

        // A cell that comes down from a function with one closure is the same in every closure below that.
        var function = frame.Function as LinkedFunction;
        for (int at = index; graph.Optimizes && function is not null && graph.Assume(function.Facts.KeepsCells); function = function.Parent)
        {
            if ((function == frame.Function && closure.IsConstant ? closure : SoleClosure(graph, function)) is { } known)
            {
                return graph.Constant(known.Value.As<Closure>().Upvalues[at]);
            }

            UpvalueDescription description = function.Prototype.Upvalues[at];
            if (description.InRegister)
            {
                break;
            }

            at = description.Index;
        }

        return graph.Emit(Op.LoadUpvalue, Kinds.Internal, index, frame.Closure);
    }

    public static Node LoadUpvalue(this FrameBuilder frame, int index, Kinds seen) =>
        frame.LoadCell(frame.CellOf(index), seen, frame.Function.Prototype.Upvalues[index].IsReassigned);

    /// <summary>
    /// Loads a cell. Its value is folded unless it is likely to change: a variable that is assigned again, and holds plain data.
    /// </summary>
    public static Node LoadCell(this FrameBuilder frame, Node cell, Kinds seen, bool? isReassigned)
    {
        GraphBuilder graph = frame.Graph;
        if (cell is { IsConstant: true, Payload: UpValue known } && (known.Flags & ObjectFlags.Volatile) == 0 && !known.Value.IsNil
            && (isReassigned == false || (known.Value.Kind & (Kinds.Function | Kinds.Table)) != 0)
                && graph.Assume(graph.State.Watch(known)))
        {
            return graph.Constant(known.Value);
        }

        return frame.Check(graph.Emit(Op.LoadCell, Kinds.Any, cell), frame.Expect(seen));
    }

    public static void StoreCell(this FrameBuilder frame, Node cell, Node value)
    {
        GraphBuilder graph = frame.Graph;
        if (!frame.Speculates)
        {
            graph.Invoke(Helpers.SetCell, frame.ScratchExit(), cell, value);
            return;
        }

        if (cell is { IsConstant: true, Payload: UpValue known })
        {
            graph.State.StopWatching(known);
        }
        else
        {
            frame.Guard(graph.Test(Condition.IsWatched, cell), false, "an upvalue that other code had folded");
        }

        graph.Emit(Op.StoreCell, Kinds.None, cell, value);
    }

    public static Node NewClosure(this FrameBuilder frame)
    {
        GraphBuilder graph = frame.Graph;
        int index = frame.Instruction.K;
        Node[] cells = Array.ConvertAll(frame.Function.Prototype.Children[index].Upvalues,
            upvalue => upvalue.InRegister ? graph.Known(frame[upvalue.Index], Kinds.Internal) : frame.CellOf(upvalue.Index));
        TieredFunction function;
        Node linked;
        if (frame.Function is SharedFunction shared)
        {
            function = shared.ChildAt(index);
            linked = graph.Invoke(Helpers.ClaimChild, frame.Linked, graph.Constant(index));
            graph.Guard(graph.IsKind(linked, Kinds.Nil), false, FrameSnapshot.ToExit(frame.Ready(), ExitKind.Interpret));
            linked = graph.Known(linked, Kinds.Internal);
        }
        else
        {
            LinkedFunction child = ((LinkedFunction)frame.Function).ChildAt(index);
            (function, linked) = (child, graph.Graph.Handle(child));
            if (!child.HasManyClosures)
            {
                graph.StoreSlots(frame.Scratch, cells);
                return frame.General(Helpers.Instantiate, linked, graph.SlotIndex(frame.Scratch));
            }
        }

        Node closure = graph.Emit(Op.NewClosure, Kinds.Closure, [linked, .. cells]);
        closure.Payload = function;
        return closure;
    }

    public static void LoadVarargs(this FrameBuilder frame, ControlFlow flow)
    {
        GraphBuilder graph = frame.Graph;
        (int target, int wanted) = (frame.Instruction.A, frame.Instruction.C - 1);
        Node[]? values = frame.Varargs;
        if (values is null)
        {
            Node first = graph.Arithmetic(Operator.Add, graph.SlotIndex(Exit.NoSlot), graph.Constant(frame.Function.ParameterCount + 1)),
                end = graph.SlotIndex(0);
            int count = SoleCount(frame, frame.Feedback.VarargCounts);
            if (wanted < 0 && frame.TrySelect(flow, first, end))
            {
                return;
            }

            if (count < 0 && wanted < 0)
            {
                if (frame.Function.Prototype.Code[frame.Pc + 1].Op == OpCode.SetList)
                {
                    frame.Poll();
                }

                graph.Invoke(Helpers.CopyVarargs, frame.ScratchExit(), first, end, graph.SlotIndex(target));
                frame.OpenList = new ValueList([], target);
                return;
            }

            if (count >= 0)
            {
                frame.Guard(graph.Test(Condition.Equal, graph.Arithmetic(Operator.Subtract, end, first), graph.Constant(count)), true,
                    "another number of arguments");
            }

            values = new Node[count >= 0 ? count : wanted];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = count >= 0
                    ? graph.LoadSlot(i - count)
                    : graph.Invoke(Helpers.Vararg, graph.Arithmetic(Operator.Add, first, graph.Constant(i)), end);
            }
        }

        CallLowering.Assign(frame, target, wanted, new ValueList(values));
    }

    /// <summary>Does the call that follows too, if it is <c>select(x, ...)</c> for one result: that need not copy the arguments.</summary>
    private static bool TrySelect(this FrameBuilder frame, ControlFlow flow, Node first, Node end)
    {
        GraphBuilder graph = frame.Graph;
        int callee = frame.Instruction.A - 2;
        if (!frame.Speculates || frame.Function.Prototype.Code[frame.Pc + 1] is not { Op: OpCode.Call, C: 2 } call || call.A != callee
            || frame.Function.FindProfile(frame.Pc + 1) is not { IsMegamorphic: false, HasOthers: false } profile
            || profile.Cases is not [Extern { Intrinsic: Intrinsic.Select } select])
        {
            return false;
        }

        Node selector = frame[callee + 1];
        bool counts = Intrinsics.IsCountSelector(selector);
        frame.Guard(graph.Test(Condition.Same, frame[callee], graph.Constant(select)), true, "another callee");
        if (counts)
        {
            frame[callee] = graph.Arithmetic(Operator.Subtract, end, first);
        }
        else
        {
            Node slot = graph.Arithmetic(Operator.Add, first,
                graph.Arithmetic(Operator.Subtract, frame.SelectedIndex(selector), graph.Constant(1)));
            frame[callee] = graph.Invoke(Helpers.Vararg, slot, end);
        }

        flow.GoTo(frame.Pc + 2);
        return true;
    }

    /// <summary>The one count that a set of <see cref="SiteProfile.Counts"/> holds, if that is worth a guard; otherwise -1.</summary>
    public static int SoleCount(FrameBuilder frame, int counts) =>
        frame.Speculates && BitOperations.IsPow2(counts) && counts < 128 ? BitOperations.Log2((uint)counts) : -1;

    public static void MarkClosable(this FrameBuilder frame)
    {
        GraphBuilder graph = frame.Graph;
        int register = frame.Instruction.A;
        graph.Invoke(Helpers.MarkClosable, frame.ScratchExit(), frame.Linked, frame[register], graph.SlotIndex(frame.Base + register));
        frame.MayHaveClosables = true;
    }

    public static void Close(this FrameBuilder frame)
    {
        if (!frame.ClosesNothing())
        {
            frame.General(Helpers.CloseFrom, frame.Graph.SlotIndex(frame.Base + frame.Instruction.A));
        }
    }

    public static void CloseBeforeReturn(this FrameBuilder frame, ValueList results)
    {
        GraphBuilder graph = frame.Graph;
        if (frame.Instruction.C == 0 || frame.ClosesNothing())
        {
            return;
        }

        if (frame.Instruction.B != 0)
        {
            frame.General(Helpers.CloseFrom, graph.SlotIndex(frame.Base));
            return;
        }

        // The handlers' window begins where the open list ends, which is how the interpreter finds that end again.
        int first = frame.Base + frame.Instruction.A, end = first + results.Values.Length;
        FrameSnapshot snapshot = frame.Calling(first, TopSource.Context);
        frame.AddAll(snapshot, first, results.Values);
        if (!results.IsOpen)
        {
            graph.Emit(Op.SetResultCount, Kinds.None, graph.Constant(0));
        }

        graph.Invoke(Helpers.CloseAboveResults, FrameSnapshot.ToExit(snapshot), graph.SlotIndex(frame.Base), graph.SlotIndex(end));
    }

    /// <summary>A variable is marked before, in the order of the code, any instruction that closes it.</summary>
    private static bool ClosesNothing(this FrameBuilder frame) =>
        !frame.MayHaveClosables || (frame.Function is LinkedFunction own && frame.Graph.Assume(own.Facts.ClosesNothing));
}
