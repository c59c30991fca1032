using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Unwinding that no script can catch, for cancellation, disposal and limits.</summary>
/// <remarks>
/// Every frame of a chain of coroutines is dropped at once, so no <c>pcall</c> or message handler is left to see the error.
/// Each fiber gets one frame instead, which closes its variables and then fails, passing the error on to the resumer's.
/// A close handler may wait, and one that fails replaces the error. Aborting again abandons the handler that is running.
/// </remarks>
internal static class Aborting
{
    private static readonly Extern Closer = new(CloseAndFail, ExternTraits.Catches | ExternTraits.Hidden);

    /// <summary>Aborts a chain whose frames are all recorded. The dispatcher must then continue its innermost fiber.</summary>
    public static void Begin(Fiber innermost, Value error)
    {
        innermost.Pending = null;
        innermost.Error = null;
        innermost.Status = FiberStatus.Running;
        for (Fiber? fiber = innermost; fiber is not null; fiber = fiber.Resumer)
        {
            fiber.Unwind(0);
            fiber.Stack[0] = error;
            ref ResumePoint frame = ref fiber.Push(Closer, 0, 1);
            frame.Pc = ExternCall.Failed;
            frame.Top = 1;
            frame.Wanted = 0;
            frame.State = fiber == innermost ? FrameState.Ready : FrameState.Calling;
        }
    }

    /// <summary>Aborts a chain without running any more of its code.</summary>
    public static void Kill(Fiber innermost, Value error)
    {
        for (Fiber? fiber = innermost; fiber is not null; fiber = fiber.Resumer)
        {
            fiber.Closables = null;
        }

        Begin(innermost, error);
    }

    /// <summary>Makes a chain dead on the spot, whatever state its frames are in, and lets go of all that it holds.</summary>
    public static void Discard(Fiber innermost)
    {
        for (Fiber? fiber = innermost, resumer; fiber is not null; fiber = resumer)
        {
            fiber.Unwind(0);
            (resumer, fiber.Resumer, fiber.Closables, fiber.Pending, fiber.Callbacks, fiber.Catchers) =
                (fiber.Resumer, null, null, null, 0, 0);
            (fiber.Status, fiber.Error) = (FiberStatus.Dead, new(ScheduledFiber.CancelledError));
            (fiber.Stack, fiber.Frames) = (new Value[2 + Extern.Headroom], new ResumePoint[1]);
        }
    }

    /// <summary>Whether the chain that a fiber belongs to is running its close handlers after an abort.</summary>
    public static bool IsUnderWay(Fiber fiber)
    {
        while (fiber.Resumer is { } resumer)
        {
            fiber = resumer;
        }

        return fiber.Depth > 0 && fiber.Frames[0].Function == Closer;
    }

    /// <summary>
    /// Gives the frames of a root that has failed, for its traceback. If it has variables to close, as <c>pcall</c> would,
    /// they are a copy and the dispatcher must continue the root.
    /// </summary>
    public static Fiber AfterFailure(Fiber root)
    {
        if (!root.HasClosableFrom(0))
        {
            return root;
        }

        var frames = new Fiber { Frames = root.Frames[..root.Depth], Depth = root.Depth };
        Begin(root, root.Error!.Value);
        return frames;
    }

    /// <summary>
    /// Aborts the chain that was running when an exception left the dispatcher, as one from a stream of the host's may.
    /// Its frames were not all recorded, so nothing in it can go on.
    /// </summary>
    public static RunOutcome AfterException(VirtualMachine machine, Exception exception)
    {
        Fiber fiber = machine.Dispatcher.LastFiber!;
        (machine.Context.Suspension, machine.Context.ReplayToken) = (default, 0);
        Begin(fiber, HostErrors.MessageFor(machine, exception, LuaString.From(exception.Message)));
        return machine.Dispatcher.Continue(fiber);
    }

    private static JitResult CloseAndFail(ExternCall call) =>
        Unwinding.CloseFrom(call, 0, isYieldable: false) ? call.Context.Panic(new Fault(FaultKind.Handled, call.Slot(0))) : call.Leave;
}
