using System.Diagnostics;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Interrupts a state when its time is up, and when it may have allocated enough to pass its memory limit.</summary>
/// <remarks>
/// The state only writes fields as it starts and stops, and takes the ticker's lock just when that would ring too late. No thread
/// can read what another has allocated, so the ticker goes by the whole process, which has allocated at least as much.
/// </remarks>
internal sealed class Watchdog(JitContext context, Mailbox mailbox, Quota quota, long? memoryLimit) : Watch, IThreadPoolWorkItem
{
    /// <summary>Stands in the place of a source that the ticker has cancelled.</summary>
    private static readonly object Fired = new();

    private object? _exposed;
    private long _deadline = Never;
    private long _nextRing = Never;
    private long _allocationMark;
    private long _announcedDeadline;
    private volatile bool _isRunning;

    /// <summary>When the time is up; <see cref="long.MaxValue"/> while the clock is stopped.</summary>
    public long Deadline
    {
        get => _deadline;
        set
        {
            Interlocked.Exchange(ref _deadline, value);
            EnsureRing(value);
        }
    }

    public bool IsRunning => _isRunning;

    public static long DeadlineAfter(TimeSpan? delay) => delay is { } time ? After(time) : Never;

    public bool IsLate(int milliseconds = 0) => _deadline != Never && Stopwatch.GetTimestamp() - (milliseconds * Millisecond) >= _deadline;

    public void BeginTurn()
    {
        _isRunning = true;
        if (memoryLimit is not null)
        {
            Interlocked.MemoryBarrier();
            EnsureRing(Stopwatch.GetTimestamp() + (2 * Millisecond));
        }
    }

    /// <summary>False if the time limit has cancelled a host function, whose results may then be incomplete.</summary>
    public bool EndTurn()
    {
        _isRunning = false;
        return _exposed is null || Interlocked.Exchange(ref _exposed, null) != Fired;
    }

    /// <summary>Has the source of a running host function's token cancelled if the time is up during this turn.</summary>
    public void Expose(CancellationTokenSource source)
    {
        object? exposed = Volatile.Read(ref _exposed);
        if (exposed != source && (exposed == Fired || Interlocked.CompareExchange(ref _exposed, source, exposed) == Fired))
        {
            TaskOperation.CancelQuietly(source);
        }
    }

    public void InterruptAfter(long bytes) => Volatile.Write(ref _allocationMark, GC.GetTotalAllocatedBytes() + bytes);

    public void Close()
    {
        Withdraw();
        _deadline = _nextRing = Never;
    }

    /// <summary>Wakes a state whose fibers all wait.</summary>
    public void Execute()
    {
        try
        {
            mailbox.Post(static (quota, _) => ((Quota)quota).MayGoOn(), quota, null);
        }
        catch (Exception)
        {
            // The host's synchronization context is gone, and this thread has nobody to tell.
        }
    }

    protected override long Ring(long now)
    {
        // From here on the state asks for a ring of its own, so none of its changes is missed.
        Interlocked.Exchange(ref _nextRing, Never);
        object? exposed = Volatile.Read(ref _exposed);
        long next = Volatile.Read(ref _deadline);
        if (next <= now)
        {
            context.Interrupt();
            if (exposed is CancellationTokenSource source && Interlocked.CompareExchange(ref _exposed, Fired, source) == source)
            {
                TaskOperation.CancelElsewhere(source);
            }

            if (!_isRunning && _announcedDeadline != next)
            {
                _announcedDeadline = next;
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }

            next = _announcedDeadline == next && !_isRunning ? Never : now + Millisecond;
        }
        else if (_isRunning && memoryLimit is { } limit)
        {
            if (GC.GetTotalAllocatedBytes() >= Volatile.Read(ref _allocationMark) && GC.GetTotalMemory(forceFullCollection: false) > limit)
            {
                context.Interrupt();
            }

            next = Math.Min(next, now + Millisecond);
        }

        Volatile.Write(ref _nextRing, next);
        return next;
    }

    private void EnsureRing(long time)
    {
        if (time < Volatile.Read(ref _nextRing))
        {
            Volatile.Write(ref _nextRing, time);
            RingBy(time);
        }
    }
}
