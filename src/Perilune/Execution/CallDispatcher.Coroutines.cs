using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

// Switching between a coroutine and its resumer.
internal sealed partial class CallDispatcher
{
    /// <summary>
    /// Ends an extern by passing control, and some of its slots, to a suspended fiber that has room for them. What that yields or
    /// returns arrives at <paramref name="resultSlot"/>.
    /// </summary>
    /// <remarks>
    /// A fiber in compiled code is called directly, like any compiled callee, and the resumer stays on the native stack. If the fiber
    /// needs the dispatcher for anything but yielding, the resumer leaves too, and passes the fiber's result upward.
    /// </remarks>
    public JitResult Resume(ExternCall call, Fiber fiber, int first, int count, int resultSlot, int step)
    {
        JitContext context = _context;
        Fiber resumer = context.Fiber;
        Slots.Copy(context.Stack, call.Window + first, fiber.Stack, fiber.Depth == 0 ? 1 : fiber.Top.Top, count);
        resumer.Status = FiberStatus.Normal;
        fiber.Status = FiberStatus.Running;
        fiber.Resumer = resumer;
        fiber.Nesting = resumer.Nesting + resumer.Callbacks + 1;
        Switch(fiber);
        context.ResultCount = count;
        JitResult result = fiber.Depth == 0 ? StartCompiled(fiber, count)
            : PopSwitch(fiber) ? RunCompiled(fiber)
            : context.RequestContinue();
        Switch(resumer);

        bool hasYielded = result == JitResult.Call && context.Request == CallRequest.Yield;
        (first, count) = hasYielded ? (context.RequestWindow, context.RequestCount) : (0, context.ResultCount);
        int window = call.Window + resultSlot;
        if (!(hasYielded || result == JitResult.Ok) || context.Resumed is not null || step != ExternCall.Forward
            || window + count + Extern.Headroom > context.StackSize)
        {
            context.Resumed ??= fiber;
            call.AwaitFiber(resultSlot, step);
            return result == JitResult.Ok ? context.RequestContinue() : result;
        }

        fiber.HandBack(hasYielded ? FiberStatus.Suspended : FiberStatus.Dead);
        Slots.Copy(fiber.Stack, first, context.Stack, window, count);
        (context.Result, context.HasLeftCompiledCode) = (JitResult.Ok, false);
        return call.ReturnSlots(resultSlot + count);
    }

    private JitResult StartCompiled(Fiber fiber, int count) =>
        Closure.In(fiber.Stack[0]) is { Function.Entry: { } entry } closure && HasRoomForCompiledCode(count, closure.Function)
            ? AfterCompiledCode(fiber, 0, 0, isTail: false, entry(_context, closure, 0, count))
            : _context.RequestCall(0, count);

    /// <summary>Resumes one frame after another, while each has compiled code waiting. On Ok the fiber has returned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JitResult RunCompiled(Fiber fiber)
    {
        JitResult result;
        do
        {
            ref ResumePoint frame = ref fiber.Top;
            if (frame.Function.Kind != Kinds.Closure || CodeAfterCall(ref frame) is not { } entry)
            {
                return _context.RequestContinue();
            }

            result = EnterAfterCall(fiber, ref frame, entry);
        }
        while (result == JitResult.Ok && fiber.Depth > 0);
        return result;
    }

    /// <summary>Finishes the extern that switched, if it only hands the values on to a closure and nothing has to come first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool PopSwitch(Fiber fiber)
    {
        ref ResumePoint top = ref fiber.Top;
        if (fiber.Depth < 2 || top.Pc != ExternCall.Forward || fiber.Frames[fiber.Depth - 2].Function.Kind != Kinds.Closure
            || _context.NativeLimit == nuint.MaxValue)
        {
            return false;
        }

        _context.ResultCount += top.Top - top.Window;
        fiber.Depth--;
        return true;
    }

    private JitResult ReturnToResumer(Fiber fiber, FiberStatus status, int first, int count)
    {
        JitContext context = _context;
        Fiber resumer = fiber.Resumer!;
        fiber.HandBack(status);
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
