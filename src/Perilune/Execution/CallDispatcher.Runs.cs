using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Why the dispatcher gave control back.</summary>
internal enum RunOutcome
{
    /// <summary>
    /// The root fiber returned. Its results are at the start of its stack, and <see cref="JitContext.ResultCount"/> says how many.
    /// </summary>
    Finished,

    /// <summary>The root fiber ended with its <see cref="Fiber.Error"/>.</summary>
    Failed,

    /// <summary><see cref="JitContext.Fiber"/> waits for its <see cref="Fiber.Pending"/> operation, and its resumers with it.</summary>
    Waiting,

    /// <summary>An interrupt stopped <see cref="JitContext.Fiber"/>, which can be continued at any time.</summary>
    Paused,

    /// <summary>A limit is reached. The root fiber and all that it had resumed are dead.</summary>
    OverLimit,
}

// The ways in from outside: the scheduler and the host start, wake and continue fibers, perhaps from inside another run.
internal sealed partial class CallDispatcher
{
    /// <summary>A heap pass cannot see the compiled frames under a nested run. So under a memory limit, deeper runs have none.</summary>
    private const int MaxUnmeasuredRuns = 2;

    private AllocationMeter? _meter;

    /// <summary>Starts a root fiber, whose stack holds a function and its arguments.</summary>
    public RunOutcome Start(Fiber fiber, int arguments)
    {
        fiber.Status = FiberStatus.Running;
        return Run(fiber, _context.RequestCall(0, arguments));
    }

    /// <summary>Continues a fiber that was paused.</summary>
    public RunOutcome Continue(Fiber fiber) => Run(fiber, _context.RequestContinue());

    /// <summary>Replays the extern that a parked fiber waits in, because the operation with this token is complete.</summary>
    public RunOutcome Wake(Fiber fiber, long token)
    {
        if (fiber.Depth == 0 || fiber.Top.State != FrameState.Waiting)
        {
            throw machine.Stop("a fiber was woken that has no resume point for a wait");
        }

        if (token == 0 || fiber.Pending?.Token != token)
        {
            throw machine.Stop($"a fiber was woken with the unknown, stale or used token {token}");
        }

        _context.ReplayToken = token;
        return Continue(fiber);
    }

    /// <summary>Raises an error in a fiber that is parked or paused, abandoning what it waits for.</summary>
    public RunOutcome Raise(Fiber fiber, in Fault fault)
    {
        fiber.Pending = null;
        return Run(fiber, _context.Panic(fault));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private RunOutcome Run(Fiber fiber, JitResult result)
    {
        machine.ThrowIfStopped();
        return Nesting == 0 ? RunOutermost(fiber, result) : RunNested(fiber, result);
    }

    /// <summary>Every call by the host pays for this. A handler keeps locals out of registers, so the work is in other methods.</summary>
    private RunOutcome RunOutermost(Fiber fiber, JitResult result)
    {
        RunOutcome outcome;
        try
        {
            outcome = BeginOutermost(fiber, result);
        }
        catch (Exception exception) when (IsLimit(exception))
        {
            return EndOutermost(RunOutcome.Finished, hasLostFrames: true);
        }
        catch (Exception exception)
        {
            if (exception is InternalErrorException error)
            {
                machine.Stop(error);
            }

            EndRun();
            _meter!.EndTurn();
            machine.Limiter?.EndTurn();
            throw;
        }

        return EndOutermost(outcome, hasLostFrames: false);
    }

    /// <summary>Compiled code that just returns never enters the loop.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private RunOutcome BeginOutermost(Fiber fiber, JitResult result)
    {
        JitContext context = _context;
        (Nesting, _nativeLimit) = (1, JitContext.NativePosition - NativeBudget);
        (_meter ??= machine.Heap.Meter).BeginTurn();
        machine.Limiter?.BeginTurn();
        Switch(fiber);
        if (fiber.Depth == 0 && !context.Invalidated && context.Budget >= 0
            && Closure.In(fiber.Stack[0]) is { Function.Entry: { } entry } closure
            && HasRoomForCompiledCode(context.RequestCount, closure.Function))
        {
            context.Result = JitResult.Ok;
            result = AfterCompiledCode(fiber, 0, 0, isTail: false, entry(context, closure, 0, context.RequestCount));
        }

        if (result != JitResult.Ok)
        {
            return Loop(result);
        }

        fiber.Status = FiberStatus.Dead;
        return RunOutcome.Finished;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private RunOutcome EndOutermost(RunOutcome outcome, bool hasLostFrames)
    {
        EndRun();
        _meter!.EndTurn();
        machine.Tiers.EndTurn();
        if (machine.Limiter is not { } limiter)
        {
            return outcome;
        }

        limiter.EndTurn();
        return Conclude(limiter, outcome, hasLostFrames);
    }

    /// <summary>A nested run shares the outer one's native budget, and so has little or none: its calls go through the loop.</summary>
    private RunOutcome RunNested(Fiber fiber, JitResult result)
    {
        (Fiber outer, bool sawBefore, nuint outerLimit) = (_context.Fiber, _sawInvalidation, _nativeLimit);
        if (Nesting >= MaxUnmeasuredRuns && machine.Limiter is { LimitsMemory: true })
        {
            _nativeLimit = JitContext.NativePosition;
        }

        _sawInvalidation = false;
        Nesting++;
        try
        {
            Switch(fiber);
            RunOutcome outcome = Loop(result);
            return machine.Limiter is { } limiter ? Conclude(limiter, outcome, hasLostFrames: false) : outcome;
        }
        catch (Exception exception) when (IsLimit(exception))
        {
            return Conclude(machine.Limiter!, RunOutcome.OverLimit, hasLostFrames: true);
        }
        catch (InternalErrorException error)
        {
            machine.Stop(error);
            throw;
        }
        finally
        {
            EndRun();
            _context.Invalidated |= _sawInvalidation;
            (_sawInvalidation, _nativeLimit) = (sawBefore, outerLimit);
            Switch(outer);
            machine.Limiter?.RenewInterrupt();
        }
    }

    /// <summary>Running out of .NET's memory loses frames as a <see cref="QuotaException"/> does, so it is a limit for any state.</summary>
    private bool IsLimit(Exception exception)
    {
        if (exception is OutOfMemoryException)
        {
            (machine.Limiter ?? machine.SetLimits(null, null)).Exceed(isTime: false);
        }

        return exception is QuotaException or OutOfMemoryException && machine.IsOverLimit;
    }

    private static RunOutcome Conclude(Limiter limiter, RunOutcome outcome, bool hasLostFrames)
    {
        if (!limiter.IsExceeded)
        {
            return outcome;
        }

        limiter.Stop(hasLostFrames);
        return RunOutcome.OverLimit;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndRun()
    {
        (_context.Result, _context.Resumed) = (JitResult.Ok, null);
        Nesting--;
        if (LastFiber != _context.Fiber)
        {
            LastFiber = _context.Fiber;
        }
    }

    /// <summary>The fiber that was running when the last run ended: the one to wake or continue.</summary>
    public Fiber? LastFiber { get; private set; }
}
