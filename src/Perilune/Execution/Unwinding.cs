using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>What happens to an error: its message handler runs on top of the frames that raised it, and then they are dropped.</summary>
internal static class Unwinding
{
    /// <summary>The step at which a catching extern is resumed after one of the variables that it closes.</summary>
    public const int Closed = -3;

    private const int Allowance = 20;

    // A handler that fails is called again for its own error, as in reference Lua, but not for ever.
    private const int MaxNestedHandlers = 20;

    private static readonly Extern HandlerCaller = new(CallHandler, ExternTraits.Hidden);

    public static bool IsHandlerCaller(in ResumePoint frame) => frame.Function == HandlerCaller;

    /// <summary>
    /// Takes the pending error one step on. Panic means that nothing in the fiber catches it: it keeps its frames and the error.
    /// </summary>
    public static JitResult Propagate(VirtualMachine machine, Fiber fiber)
    {
        JitContext context = machine.Context;
        Fault fault = context.Fault;
        context.Fault = default;
        Value error = ErrorMessages.Compose(machine, fiber, fault);
        int catcher = fiber.Depth - 1, handlers = 0;
        for (; catcher >= 0 && !Catches(fiber.Frames[catcher]); catcher--)
        {
            handlers += IsHandlerCaller(fiber.Frames[catcher]) ? 1 : 0;
        }

        if (catcher >= 0 && fault.Kind != FaultKind.Handled
            && (((Extern)fiber.Frames[catcher].Function).Traits & ExternTraits.HasHandler) != 0)
        {
            machine.HandlerAllowance = Allowance;
            int window = fiber.Depth > 0 && fiber.Top.State == FrameState.Calling
                ? Math.Max(fiber.FreeSlot, fiber.Top.Top + 1)
                : fiber.FreeSlot;
            if (handlers < MaxNestedHandlers && context.TryReserve(window + 3 + Extern.Headroom + 1))
            {
                Value[] stack = context.Stack;
                (stack[window], stack[window + 1], stack[window + 2]) = (HandlerCaller, stack[fiber.Frames[catcher].Window + 1], error);
                fiber.HandlerDepth = fiber.HandlerDepth != 0 ? fiber.HandlerDepth : fiber.Depth + 1;
                return context.RequestCall(window, 2);
            }

            error = LuaString.From("error in error handling");
        }
        else if (machine.HandlerAllowance != 0 && fault.Kind == FaultKind.Operation && fault.Text == "stack overflow"
            && IsInHandler(fiber, fiber.Depth))
        {
            error = LuaString.From("error in error handling");
        }

        if (machine.HandlerAllowance != 0 && !IsInHandler(fiber, catcher))
        {
            machine.HandlerAllowance = 0;
            context.Enter(fiber);
        }

        if (catcher < 0)
        {
            fiber.Error = new StrongBox<Value>(error);
            return JitResult.Panic;
        }

        fiber.Unwind(catcher + 1);
        if (fiber.Hook is not null)
        {
            machine.Dispatcher.Switch(fiber);
        }

        return Deliver(context, error);
    }

    /// <summary>
    /// Has the top frame, an extern's that is calling, resumed at <see cref="ExternCall.Failed"/> with an error in slot 0.
    /// </summary>
    public static JitResult Deliver(JitContext context, Value error)
    {
        ref ResumePoint frame = ref context.Fiber.Top;
        frame.Pc = ExternCall.Failed;
        frame.Wanted = 0;
        context.Stack[frame.Window] = error;
        return JitResult.Ok;
    }

    /// <summary>
    /// Closes, for an extern that catches, the variables from a slot of the stack up, with the error in its slot 0. A handler that
    /// fails replaces the error. False if the extern must leave; it is then resumed at <see cref="Closed"/> or
    /// <see cref="ExternCall.Failed"/>.
    /// </summary>
    public static bool CloseFrom(ExternCall call, int slot, bool isYieldable = true)
    {
        while (call.Context.Fiber.HasClosableFrom(slot))
        {
            Closing.PrepareNext(call.Context, call.Window + 2, call.Slot(0));
            if (!(isYieldable ? call.CallBackYieldable(2, 2, 0, Closed) : call.CallBack(2, 2, 0, Closed)))
            {
                return false;
            }
        }

        return true;
    }

    private static bool Catches(in ResumePoint frame) =>
        frame.Function is Extern function && (function.Traits & ExternTraits.Catches) != 0 && frame.State == FrameState.Calling;

    private static bool IsInHandler(Fiber fiber, int depth) =>
        (fiber.HandlerDepth != 0 && fiber.HandlerDepth <= depth) || (fiber.Resumer is { } resumer && IsInHandler(resumer, resumer.Depth));

    private static JitResult CallHandler(ExternCall call) =>
        call.Step == 0 && !call.CallBack(1, 1, 1, step: 1) ? call.Leave : call.Context.Panic(new Fault(FaultKind.Handled, call.Slot(1)));
}
