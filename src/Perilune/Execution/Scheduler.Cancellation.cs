using Perilune.Runtime;

namespace Perilune.Execution;

// Ending fibers early: for a script, for the host from any thread, at a limit and at disposal.
internal sealed partial class Scheduler
{
    /// <summary>Cancelled with the running fiber, and at the time limit. Pass it to the .NET operations that the fiber starts.</summary>
    public CancellationToken CancellationToken
    {
        get
        {
            CancellationTokenSource source =
                Current is null ? machine.SynchronousCalls.CancellationSource : Current.CancellationSource ??= new();
            machine.Limiter?.CancelWhenLate(source);
            TaskOperation.CancelQuietly(SourceToFire);
            return source.Token;
        }
    }

    /// <summary>The token source of the running fiber, if the host has cancelled that. Any thread may ask.</summary>
    private CancellationTokenSource? SourceToFire
    {
        get
        {
            // Of a thread that cancels and one that makes the source, at least one sees what the other did.
            Interlocked.MemoryBarrier();
            if (Current is not { CancellationSource: { } source } fiber)
            {
                return null;
            }

            // If that was the fresh source of the close handlers, the cancellation is now seen to have begun.
            Interlocked.MemoryBarrier();
            return _isHalted || (fiber.Cancellation != Cancellation.Begun && IsCancelledByHost(fiber)) ? source : null;
        }
    }

    /// <summary>Has a fiber aborted at its next turn, which comes first. A running one is aborted at its next wait or interrupt.</summary>
    public void Cancel(ScheduledFiber fiber)
    {
        if (fiber.Progress == Progress.Ended || fiber.Cancellation != Cancellation.None)
        {
            return;
        }

        fiber.Cancellation = Cancellation.Requested;
        if (fiber.Progress == Progress.Running)
        {
            machine.Context.Interrupt();
            return;
        }

        if (fiber.Progress == Progress.Parked)
        {
            EndWait(fiber);
        }

        _queue.AddUrgent(fiber);
    }

    /// <summary>Cancels all the fibers of a scope, running or not. Any thread may call it.</summary>
    public void CancelScope(FiberScope scope)
    {
        scope.IsCancelled = true;
        AnnounceCancellation();
        TaskOperation.CancelQuietly(SourceToFire);
    }

    /// <summary>Cancels every fiber, and every new one until <see cref="StopCancellingAll"/>. Any thread may call it.</summary>
    public void CancelAll()
    {
        _isCancellingAll = true;
        AnnounceCancellation();

        // The state may be waiting for this thread to finish, so the token's callbacks, which might use the state, run on another.
        if (SourceToFire is { } source)
        {
            TaskOperation.CancelElsewhere(source);
        }
    }

    public void StopCancellingAll() => _isCancellingAll = false;

    /// <summary>Stops the running code soon, and starts no more, for disposal or for Ctrl-C. Any thread may call it.</summary>
    public void Halt()
    {
        _quantum?.Close();
        _isHalted = true;
        machine.Context.Interrupt();
        TaskOperation.CancelQuietly(SourceToFire);
    }

    /// <summary>Abandons every fiber, without running any Lua code.</summary>
    public void AbandonAll()
    {
        ScheduledFiber[] abandoned = _live.ToArray();
        _live.Clear();
        _isHalted = false;
        foreach (ScheduledFiber fiber in abandoned)
        {
            if (fiber.Progress == Progress.Parked)
            {
                EndWait(fiber);
            }

            fiber.MarkEnded();
        }

        foreach (ScheduledFiber fiber in abandoned)
        {
            CancelOperations(fiber);
        }
    }

    /// <summary>Ends every fiber as cancelled, without running any Lua code.</summary>
    public void DiscardAll()
    {
        while (_live is [.., var fiber])
        {
            if (fiber.Progress == Progress.Parked)
            {
                EndWait(fiber);
            }

            fiber.MarkEnded();
            CancelOperations(fiber);
            Aborting.Discard(fiber.Innermost);
            fiber.Cancellation = Cancellation.Begun;
            End(fiber, 0);
        }

        _queue.Clear();
        machine.SynchronousCalls.CancelOperations();
    }

    private static void CancelOperations(ScheduledFiber fiber)
    {
        if (fiber.Innermost.Pending is { TimedOut: false } operation)
        {
            operation.Cancel();
        }

        // Close handlers that wait get a fresh token.
        CancellationTokenSource? source = fiber.CancellationSource;
        fiber.CancellationSource = null;
        TaskOperation.CancelQuietly(source);
    }

    private bool IsCancelledByHost(ScheduledFiber fiber) => _isCancellingAll || fiber.Scope is { IsCancelled: true };

    private bool IsCancellationDue(ScheduledFiber fiber) =>
        fiber.Cancellation == Cancellation.Requested || (fiber.Cancellation == Cancellation.None && IsCancelledByHost(fiber));

    /// <summary>One search of the live fibers serves all the scopes that are cancelled before it.</summary>
    private void AnnounceCancellation()
    {
        if (Interlocked.Exchange(ref _isSearchPosted, 1) == 0)
        {
            Mailbox.Post(static (scheduler, _) => ((Scheduler)scheduler).CancelForHost(), this, null);
        }

        machine.Context.Interrupt();
    }

    private void CancelForHost()
    {
        Interlocked.Exchange(ref _isSearchPosted, 0);
        foreach (ScheduledFiber fiber in _live)
        {
            if (IsCancelledByHost(fiber))
            {
                Cancel(fiber);
            }
        }
    }
}
