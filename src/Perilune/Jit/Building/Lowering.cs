using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Sends each instruction to the code that turns it into nodes.</summary>
internal static class Lowering
{
    public static void Lower(FrameBuilder frame, ControlFlow flow)
    {
        GraphBuilder graph = frame.Graph;
        if (graph.Settings.Stress is { } random && random.Next(8) == 0)
        {
            Node deopts = graph.Invoke(Helpers.Disturb);
            graph.Guard(graph.Test(Condition.IsTruthy, deopts), false, FrameSnapshot.ToExit(frame.Ready(), ExitKind.Forced));
        }

        ValueList? taken = frame.OpenList;
        if (!frame.LeaveUnless(frame.Site.HasRun))
        {
            Dispatch(frame, flow, frame.Instruction);
        }

        if (ReferenceEquals(frame.OpenList, taken) || !graph.IsReachable)
        {
            frame.OpenList = null;
        }
    }

    private static void Dispatch(FrameBuilder frame, ControlFlow flow, Instruction i)
    {
        GraphBuilder graph = frame.Graph;
        switch (i.Op)
        {
            case OpCode.Move:
                frame[i.A] = frame[i.B];
                break;
            case OpCode.LoadConstant:
                frame[i.A] = frame.Constant;
                break;
            case OpCode.LoadNil:
                Array.Fill(frame.Registers, graph.Graph.Nil, i.A, i.B);
                break;
            case OpCode.NewCell:
                frame[i.A] = graph.Emit(Op.NewCell, Kinds.Internal, frame[i.B]);
                break;
            case OpCode.GetCell:
                frame[i.A] = frame.LoadCell(graph.Known(frame[i.B], Kinds.Internal), frame.Site.First, isReassigned: null);
                break;
            case OpCode.SetCell:
                frame.StoreCell(graph.Known(frame[i.A], Kinds.Internal), frame[i.B]);
                break;
            case OpCode.GetUpvalue:
                frame[i.A] = frame.LoadUpvalue(i.B, frame.Site.First);
                break;
            case OpCode.SetUpvalue:
                frame.StoreCell(frame.CellOf(i.A), frame[i.B]);
                break;
            case OpCode.GetUpvalueField:
                frame[i.A] = frame.GetField(frame.LoadUpvalue(i.B, Kinds.None));
                break;
            case OpCode.SetUpvalueField:
                frame.SetField(frame.LoadUpvalue(i.A, Kinds.None), frame[i.C]);
                break;
            case OpCode.GetField:
                frame[i.A] = frame.GetField(frame[i.B]);
                break;
            case OpCode.Self:
                Node method = frame.GetField(frame[i.B]);
                (frame[i.A + 1], frame[i.A]) = (frame[i.B], method);
                break;
            case OpCode.SetField:
                frame.SetField(frame[i.A], frame[i.C]);
                break;
            case OpCode.GetItem or OpCode.GetIndex:
                frame[i.A] = frame.GetIndex(frame[i.B], i.Op == OpCode.GetItem ? frame.Constant : frame[i.C]);
                break;
            case OpCode.SetItem or OpCode.SetIndex:
                frame.SetIndex(frame[i.A], i.Op == OpCode.SetItem ? frame.Constant : frame[i.B], frame[i.C]);
                break;
            case OpCode.NewTable:
                frame[i.A] = frame.NewTable(frame.List(i.A, i.B).Values);
                break;
            case OpCode.SetList:
                frame.SetList(frame.List(i.A + 1, i.B - 1));
                break;
            case var op when OpTable.IsArithmetic(op):
                frame[i.A] = frame.Arithmetic();
                break;
            case OpCode.Not:
                frame[i.A] = graph.Compare(graph.Test(Condition.IsTruthy, frame[i.B]), false);
                break;
            case OpCode.Length:
                frame[i.A] = frame.Length(frame[i.B]);
                break;
            case OpCode.Concat:
                frame[i.A] = frame.Concat(frame.List(i.A, i.B).Values);
                break;
            case OpCode.Jump or OpCode.Loop:
                flow.GoTo(i.Target);
                break;
            case OpCode.Test:
                Kinds falsy = frame[i.A].Kinds & (Kinds.Nil | Kinds.Boolean);
                flow.Branch(graph.Test(Condition.IsTruthy, frame[i.A]), i.C != 0, i.Target, frame[i.A], Kinds.NotNil, falsy);
                break;
            case OpCode.Equal or OpCode.EqualConstant:
                frame.Equal(flow);
                break;
            case OpCode.Less or OpCode.LessEqual or OpCode.LessConstant or OpCode.LessEqualConstant or OpCode.GreaterConstant
                or OpCode.GreaterEqualConstant:
                frame.Order(flow);
                break;
            case OpCode.Call or OpCode.TailCall:
                frame.Call();
                break;
            case OpCode.Return:
                ValueList results = frame.List(i.A, i.B - 1);
                frame.CloseBeforeReturn(results);
                Entries.Return(graph, frame.Place, results);
                break;
            case OpCode.ForPrepare:
                frame.PrepareNumericLoop(flow);
                break;
            case OpCode.ForLoop:
                frame.StepNumericLoop(flow);
                break;
            case OpCode.IteratorPrepare:
                frame.PrepareIteration();
                flow.GoTo(i.Target);
                break;
            case OpCode.IteratorCall:
                frame.StepIteration(flow);
                break;
            case OpCode.IteratorLoop:
                frame.ContinueIteration(flow);
                break;
            case OpCode.Closure:
                frame[i.A] = frame.NewClosure();
                break;
            case OpCode.Vararg:
                frame.LoadVarargs(flow);
                break;
            case OpCode.ToBeClosed:
                frame.MarkClosable();
                break;
            case OpCode.Close:
                frame.Close();
                break;
            default:
                throw Unhandled.Case(i.Op);
        }
    }
}
