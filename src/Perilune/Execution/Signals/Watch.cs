using System.Diagnostics;

namespace Perilune.Execution;

/// <summary>Something that the ticker looks at, at times that it chooses itself.</summary>
/// <remarks>
/// One thread serves the watches of the whole process, and ends when none has been set for a while, so that it does not keep
/// an assembly from unloading. It is not a timer of the thread pool, because every thread of that may be busy.
/// Times are those of <see cref="Stopwatch"/>.
/// </remarks>
internal abstract class Watch
{
    protected const long Never = long.MaxValue;

    private const int LongestSleep = 1000;

    protected static readonly long Millisecond = Stopwatch.Frequency / 1000;

    private static readonly List<Watch> Active = [];
    private static Thread? _ticker;
    private static WindowsSleep? _windowsSleep;
    private static long _nextTick = Never;

    private bool _isActive;

    protected static long After(TimeSpan delay) =>
        Stopwatch.GetTimestamp() + (long)Math.Min(delay.TotalSeconds * Stopwatch.Frequency, long.MaxValue / 2);

    /// <summary>Has <see cref="Ring"/> called at that time, and perhaps before.</summary>
    protected void RingBy(long time)
    {
        lock (Active)
        {
            if (!_isActive)
            {
                Active.Add(this);
            }

            _isActive = true;
            if (_ticker is null)
            {
                _ticker = new Thread(Tick) { IsBackground = true, Name = "Perilune ticker" };
                _ticker.UnsafeStart();
            }
            else if (time < _nextTick)
            {
                _nextTick = time;
                Monitor.Pulse(Active);
                _windowsSleep?.Wake();
            }
        }
    }

    protected void Withdraw()
    {
        lock (Active)
        {
            _isActive = false;
            Active.Remove(this);
        }
    }

    /// <summary>
    /// Gives the time to ring again, or <see cref="Never"/>. It runs under the ticker's lock, so it must not call the host.
    /// </summary>
    protected abstract long Ring(long now);

    private static void Tick()
    {
        using WindowsSleep? sleep = OperatingSystem.IsWindows() ? WindowsSleep.Create() : null;
        lock (Active)
        {
            _windowsSleep = sleep;
            for (bool wasIdle = false; !wasIdle || Active.Count > 0;)
            {
                long now = Stopwatch.GetTimestamp();

                // A time stands even if its watch has gone. Otherwise each of many short calls would have to wake this thread.
                _nextTick = Math.Min(RingAll(now), _nextTick > now ? _nextTick : Never);
                double milliseconds = Math.Ceiling((_nextTick - now) * 1000.0 / Stopwatch.Frequency);
                wasIdle = Active.Count == 0 && milliseconds > LongestSleep;
                int timeout = (int)Math.Min(milliseconds, LongestSleep);
                wasIdle &= !(sleep?.Wait(Active, timeout) ?? Monitor.Wait(Active, timeout));
            }

            (_ticker, _windowsSleep, _nextTick) = (null, null, Never);
        }
    }

    /// <summary>Gives the time to look again. It is a method of its own so that the sleeping thread holds no state alive.</summary>
    private static long RingAll(long now)
    {
        long soonest = Never;
        foreach (Watch watch in Active)
        {
            long next = watch.Ring(now);
            (watch._isActive, soonest) = (next != Never, Math.Min(soonest, next));
        }

        Active.RemoveAll(static watch => !watch._isActive);
        return soonest;
    }
}
