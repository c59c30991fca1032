using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Parks and wakes the fibers of one state, and runs those that are ready, first come first served.</summary>
/// <remarks>
/// It has no thread of its own: the command, a game loop or an asynchronous call lends it one. Other threads reach it only
/// through its <see cref="Mailbox"/>.
/// </remarks>
internal sealed class Scheduler(VirtualMachine machine) : IScheduler, IDisposable
{
    // Reading the clock costs as much as a switch, so timers and mail are not looked at after every turn.
    private const int TurnsBetweenPolls = 64;

    private readonly List<ScheduledFiber> _live = [];
    private readonly RunQueue _queue = new();
    private TimerHeap? _timers;
    private TimeSlices? _slices;
    private Homes? _homes;
    private Quantum? _quantum;
    private volatile bool _isHalted;
    private volatile bool _isCancellingAll;
    private int _isSearchPosted;
    private int _outsideWaits;

    public TimeProvider Clock { get; set; } = TimeProvider.System;

    public Mailbox Mailbox { get; } = new();

    public UnjoinedFailures Failures { get; } = new(machine.Owner.ReportFailure);

    public TimeSlices Slices => _slices ??= new TimeSlices(this, _queue, machine.Context);

    public Homes Homes => _homes ??= new Homes(_queue, Mailbox);

    /// <summary>When it is over, <see cref="RunReady"/> returns, perhaps with a fiber <see cref="Preempted"/>.</summary>
    public Quantum Quantum => _quantum ??= new Quantum(machine.Context);

    /// <summary>A fiber that has lost its thread in the middle of a turn. Nothing else may happen in the state before it goes on.</summary>
    public ScheduledFiber? Preempted { get; private set; }

    /// <summary>Whether any fiber has had a <see cref="FiberContext"/>.</summary>
    public bool HasContexts { get; private set; }

    /// <summary>The fiber whose turn it is.</summary>
    public ScheduledFiber? Current { get; private set; }

    /// <summary>The fibers that have not ended, in no order.</summary>
    public IReadOnlyList<ScheduledFiber> Live => _live;

    /// <summary>False inside a synchronous call by the host, where a wait is an error.</summary>
    public bool CanWait => Current is not null && machine.SynchronousCalls.Depth == 0;

    /// <summary>Set by <see cref="Halt"/>. Once it is cleared, the fibers can go on.</summary>
    public bool IsHalted { get => _isHalted; set => _isHalted = value; }

    /// <summary>False while the scheduler is halted, or the state is over a limit.</summary>
    public bool MayRun => !_isHalted && !machine.IsOverLimit;

    /// <summary>How many fibers may be live before a script is refused another.</summary>
    public int MaxFibers { get; set; } = int.MaxValue;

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

    /// <summary>For an asynchronous host function that starts now. A synchronous call gets none, as it cannot wait.</summary>
    public SynchronizationContext? HostFunctionContext
    {
        get
        {
            HasContexts |= CanWait;
            return CanWait ? Current!.Context ??= new FiberContext(Mailbox, Homes, Current.Home) : SynchronizationContext.Current;
        }
    }

    /// <summary>The running fiber's home, or else that of the host's code.</summary>
    public object? HomeOfCaller => Current?.Home ?? Homes.OfCaller;

    /// <summary>Whether fibers are left, and each waits for another.</summary>
    public bool IsDeadlocked =>
        _live.Count > 0 && _outsideWaits == 0 && Current is null && _queue.IsEmpty && !_queue.HasDeferred
            && _homes is not { HasWaiting: true } && !Mailbox.HasMail && !machine.IsOverLimit;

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

    /// <summary>Queues a root fiber, whose stack holds a function and its arguments.</summary>
    /// <param name="home">Null for that of the caller.</param>
    public ScheduledFiber Spawn(Fiber root, int arguments, FiberScope? scope = null, object? home = null)
    {
        ScheduledFiber fiber = Admit(root, arguments, scope ?? Current?.Scope, home ?? HomeOfCaller);
        _queue.Add(fiber);
        return fiber;
    }

    /// <summary>Like <see cref="Spawn"/>, but the fiber has its first turn now. No Lua code may be running.</summary>
    public void Start(Fiber root, int arguments, FiberScope scope, object home) => RunTurn(Admit(root, arguments, scope, home));

    /// <summary>Queues the fibers that wait for the next slice, since there may be none.</summary>
    /// <param name="onlyAwaited">Whether to leave those that belong to no call that the host awaits.</param>
    public void ReleaseDeferred(bool onlyAwaited) => _queue.ReleaseDeferred(onlyAwaited);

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

    /// <summary>Between turns, has a fiber raise an error that it may catch. It goes first, and abandons what it waits for.</summary>
    public void Break(ScheduledFiber fiber, LuaString error)
    {
        if (fiber.Progress == Progress.Parked)
        {
            EndWait(fiber);
        }

        fiber.Break = error;
        _queue.AddUrgent(fiber);
    }

    /// <summary>Queues a parked fiber whose operation is complete.</summary>
    public void Unpark(ScheduledFiber fiber)
    {
        EndWait(fiber);
        _queue.Add(fiber);
    }

