using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>The limits on time and memory of one state, and what happens when one is reached.</summary>
/// <remarks>
/// Reaching a limit is not a Lua error, so there is nothing for a script to catch. The state is marked and interrupted, and from
/// then on the dispatcher ends every run, nested ones too, and drops its frames. Once no Lua code is on the native stack,
/// whoever owns the state calls <see cref="Recover"/>.
/// </remarks>
internal sealed class Limiter : Quota
{
    private readonly VirtualMachine _machine;
    private readonly TimeSpan? _time;
    private readonly MemoryBudget? _memory;
    private readonly Watchdog _watchdog;
    private Quota? _outer;
    private bool _isTime;
    private Breach? _breach;

    /// <summary>Where the latest interrupt was served, for when an exception has lost the frames.</summary>
    private (Prototype Function, int Pc)? _lastSeen;

    public Limiter(VirtualMachine machine, TimeSpan? time, long? memory)
    {
        (_machine, _time, _watchdog) = (machine, time, new Watchdog(machine.Context, machine.Scheduler.Mailbox, this, memory));
        if (memory is { } bytes)
        {
            machine.Shapes.MaxCacheBytes = Math.Clamp(bytes / 8, 64 << 10, machine.Shapes.MaxCacheBytes);
            _memory = new MemoryBudget(machine, _watchdog, Math.Min(bytes, long.MaxValue / 8));
        }
    }

    public bool LimitsTime => _time is not null;

    public bool LimitsMemory => _memory is not null;

    /// <summary>
    /// When the time is up, as a timestamp. <see cref="long.MaxValue"/> stops the clock, and the next run starts it anew.
    /// </summary>
    public long Deadline
    {
        get => _watchdog.Deadline;
        set => _watchdog.Deadline = value;
    }

    /// <summary>The deadline of something that starts now.</summary>
    public long NextDeadline => Watchdog.DeadlineAfter(_time);

    /// <summary>Whether there is a deadline to stop, or a limit to recover from.</summary>
    public bool IsEngaged => IsExceeded || Deadline != long.MaxValue;

    /// <summary>Set while the state waits for its user, and not for a script. The clock starts anew after that.</summary>
    public bool IsUntimed
    {
        get;
        set => (field, Deadline) = (value, long.MaxValue);
    }

    /// <summary>The report, once a limit is reached. If no code was running then, it names a fiber that waits.</summary>
    public Breach Breach => _breach ??= Describe(
        _machine.Dispatcher.LastFiber is { Depth: > 0, Status: FiberStatus.Running } last ? last
        : _machine.Scheduler.Live is [var first, ..] ? first.Innermost
        : null);

    protected override bool IsOverdue => _machine.Context.Interrupted && _watchdog.IsLate(milliseconds: 2) && !MayGoOn();

    public void StartClock()
    {
        if (Deadline == long.MaxValue && _time is not null && !IsUntimed)
        {
            Deadline = NextDeadline;
        }
    }

    public void BeginTurn()
    {
        (_outer, Running, _lastSeen) = (Running, this, null);
        StartClock();
        _watchdog.BeginTurn();
        RenewInterrupt();
    }

    public void EndTurn()
    {
        // A limiter that was made because memory ran out has begun no turn.
        if (_watchdog.IsRunning)
        {
            if (!_watchdog.EndTurn())
            {
                Exceed(isTime: true);
            }

            (Running, _outer) = (_outer, null);
        }
    }

    /// <summary>Has the source of a running host function's token cancelled when the time is up.</summary>
    public void CancelWhenLate(CancellationTokenSource source)
    {
        if (_time is not null && _watchdog.IsRunning)
        {
            _watchdog.Expose(source);
        }
    }

    /// <summary>Interrupts the state if there is something to serve that the ticker would not announce in time.</summary>
    public void RenewInterrupt()
    {
        if (IsExceeded || _memory is { WantsPass: true })
        {
            _machine.Context.Interrupt();
        }
    }

    /// <summary>Only what scripts allocate can be refused. The host's own tables count from the next pass.</summary>
    public override bool Affords(long bytes, long replaced = 0) =>
        _memory is null || !_watchdog.IsRunning || (!IsExceeded && _memory.Affords(bytes, replaced));

    public override bool TryAllocate(long bytes, long replaced = 0) => Affords(bytes, replaced) || Exceed(isTime: false);

    public override bool MayGoOn() => !IsExceeded && (!_watchdog.IsLate() || Exceed(isTime: true));

    /// <summary>
    /// The <c>poll</c> of one compilation, which throws a <see cref="QuotaException"/>. All that it allocates counts as live.
    /// </summary>
    public Action WatchCompilation()
    {
        StartClock();
        long start = GC.GetAllocatedBytesForCurrentThread(), nextLook = 0;
        return () =>
        {
            long used = GC.GetAllocatedBytesForCurrentThread() - start;
            if (!MayGoOn() || (used >= nextLook && _memory?.Holds(used) == false && !Exceed(isTime: false)))
            {
                throw new QuotaException();
            }

            nextLook = used >= nextLook ? used + (used / 4) : nextLook;
        };
    }

    /// <summary>The limiter's part in serving an interrupt. False to stop the run.</summary>
    public bool ServeInterrupt()
    {
        _lastSeen = Breach.PlaceOf(_machine.Context.Fiber);
        return MayGoOn() && (_memory is null || _memory.Check() || Exceed(isTime: false)) && !IsExceeded;
    }

    /// <summary>Notes that a limit is reached, unless one already is. Always false.</summary>
    public bool Exceed(bool isTime)
    {
        (_isTime, IsExceeded) = (IsExceeded ? _isTime : isTime, true);
        _machine.Context.Interrupt();
        return false;
    }

    /// <summary>Ends the run of the current fiber and of its resumers, because a limit is reached.</summary>
    public void Stop(bool hasLostFrames)
    {
        JitContext context = _machine.Context;
        Fiber fiber = context.Fiber;
        _breach ??= hasLostFrames && _lastSeen is not null ? Breach.At(_isTime, Problem, _lastSeen, null) : Describe(fiber);
        (context.Suspension, context.Fault, context.Exit, context.ReplayToken, _machine.HandlerAllowance) = (default, default, null, 0, 0);
        fiber.Pending?.Cancel();
        Aborting.Discard(fiber);
        context.Enter(fiber);
        context.Interrupt();
    }

    /// <summary>Ends every fiber, and makes the state usable again. The deadline stays as it is.</summary>
    public void Recover()
    {
        _machine.Scheduler.DiscardAll();
        _machine.Heap.Finalizers.Recover();
        _memory?.Recover();
        (IsExceeded, _breach, _lastSeen) = (false, null, null);
    }

    public void Close() => _watchdog.Close();

    private string Problem => _isTime ? "time limit exceeded" : LimitsMemory ? "memory limit exceeded" : "not enough memory";

    private Breach Describe(Fiber? fiber) =>
        Breach.At(_isTime, Problem, Breach.PlaceOf(fiber) ?? _lastSeen, fiber is { Depth: > 0 } ? Traceback.Of(_machine, fiber, 0) : null);
}
