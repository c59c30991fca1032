using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

internal enum Progress : byte
{
    /// <summary>Queued, and not started.</summary>
    New,

    /// <summary>Queued, because its operation is complete.</summary>
    Woken,

    /// <summary>Queued, because its time slice ended.</summary>
    Paused,
    Running,
    Parked,
    Ended,
}

internal enum Cancellation : byte
{
    None,
    Requested,

    /// <summary>Its frames are gone. Its close handlers run, or have run.</summary>
    Begun,
}

/// <summary>What the scheduler runs: a root fiber with the chain of coroutines that it has resumed. Scripts hold it as a handle.</summary>
internal sealed class ScheduledFiber(IScheduler scheduler, Fiber root, int arguments) : Userdata(null), IWaiter
{
    /// <summary>The error of a cancelled fiber. Its identity tells it from a script's equal string.</summary>
    public static readonly LuaString CancelledError = LuaString.Literal("cancelled"u8);

    public Fiber Root { get; } = root;

    /// <summary>The end of the chain: the fiber to wake or continue.</summary>
    public Fiber Innermost { get; set; } = root;

    /// <summary>How many values follow the function in the root's stack at the start.</summary>
    public int ArgumentCount { get; } = arguments;

    /// <summary>It holds nothing of any one wait, so a fiber that yields in each frame of a game allocates nothing.</summary>
    public YieldOperation Yield => field ??= new YieldOperation();

    public Value[] Results { get; set; } = Slots.None;

    public Progress Progress { get; set; }

    public Cancellation Cancellation { get; set; }

    /// <summary>An error to raise in it at its next turn.</summary>
    public LuaString? Break { get; set; }

    /// <summary>Whether it has run for a whole time slice since it last waited.</summary>
    public bool IsGreedy { get; set; }

    /// <summary>Whether someone has seen its failure, or is sure to.</summary>
    public bool IsObserved { get; set; }

    /// <summary>Whether the script dropped the handle at once, so that nobody can join it.</summary>
    public bool IsDetached { get; set; }

    /// <summary>Its place among the live fibers.</summary>
    public int Index { get; set; }

    /// <summary>Its place in the timer heap; -1 if its wait has no timeout.</summary>
    public int TimerIndex { get; set; } = -1;

    /// <summary>The host's call that it descends from.</summary>
    public FiberScope? Scope { get; init; }

    /// <summary>Where it goes on after a wait; see <see cref="Homes"/>.</summary>
    public object? Home { get; init; }

    /// <summary>Its ambient values between turns; null once it has ended.</summary>
    public ExecutionContext? Flow { get; set; } = AmbientValues.Capture();

    /// <summary>Where the asynchronous host functions that it calls go on. Made when first needed.</summary>
    public FiberContext? Context { get; set; }

    /// <summary>The frames as they were at an uncaught error, for the traceback.</summary>
    public Fiber? FailedFrames { get; set; }

    /// <summary>What to complete when it ends.</summary>
    public List<PendingOperation>? Joiners { get; set; }

    /// <summary>Cancels the .NET operations that it has started. Made when first needed.</summary>
    public CancellationTokenSource? CancellationSource { get; set; }

    public bool HasFailed => Root.Error is not null;

    /// <summary>Whether it ended by cancellation, and no close handler failed.</summary>
    public bool WasCancelled => Cancellation == Cancellation.Begun && Root.Error?.Value.Reference == CancelledError;

    public void MarkEnded()
    {
        (Progress, Flow) = (Progress.Ended, null);
        Context?.Release();
    }

    public void Post(PendingOperation operation) =>
        scheduler.Mailbox.Post(static (fiber, state) => ((ScheduledFiber)fiber).Wake((PendingOperation)state!), this, operation);

    public void Wake(PendingOperation operation)
    {
        // A completion can arrive after its wait was cancelled or timed out.
        if (Progress == Progress.Parked && Innermost.Pending == operation)
        {
            scheduler.Unpark(this);
        }
    }

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(Root);
        tracer.Reach(Innermost);
        Innermost.Pending?.Trace(tracer);
        tracer.Charge(16L * Results.Length);
        for (int index = 0; FailedFrames != Root && index < FailedFrames?.Depth; index++)
        {
            tracer.Reach(FailedFrames.Frames[index].Function);
        }

        foreach (Value value in Results)
        {
            tracer.Reach(value);
        }
    }
}
