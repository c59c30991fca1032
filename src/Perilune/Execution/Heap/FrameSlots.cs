using Perilune.Bytecode;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Which slots of a recorded frame hold values. The others hold whatever an earlier instruction or frame left there.</summary>
internal static class FrameSlots
{
    /// <summary>The slot after the last one that the frame may be using.</summary>
    public static int End(in ResumePoint frame)
    {
        if (frame.Function is not Closure closure)
        {
            return frame.State == FrameState.Calling ? frame.Top : Math.Max(frame.Base, frame.Top);
        }

        Prototype prototype = closure.Function.Prototype;
        Instruction instruction = prototype.Code[frame.Pc];
        bool isCalling = frame.State == FrameState.Calling;
        return isCalling && instruction.Op is OpCode.Call or OpCode.TailCall or OpCode.IteratorCall or OpCode.Concat ? frame.Top
            : Math.Max(frame.Base + prototype.RegisterCount, OpTable.TakesOpenList(instruction) ? frame.Top : 0);
    }

    /// <summary>The first extra argument of a closure. They end at the frame's base.</summary>
    public static int FirstVararg(in ResumePoint frame, Closure closure) =>
        closure.Function.IsVararg ? frame.Window + 1 + closure.Function.ParameterCount : frame.Base;

    /// <summary>Whether a register below <see cref="End"/> is in scope, or may still be read.</summary>
    public static bool IsLive(in ResumePoint frame, Prototype prototype, int register)
    {
        Instruction instruction = prototype.Code[frame.Pc];
        return Liveness.Of(prototype).IsLive(frame.Pc, register)
            || (OpTable.TakesOpenList(instruction) && register >= prototype.Code[frame.Pc - 1].A && frame.Base + register < frame.Top)
            || (instruction.Op == OpCode.Self && frame.State == FrameState.Calling && register == instruction.A + 1);
    }
}
