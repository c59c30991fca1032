using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Parks and wakes the fibers of one state, and runs those that are ready, first come first served.</summary>
/// <remarks>
/// It has no thread of its own: the command, a game loop or an asynchronous call lends it one. Other threads reach it only
/// through its <see cref="Mailbox"/>.
/// </remarks>
internal sealed partial class Scheduler(VirtualMachine machine) : IScheduler, IDisposable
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

    /// <summary>Queues a root fiber, whose stack holds a function and its arguments.</summary>
    /// <param name="home">Null for that of the caller.</param>
    public ScheduledFiber Spawn(Fiber root, int arguments, FiberScope? scope = null, object? home = null)
    {
        ScheduledFiber fiber = Admit(root, arguments, scope ?? Current?.Scope, home ?? HomeOfCaller);
        _queue.Add(fiber);
        return fiber;
    }

    /// <summary>Like <see cref="Spawn"/>, but the fiber has its first turn now. No Lua code may be running.</summary>
    public void Start(Fiber root, int arguments, FiberScope scope, object home) => RunTurnOrPart(Admit(root, arguments, scope, home));

    /// <summary>Queues the fibers that wait for the next slice, since there may be none.</summary>
    /// <param name="onlyAwaited">Whether to leave those that belong to no call that the host awaits.</param>
    public void ReleaseDeferred(bool onlyAwaited) => _queue.ReleaseDeferred(onlyAwaited);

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

    /// <summary>Synchronous calls, of finalizers, still work afterwards.</summary>
    public void Dispose()
    {
        AbandonAll();
        _homes?.AbandonOrphans();
        Mailbox.Close();
        _timers?.Dispose();
        machine.SynchronousCalls.CancelOperations();
    }

    private static bool IsOutside(PendingOperation operation) =>
        !operation.NeedsAnotherFiber || operation.Timeout < double.PositiveInfinity;

    private ScheduledFiber Admit(Fiber root, int arguments, FiberScope? scope, object? home)
    {
        var fiber = new ScheduledFiber(this, root, arguments) { Scope = scope, Home = home, Index = _live.Count };
        _live.Add(fiber);
        machine.Counters.FibersStarted++;
        scope?.Members += 1;
        return fiber;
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
