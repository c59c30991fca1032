namespace Perilune.Execution;

/// <summary>The fibers whose waits time out, soonest first, behind one timer of the host's clock.</summary>
internal sealed class TimerHeap(TimeProvider clock, Mailbox mailbox) : IDisposable
{
    // .NET's timers refuse more than about 49 days, so a longer wait takes several.
    private const double LongestTimer = 24 * 60 * 60;

    private readonly List<Entry> _entries = [];
    private ITimer? _timer;
    private FineTimer? _fineTimer;
    private long _armedFor = long.MaxValue;
    private long _lastOrder;

    public void Add(ScheduledFiber fiber, double seconds)
    {
        long now = clock.GetTimestamp();
        double ticks = Math.Round(Math.Max(seconds, 0) * clock.TimestampFrequency);
        _entries.Add(default);
        SiftUp(_entries.Count - 1, new Entry(now + (long)Math.Min(ticks, long.MaxValue / 2), ++_lastOrder, fiber));
    }

    public void Remove(ScheduledFiber fiber)
    {
        int index = fiber.TimerIndex;
        Entry last = _entries[^1];
        _entries.RemoveAt(_entries.Count - 1);
        fiber.TimerIndex = -1;
        if (index < _entries.Count)
        {
            SiftUp(SiftDown(index, last), last);
        }
    }

    /// <summary>The fiber that is most overdue, if any is.</summary>
    public ScheduledFiber? FirstDue() => _entries.Count > 0 && _entries[0].Deadline <= clock.GetTimestamp() ? _entries[0].Fiber : null;

    /// <summary>
    /// Makes sure that mail arrives by the first deadline. A timer that is set earlier is left alone, since timeouts seldom expire.
    /// </summary>
    public void Arm()
    {
        if (_entries.Count == 0 || _entries[0].Deadline >= _armedFor)
        {
            return;
        }

        _armedFor = _entries[0].Deadline;
        double seconds = Math.Clamp((double)(_armedFor - clock.GetTimestamp()) / clock.TimestampFrequency, 0, LongestTimer);

        _timer ??= CreateTimer();
        if (OperatingSystem.IsWindows() && clock == TimeProvider.System)
        {
            (_fineTimer ??= new FineTimer(_timer, OnTimer)).Set(TimeSpan.FromSeconds(seconds));
            return;
        }

        // The system's timers drop fractions of a millisecond, and would fire again and again just before the deadline.
        TimeSpan delay = clock == TimeProvider.System
            ? TimeSpan.FromMilliseconds(Math.Ceiling(seconds * 1000))
            : TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond));
        _timer.Change(delay, Timeout.InfiniteTimeSpan);
    }

    public void Dispose()
    {
        _fineTimer?.Dispose();
        _timer?.Dispose();
    }

    /// <summary>The timer serves all fibers, so it must not keep the ambient values of the first.</summary>
    private ITimer CreateTimer()
    {
        using AsyncFlowControl flow = ExecutionContext.SuppressFlow();
        return clock.CreateTimer(static heap => ((TimerHeap)heap!).OnTimer(), this, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    private void OnTimer() => mailbox.Post(static (heap, _) => ((TimerHeap)heap)._armedFor = long.MaxValue, this, null);

    private void SiftUp(int index, Entry entry)
    {
        for (; index > 0 && entry.IsBefore(_entries[(index - 1) / 2]); index = (index - 1) / 2)
        {
            Place(index, _entries[(index - 1) / 2]);
        }

        Place(index, entry);
    }

    /// <summary>Moves a hole down past the entries that come before the one given, and says where it ends.</summary>
    private int SiftDown(int index, Entry entry)
    {
        for (int child = (2 * index) + 1; child < _entries.Count; index = child, child = (2 * index) + 1)
        {
            child += child + 1 < _entries.Count && _entries[child + 1].IsBefore(_entries[child]) ? 1 : 0;
            if (!_entries[child].IsBefore(entry))
            {
                break;
            }

            Place(index, _entries[child]);
        }

        return index;
    }

    private void Place(int index, Entry entry)
    {
        _entries[index] = entry;
        entry.Fiber.TimerIndex = index;
    }

    private readonly record struct Entry(long Deadline, long Order, ScheduledFiber Fiber)
    {
        public bool IsBefore(Entry other) => Deadline < other.Deadline || (Deadline == other.Deadline && Order < other.Order);
    }
}
