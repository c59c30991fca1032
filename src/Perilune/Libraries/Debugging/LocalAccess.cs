using Perilune.Bytecode;
using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>debug.getlocal</c> and <c>debug.setlocal</c>.</summary>
/// <remarks>
/// The locals in scope fill the first registers in order, so the local n is the register n - 1, and temporaries follow.
/// Some registers are used without a test of what they hold, and a write to one of those is refused.
/// </remarks>
internal static class LocalAccess
{
    private static readonly LuaString Vararg = LuaString.Literal("(vararg)"u8);
    private static readonly LuaString Temporary = LuaString.Literal("(temporary)"u8);
    private static readonly LuaString ExternTemporary = LuaString.Literal("(C temporary)"u8);

    private enum Use
    {
        Ordinary,

        /// <summary>Nothing reads the slot again, so what it holds is stale.</summary>
        Dead,

        /// <summary>The engine relies on what the slot holds.</summary>
        Trusted,

        /// <summary>The slot of a generic loop's closing value, which holds the engine's cursor instead.</summary>
        Cursor,
    }

    public static JitResult Get(ExternCall call)
    {
        (Fiber fiber, int first) = DebugLibrary.Target(call);
        if (!call.CheckInteger(first + 1, out long number))
        {
            return JitResult.Panic;
        }

        if (call[first].IsFunction)
        {
            Prototype? prototype = call[first].Is(out Closure? closure) ? closure.Function.Prototype : null;
            return call.Return(number >= 1 && number <= prototype?.ParameterCount ? prototype.Locals[number - 1].Name : null);
        }

        if (!CheckLevel(call, fiber, first, out int index))
        {
            return JitResult.Panic;
        }

        if (Find(fiber, index, number) is not var (name, slot, use))
        {
            return call.Return(Value.Nil);
        }

        Value value = use is Use.Dead or Use.Cursor ? Value.Nil : fiber.Stack[slot];
        return call.Return(name, DebugLibrary.Visible(value.Is(out UpValue? cell) && name != ExternTemporary ? cell.Value : value));
    }

    public static JitResult Set(ExternCall call)
    {
        (Fiber fiber, int first) = DebugLibrary.Target(call);
        if (!call.CheckInteger(first + 1, out long number) || !CheckLevel(call, fiber, first, out int index) || !call.CheckAny(first + 2))
        {
            return JitResult.Panic;
        }

        if (Find(fiber, index, number) is not (var name, var slot, var use and (Use.Ordinary or Use.Dead)))
        {
            return call.Return(Value.Nil);
        }

        if (use == Use.Ordinary)
        {
            Write(call.State, fiber, slot, call[first + 2]);
        }

        return call.Return(name);
    }

    private static bool CheckLevel(ExternCall call, Fiber fiber, int argument, out int index)
    {
        index = -1;
        if (call.CheckInteger(argument, out long level) && (index = CallStack.FrameAt(fiber, level)) < 0)
        {
            call.ArgumentError(argument, "level out of range");
        }

        return index >= 0;
    }

    private static (LuaString Name, int Slot, Use Use)? Find(Fiber fiber, int index, long number)
    {
        ResumePoint frame = fiber.Frames[index];
        int end = FrameSlots.End(frame);
        if (frame.Function is not Closure closure)
        {
            return number >= 1 && number < end - frame.Window ? (ExternTemporary, frame.Window + (int)number, Use.Trusted) : null;
        }

        if (number <= 0)
        {
            int firstVararg = FrameSlots.FirstVararg(frame, closure);
            return number < 0 && number >= firstVararg - frame.Base ? (Vararg, firstVararg - (int)number - 1, Use.Ordinary) : null;
        }

        if (number > end - frame.Base)
        {
            return null;
        }

        Prototype prototype = closure.Function.Prototype;
        int register = (int)number - 1, slot = frame.Base + register;
        LocalVariable? local = VariableNames.LocalAt(prototype, frame.Pc, register);
        return (local?.Name ?? Temporary, slot, UseOf(frame, prototype, register, local is not null, fiber.Stack));
    }

    private static Use UseOf(in ResumePoint frame, Prototype prototype, int register, bool isLocal, Value[] stack)
    {
        if (!FrameSlots.IsLive(frame, prototype, register))
        {
            return Use.Dead;
        }

        Value value = stack[frame.Base + register];
        for (int pc = frame.Pc; pc < prototype.Code.Length; pc++)
        {
            Instruction instruction = prototype.Code[pc];
            int offset = register - instruction.A;
            if (instruction.Op == OpCode.SetList && offset == 0 && !isLocal && value.IsTable)
            {
                return Use.Trusted;
            }

            if (instruction.Op is not (OpCode.ForLoop or OpCode.IteratorLoop) || instruction.Target > frame.Pc)
            {
                continue;
            }

            if (instruction.Op == OpCode.IteratorLoop && offset == 3)
            {
                return Iteration.HasCursor(stack.AsSpan(frame.Base + instruction.A)) ? Use.Cursor : Use.Trusted;
            }

            if (offset is >= 0 and < 3)
            {
                return Use.Trusted;
            }
        }

        return Use.Ordinary;
    }

    private static void Write(GlobalState state, Fiber fiber, int slot, Value value)
    {
        if (fiber.Stack[slot].Is(out UpValue? cell))
        {
            cell.Set(state, value);
        }
        else
        {
            fiber.Stack[slot] = value;
        }

        for (int i = 0; i < fiber.Closables?.Count; i++)
        {
            if (fiber.Closables[i].Slot == slot)
            {
                fiber.Closables[i] = (slot, value);
            }
        }
    }
}
