using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Interpreter;

/// <summary>Starting the frame of a closure, and finishing an instruction whose call has returned.</summary>
internal static class Frames
{
    /// <summary>Counts a call of a function that has no compiled entry. It may have one afterwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Warm(JitContext context, Closure closure)
    {
        if (--closure.Function.Heat < 0)
        {
            context.State.OnHotFunction(closure);
        }
    }

    /// <summary>Pushes a frame that is ready at pc 0. False on a panic.</summary>
    public static bool Enter(JitContext context, Closure closure, int window, int count)
    {
        LinkedFunction function = closure.Function;
        int parameters = function.ParameterCount;
        int frameBase = window + 1 + (function.IsVararg ? Math.Max(count, parameters) : 0);
        if (!context.Reserve(frameBase + function.FrameSize))
        {
            return false;
        }

        Value[] stack = context.Stack;
        Feedback feedback = function.Link();
        Kinds[] kinds = feedback.ParameterKinds;
        for (int i = 0; i < kinds.Length; i++)
        {
            ref Value parameter = ref stack[frameBase + i];
            if (i >= count)
            {
                parameter.SetNil();
            }
            else if (function.IsVararg)
            {
                parameter.Set(stack[window + 1 + i]);
            }

            kinds[i] |= parameter.Kind;
        }

        feedback.Calls++;
        if (function.IsVararg)
        {
            feedback.VarargCounts |= Feedback.CountBit(Math.Max(count - parameters, 0));
        }

        context.Fiber.Push(closure, window, frameBase);
        return true;
    }

    /// <summary>
    /// Makes the top frame, a closure's that is <see cref="FrameState.Calling"/>, ready for its next instruction, using the
    /// results in its callee's window. Frames of every tier are resumed through this.
    /// </summary>
    public static JitResult Finish(JitContext context)
    {
        ref ResumePoint frame = ref context.Fiber.Top;
        LinkedFunction function = Unsafe.As<Closure>(frame.Function).Function;
        Instruction instruction = function.Prototype.Code[frame.Pc];

        // A frame that only passes through on its way back to shared code leaves the function unlinked.
        Site[]? sites = (frame.Flags & FrameFlags.Compiled) != 0 ? function.Sites : function.Link().Sites;
        Value[] stack = context.Stack;
        int window = frame.Top, count = context.ResultCount, target = frame.Base + instruction.A;
        Value first = count > 0 ? stack[window] : default;
        int next = frame.Pc + 1;
        switch (instruction.Op)
        {
            case OpCode.Call or OpCode.TailCall or OpCode.IteratorCall:
                int wanted = instruction.Op == OpCode.IteratorCall ? instruction.C : instruction.Op == OpCode.Call ? instruction.C - 1 : -1;
                for (int i = count; i < wanted; i++)
                {
                    stack[window + i].SetNil();
                }

                if (sites is not null)
                {
                    Recording.NoteResults(function, ref sites[frame.Pc], ref stack[window], count, wanted);
                }

                frame.Top = window + count;
                break;
            case OpCode.GetUpvalueField or OpCode.GetField or OpCode.GetItem or OpCode.GetIndex or OpCode.Self:
                sites?[frame.Pc].Seen |= (uint)first.Kind;
                stack[target] = first;
                break;
            case OpCode.Length or OpCode.Closure:
            case var arithmetic when OpTable.IsArithmetic(arithmetic):
                stack[target] = first;
                break;
            case var comparison when OpTable.IsComparison(comparison):
                next = first.IsTruthy == (instruction.C != 0) ? instruction.Target : next;
                break;
            case OpCode.IteratorPrepare:
                next = instruction.Target;
                break;
            case OpCode.Close or OpCode.Return:
                // More variables may be open. An open list of results ends where the handler's window began.
                next = frame.Pc;
                break;
            case OpCode.Concat:
                stack[window - 2] = first;
                int depth = context.Fiber.Depth;
                if (Concatenation.Join(context, target, window - 1) != JitResult.Ok)
                {
                    return Leave(context, depth, context.Top);
                }

                frame = ref context.Fiber.Top;
                break;
            case OpCode.SetUpvalueField or OpCode.SetField or OpCode.SetItem or OpCode.SetIndex or OpCode.SetCell or OpCode.SetUpvalue
                or OpCode.ToBeClosed:
                break;
            default:
                throw Unhandled.Case(instruction.Op);
        }

        frame.Pc = next;
        frame.State = FrameState.Ready;
        return JitResult.Ok;
    }

    /// <summary>
    /// Leaves the interpreted frame at <paramref name="depth"/> calling into a window, below the frames that its callee recorded.
    /// </summary>
    public static JitResult Leave(JitContext context, int depth, int window)
    {
        Fiber fiber = context.Fiber;
        fiber.Settle(depth);
        fiber.Frames[depth - 1].State = FrameState.Calling;
        fiber.Frames[depth - 1].Top = window;
        return context.Result;
    }
}
