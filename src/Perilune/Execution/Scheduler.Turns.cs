using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

// One turn of one fiber: how it begins, what interrupts it, and what follows from the way it ends.
internal sealed partial class Scheduler
{
    /// <summary>Runs a fiber, which was taken from the queue, until it waits, ends or is paused.</summary>
    public void RunTurn(ScheduledFiber fiber)
    {
        ExecutionContext? outer = ExecutionContext.Capture();
        if (outer is null)
        {
            RunTurnWithFlow(fiber);
            return;
        }

        ExecutionContext own = fiber.Flow!;
        if (own != outer)
        {
            ExecutionContext.Restore(own);
        }

        Progress from = fiber.Progress;
        (fiber.Progress, Current) = (Progress.Running, fiber);
        try
        {
            RunOutcome outcome = Enter(fiber, from);
            while (Settle(fiber, outcome) is { } next)
            {
                outcome = next;
            }
        }
        finally
        {
            Current = null;
            ExecutionContext? after = ExecutionContext.Capture();
            if (after != own && after is not null && fiber.Progress != Progress.Ended)
            {
                fiber.Flow = after;
            }

            if (after != outer)
            {
                ExecutionContext.Restore(outer);
            }
        }
    }

    /// <summary>The scheduler's part in serving an interrupt. False to pause the running fiber.</summary>
    public bool ServeInterrupt()
    {
        if (CanWait)
        {
            return !_isHalted && !IsCancellationDue(Current!) && _slices is not { IsActive: true, IsOver: true }
                && _quantum is not { IsOver: true };
        }

        // Native frames of the host lie under a synchronous call, so it cannot pause. It must end before its caller can.
        if (_isHalted)
        {
            Aborting.Kill(machine.Context.Fiber, ScheduledFiber.CancelledError);
        }
        else if (Current is not null && IsCancellationDue(Current) && !Aborting.IsUnderWay(machine.Context.Fiber))
        {
            Aborting.Begin(machine.Context.Fiber, ScheduledFiber.CancelledError);
        }

        return true;
    }

    /// <summary>A synchronous call has ended. It may have used up an interrupt that its caller needs too.</summary>
    public void RenewInterrupt()
    {
        if (_isHalted || (Current is not null && (IsCancellationDue(Current) || _quantum is { IsOver: true })))
        {
            machine.Context.Interrupt();
        }
    }

    /// <summary>For a thread that has suppressed the flow of ambient values, whose own cannot be captured and put back.</summary>
    private void RunTurnWithFlow(ScheduledFiber fiber) => ExecutionContext.Run(fiber.Flow!, _ => RunTurn(fiber), null);

    private void RunTurnOrPart(ScheduledFiber fiber)
    {
        RunTurn(fiber);
        if (fiber.Progress == Progress.Paused && MayRun && _quantum is { IsOver: true })
        {
            Preempted = fiber;
        }
        else if (fiber.Progress == Progress.Paused)
        {
            _queue.AddUrgent(fiber);
        }
    }

    private RunOutcome Enter(ScheduledFiber fiber, Progress from)
    {
        try
        {
            return IsCancellationDue(fiber)
                && (IsCancelledByHost(fiber) || fiber.Innermost.Pending is not { MustBeCollected: true }) ? Abort(fiber)
                : fiber.Break is not null ? RaiseBreak(fiber)
                : from == Progress.New ? machine.Dispatcher.Start(fiber.Root, fiber.ArgumentCount)
                : from == Progress.Woken ? machine.Dispatcher.Wake(fiber.Innermost, fiber.Innermost.Pending!.Token)
                : machine.Dispatcher.Continue(fiber.Innermost);
        }
        catch (Exception exception) when (fiber.Scope is not null && exception is not InternalErrorException)
        {
            // Other calls of the host share this thread, so only the fiber's own may fail.
            return Aborting.AfterException(machine, exception);
        }
    }

    /// <summary>Acts on the way that a run ended. Null if the turn is over; otherwise the fiber ran on, and that is how it ended.</summary>
    private RunOutcome? Settle(ScheduledFiber fiber, RunOutcome outcome)
    {
        fiber.Innermost = machine.Dispatcher.LastFiber!;
        switch (outcome)
        {
            case RunOutcome.OverLimit:
                fiber.Progress = Progress.Paused;
                return null;
            case RunOutcome.Waiting or RunOutcome.Paused when IsCancellationDue(fiber):
                return Abort(fiber);

            // A host function has seen its token fire, and so may have returned or thrown early.
            case RunOutcome.Finished or RunOutcome.Failed
                when fiber.CancellationSource is { IsCancellationRequested: true } && fiber.Cancellation != Cancellation.Begun:
                fiber.Progress = _isHalted ? Progress.Paused : Progress.Running;
                return _isHalted ? null : Abort(fiber);
            case RunOutcome.Waiting:
                Park(fiber, fiber.Innermost.Pending!);
                return null;
            case RunOutcome.Paused:
                fiber.Progress = Progress.Paused;
                return null;
            case RunOutcome.Failed when fiber.FailedFrames is null:
                fiber.FailedFrames = Aborting.AfterFailure(fiber.Root);
                if (!fiber.HasFailed)
                {
                    return machine.Dispatcher.Continue(fiber.Root);
                }

                break;
        }

        End(fiber, outcome == RunOutcome.Finished ? machine.Context.ResultCount : 0);
        return null;
    }

    private RunOutcome Abort(ScheduledFiber fiber)
    {
        fiber.Cancellation = Cancellation.Begun;
        Interlocked.MemoryBarrier();
        CancelOperations(fiber);
        Aborting.Begin(fiber.Innermost, ScheduledFiber.CancelledError);
        return machine.Dispatcher.Continue(fiber.Innermost);
    }

    private RunOutcome RaiseBreak(ScheduledFiber fiber)
    {
        var fault = new Fault(FaultKind.Value, fiber.Break);
        fiber.Break = null;
        CancelOperations(fiber);
        return machine.Dispatcher.Raise(fiber.Innermost, fault);
    }
}
