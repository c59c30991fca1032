using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

// Switching between a coroutine and its resumer.
internal sealed partial class CallDispatcher
{
    /// <summary>Passes control, and the values in the request's window, to a suspended fiber that has room for them.</summary>
    private JitResult Resume(Fiber resumer, Fiber fiber)
    {
        JitContext context = _context;
        int count = context.RequestCount;
        Slots.Copy(resumer.Stack, context.RequestWindow, fiber.Stack, fiber.Depth == 0 ? 1 : fiber.Top.Top, count);
        resumer.Status = FiberStatus.Normal;
        fiber.Status = FiberStatus.Running;
        fiber.Resumer = resumer;
        fiber.Nesting = resumer.Nesting + resumer.Callbacks + 1;
        Switch(fiber);
        context.ResultCount = count;
        return fiber.Depth == 0 ? context.RequestCall(0, count) : GoOnAfterSwitch(fiber);
    }

    /// <summary>Does at once what the next two turns would, if the extern that switched only hands the values on to a closure.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JitResult GoOnAfterSwitch(Fiber fiber)
    {
        if (fiber.Depth < 2 || fiber.Top.Pc != ExternCall.Forward || fiber.Frames[fiber.Depth - 2].Function.Kind != Kinds.Closure
            || _context.NativeLimit == nuint.MaxValue)
        {
            return JitResult.Ok;
        }

        _context.ResultCount += fiber.Top.Top - fiber.Top.Window;
        fiber.Depth--;
        return RunClosure(fiber);
    }

    private JitResult ReturnToResumer(Fiber fiber, FiberStatus status, int first, int count)
    {
        JitContext context = _context;
        Fiber resumer = fiber.Resumer!;
        fiber.Status = status;
        fiber.Resumer = null;
        resumer.Status = FiberStatus.Running;
        Switch(resumer);
        int window = resumer.Top.Top;
        if (window + count + Extern.Headroom > context.StackSize && !context.TryReserve(window + count + Extern.Headroom))
        {
            return Unwinding.Deliver(context, LuaString.From("too many results to resume"));
        }

        Slots.Copy(fiber.Stack, first, resumer.Stack, window, count);
        context.ResultCount = count;
        return JitResult.Ok;
    }
}
