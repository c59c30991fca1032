using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Interpreter;

/// <summary>Runs the top frame's instruction through the general operations, which may call, fail or move the stack.</summary>
internal static class GeneralStep
{
    /// <summary>On Ok the top frame is ready for its next instruction.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static JitResult Run(JitContext context)
    {
        int depth = context.Fiber.Depth;
        ref ResumePoint frame = ref context.Fiber.Top;
        var closure = Unsafe.As<Closure>(frame.Function);
        LinkedFunction function = closure.Function;
        int pc = frame.Pc, frameBase = frame.Base;
        Instruction instruction = function.Prototype.Code[pc];
        int a = frameBase + instruction.A, window = frameBase + function.Prototype.RegisterCount;
        int next = pc + 1;
        switch (instruction.Op)
        {
            case OpCode.Concat:
                foreach (Value part in context.Stack.AsSpan(a, instruction.B))
                {
                    function.Sites[pc].Seen |= (uint)part.Kind;
                }

                window = Concatenation.Join(context, a, a + instruction.B) == JitResult.Ok ? window : context.Top;
                break;
            case OpCode.SetList:
                int items = instruction.B != 0 ? instruction.B - 1 : context.Top - a - 1;
                context.Stack[a].Table.SetList(instruction.K, context.Stack.AsSpan(a + 1, items));
                break;
            case OpCode.Vararg:
                Varargs.Copy(context, frame.Window + 1 + function.ParameterCount, frameBase, a, instruction.C - 1);
                break;
            case OpCode.ForPrepare:
                if (Loops.Prepare(context, a))
                {
                    context.Stack[a + 3] = context.Stack[a];
                }
                else
                {
                    next = instruction.Target;
                }

                break;
            case OpCode.IteratorPrepare:
                function.Sites[pc].Seen |= Site.Pair(context.Stack[a + 3].Kind, context.Stack[a + 1].Kind);
                Iteration.Prepare(context, function, a);
                next = instruction.Target;
                break;
            case OpCode.ToBeClosed:
                Closing.Mark(context, function, context.Stack[a], a);
                break;
            case OpCode.Close:
                Closing.CloseFrom(context, a, window);
                break;
            case OpCode.Return:
                window = instruction.B == 0 ? context.Top : window;
                Closing.CloseFrom(context, frameBase, window);
                context.Top = context.Result == JitResult.Ok ? window : context.Top;
                next = pc;
                break;
            default:
                return RunOperator(context, closure, pc, frameBase, window);
        }

        if (context.Result != JitResult.Ok)
        {
            return Frames.Leave(context, depth, window);
        }

        frame = ref context.Fiber.Top;
        frame.Pc = next;
        frame.Top = instruction.Op is OpCode.Vararg or OpCode.Return ? context.Top : 0;
        return JitResult.Ok;
    }

    /// <summary>The instructions that a metamethod can stand in for.</summary>
    private static JitResult RunOperator(JitContext context, Closure closure, int pc, int frameBase, int window)
    {
        int depth = context.Fiber.Depth;
        LinkedFunction function = closure.Function;
        Instruction instruction = function.Prototype.Code[pc];
        ReadOnlySpan<Value> registers = context.Stack.AsSpan(frameBase, function.FrameSize);
        OpCode op = instruction.Op;
        Value constant = OpTable.HasConstant(op) ? function.Prototype.Constants[instruction.K] : default;
        Value result = default;
        switch (op)
        {
            case OpCode.GetUpvalueField or OpCode.GetField or OpCode.Self or OpCode.GetItem or OpCode.GetIndex:
                Value source = op == OpCode.GetUpvalueField ? closure.Cell(instruction.B).Value : registers[instruction.B];
                Recording.NoteHandler(function, pc, source, MetaNames.Index);
                result = Indexing.Get(context, source, op == OpCode.GetIndex ? registers[instruction.C] : constant, window);
                break;
            case OpCode.SetUpvalueField or OpCode.SetField or OpCode.SetItem or OpCode.SetIndex:
                Value target = op == OpCode.SetUpvalueField ? closure.Cell(instruction.A).Value : registers[instruction.A];
                Value key = op == OpCode.SetIndex ? registers[instruction.B] : constant;
                Recording.NoteHandler(function, pc, target, MetaNames.NewIndex);
                Indexing.Set(context, target, key, registers[instruction.C], window, isComputed: op == OpCode.SetIndex);
                break;
            case OpCode.Length:
                Recording.NoteHandler(function, pc, registers[instruction.B], MetaNames.Length);
                result = Indexing.Length(context, registers[instruction.B], window);
                break;
            case var _ when OpTable.IsArithmetic(op):
                Operator arithmetic = OpTable.OperatorOf(op);
                Value left = registers[instruction.B];
                Value right = OpTable.HasConstant(op) ? constant : arithmetic.IsUnary() ? left : registers[instruction.C];
                (left, right) = OpTable.HasConstant(op) && instruction.C != 0 ? (right, left) : (left, right);
                Recording.NoteMetamethod(context.State, function.Feedback!.ProfileAt(pc), MetaNames.Of(arithmetic), left, right);
                result = Arithmetic.Apply(context, arithmetic, left, right, window);
                break;
            case var _ when OpTable.IsComparison(op):
                left = registers[instruction.A];
                right = OpTable.HasConstant(op) ? constant : registers[instruction.B];
                (left, right) = OpTable.IsReversed(op) ? (right, left) : (left, right);
                result = Compare(context, function.Feedback!.ProfileAt(pc), op, left, right, window);
                break;
            default:
                throw Unhandled.Case(op);
        }

        Frames.Leave(context, depth, window);
        if (context.Result != JitResult.Ok)
        {
            return context.Result;
        }

        context.Stack[window] = result;
        context.ResultCount = 1;
        return Frames.Finish(context);
    }

    private static bool Compare(JitContext context, SiteProfile profile, OpCode op, Value left, Value right, int window)
    {
        bool isLess = op is OpCode.Less or OpCode.LessConstant or OpCode.GreaterConstant;
        Recording.NoteMetamethod(context.State, profile,
            op == OpCode.Equal ? MetaNames.Equal : isLess ? MetaNames.Less : MetaNames.LessEqual, left, right);
        return op == OpCode.Equal ? Comparison.Equal(context, left, right, window)
            : isLess ? Comparison.Less(context, left, right, window)
            : Comparison.LessEqual(context, left, right, window);
    }
}
