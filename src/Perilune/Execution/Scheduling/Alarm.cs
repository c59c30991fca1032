using System.Diagnostics;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Interrupts a state at a deadline in real time, and, if it repeats, every millisecond after that until it is cleared.</summary>
/// <remarks>
/// One thread serves the alarms of the whole process, and sleeps while none is set. It is not a timer of the thread pool,
/// because scripts that never end may be holding every thread of that.
/// </remarks>
internal sealed class Alarm(JitContext context, bool repeats = true)
{
    private static readonly List<Alarm> Active = [];
    private static Thread? _ticker;
    private static long _nextTick = long.MaxValue;

    private long _deadline = long.MaxValue;
    private bool _isActive;

    /// <summary>Whether the alarm is set, and its deadline has passed.</summary>
    public bool IsDue => _deadline != long.MaxValue && Stopwatch.GetTimestamp() >= _deadline;

    public void Set(TimeSpan delay)
    {
        long deadline = Stopwatch.GetTimestamp() + (long)Math.Min(delay.TotalSeconds * Stopwatch.Frequency, long.MaxValue / 2);
        lock (Active)
        {
            if (!_isActive)
            {
                Active.Add(this);
            }

            (_deadline, _isActive) = (deadline, true);
            if (_ticker is null)
            {
                _ticker = new Thread(Tick) { IsBackground = true, Name = "Perilune ticker" };
                _ticker.UnsafeStart();
            }
            else if (deadline < _nextTick)
            {
                Monitor.Pulse(Active);
            }
        }
    }

    public void Clear()
    {
        lock (Active)
        {
            (_deadline, _isActive) = (long.MaxValue, false);
            Active.Remove(this);
        }
    }

    private static void Tick()
    {
        lock (Active)
        {
            while (true)
            {
                long now = Stopwatch.GetTimestamp();
                _nextTick = RingDueAlarms(now);
                double milliseconds = Math.Ceiling((_nextTick - now) * 1000.0 / Stopwatch.Frequency);
                Monitor.Wait(Active, _nextTick == long.MaxValue ? Timeout.Infinite : (int)Math.Min(milliseconds, int.MaxValue));
            }
        }
    }

    /// <summary>Gives the time to look again. It is a method of its own so that the sleeping thread holds no state alive.</summary>
    private static long RingDueAlarms(long now)
    {
        long next = long.MaxValue;
        foreach (Alarm alarm in Active)
        {
            next = Math.Min(next, alarm.Ring(now));
        }

        Active.RemoveAll(static alarm => !alarm._isActive);
        return next;
    }

    private long Ring(long now)
    {
        if (_deadline > now)
        {
            return _deadline;
        }

        context.Interrupt();
        _isActive = repeats;
        return repeats ? now + (Stopwatch.Frequency / 1000) : long.MaxValue;
    }
}