    /// <summary>Runs fibers until none is ready, or until the condition holds between two turns.</summary>
    public void RunReady(Func<bool> isDone)
    {
        if (Preempted is { } preempted)
        {
            Preempted = null;
            if (MayRun)
            {
                RunTurnOrPart(preempted);
            }
            else
            {
                _queue.AddUrgent(preempted);
            }
        }

        for (int turns = 0; MayRun && Preempted is null && _quantum is not { IsOver: true } && !isDone(); turns++)
        {
            if (turns % TurnsBetweenPolls == 0 || _queue.IsEmpty)
            {
                Poll();
            }

            if (MayRun && _queue.Take() is { } fiber)
            {
                if (_homes?.TryRefer(fiber.Home, fiber) != true)
                {
                    RunTurnOrPart(fiber);
                }
            }
            else if (TryRest())
            {
                return;
            }
        }
    }

    /// <summary>False if there is something to do now. Otherwise mail arrives when there is.</summary>
    public bool TryRest()
    {
        // The timer is set first, because the host's clock may jump past the deadline meanwhile.
        _timers?.Arm();
        return _queue.IsEmpty && !Mailbox.HasMail && _timers?.FirstDue() is null;
    }

    /// <summary>
    /// Runs fibers, blocking the thread while all wait, until all have ended or the condition holds. False on a deadlock.
    /// </summary>
    public bool RunBlocking(Func<bool> isDone, Action beforeBlocking)
    {
        for (RunReady(isDone); _live.Count > 0 && !isDone(); RunReady(isDone))
        {
            if (IsDeadlocked)
            {
                return false;
            }

            beforeBlocking();
            Mailbox.Wait();
        }

        return true;
    }

    /// <summary>Delivers mail, and wakes the fibers whose waits have timed out.</summary>
    public void Poll()
    {
        if (Mailbox.HasMail)
        {
            Mailbox.Deliver();
        }

        while (_timers?.FirstDue() is { } fiber)
        {
            PendingOperation operation = fiber.Innermost.Pending!;
            Unpark(fiber);
            operation.TimedOut = true;
            operation.Cancel();
        }
    }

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

    /// <summary>Stops the running code soon, and starts no more, for disposal or for Ctrl-C. Any thread may call it.</summary>
    public void Halt()
    {
        _isHalted = true;
        machine.Context.Interrupt();
        TaskOperation.CancelQuietly(SourceToFire);
    }

    /// <summary>Reports the scheduler's roots to the heap pass.</summary>
    public void Trace(ITracer tracer)
    {
        foreach (ScheduledFiber fiber in _live)
        {
            tracer.Reach(fiber);
        }

        Failures.Trace(tracer);
        machine.SynchronousCalls.Trace(tracer);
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

    /// <summary>Synchronous calls, of finalizers, still work afterwards.</summary>
    public void Dispose()
    {
        AbandonAll();
        _homes?.AbandonOrphans();
        Mailbox.Close();
        _timers?.Dispose();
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

    private static bool IsOutside(PendingOperation operation) =>
        !operation.NeedsAnotherFiber || operation.Timeout < double.PositiveInfinity;

    private bool IsCancelledByHost(ScheduledFiber fiber) => _isCancellingAll || fiber.Scope is { IsCancelled: true };

    private bool IsCancellationDue(ScheduledFiber fiber) =>
        fiber.Cancellation == Cancellation.Requested || (fiber.Cancellation == Cancellation.None && IsCancelledByHost(fiber));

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

    private ScheduledFiber Admit(Fiber root, int arguments, FiberScope? scope, object? home)
    {
        var fiber = new ScheduledFiber(this, root, arguments) { Scope = scope, Home = home, Index = _live.Count };
        _live.Add(fiber);
        machine.Counters.FibersStarted++;
        scope?.Members += 1;
        return fiber;
    }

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

    private void Park(ScheduledFiber fiber, PendingOperation operation)
    {
        fiber.IsGreedy = false;
        if (operation is YieldOperation yield)
        {
            fiber.Progress = Progress.Woken;
            if (yield.Cancels is { } other)
            {
                _queue.AddUrgent(fiber);
                Cancel(other);
            }
            else if (_slices is { IsActive: true })
            {
                _queue.Defer(fiber);
            }
            else
            {
                _queue.Add(fiber);
            }

            return;
        }

        fiber.Progress = Progress.Parked;
        _outsideWaits += IsOutside(operation) ? 1 : 0;
        if (!operation.TryAttach(fiber))
        {
            Unpark(fiber);
        }
        else if (operation.Timeout < double.PositiveInfinity)
        {
            (_timers ??= new TimerHeap(Clock, Mailbox)).Add(fiber, operation.Timeout);
        }
    }

    private void EndWait(ScheduledFiber fiber)
    {
        fiber.Progress = Progress.Woken;
        _outsideWaits -= IsOutside(fiber.Innermost.Pending!) ? 1 : 0;
        if (fiber.TimerIndex >= 0)
        {
            _timers!.Remove(fiber);
        }
    }

    private void End(ScheduledFiber fiber, int results)
    {
        fiber.MarkEnded();
        fiber.Results = Slots.Slice(fiber.Root.Stack, 0, results);
        if (!fiber.HasFailed)
        {
            // A handle keeps the root, where no heap pass would look.
            Array.Clear(fiber.Root.Stack);
        }

        ScheduledFiber last = _live[^1];
        (_live[fiber.Index], last.Index) = (last, fiber.Index);
        _live.RemoveAt(_live.Count - 1);
        fiber.IsObserved |= fiber.Joiners is { Count: > 0 };
        fiber.Joiners?.ForEach(static joiner => joiner.CompleteInState());
        fiber.Joiners = null;
        fiber.Scope?.Members -= 1;
        fiber.Scope?.OnEnded(fiber);
        if (fiber.HasFailed && !fiber.IsObserved && !fiber.WasCancelled)
        {
            Failures.Add(fiber);
        }
    }
}
