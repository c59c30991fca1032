using System.Diagnostics;
using Perilune.Execution;

namespace Perilune.Hosting;

/// <summary>The threads on which states take turns when they compute for long, so that the thread pool stays free for the rest.</summary>
/// <remarks>There is one for each core, and more while some are stuck in a host function. They end when there is no work.</remarks>
internal sealed class BusyLane : Watch
{
    /// <summary>A state that has had fewer runs than this since it last rested goes ahead of the others.</summary>
    private const int YoungRuns = 50;

    /// <summary>The others still get one run in so many, in which they can also notice their limits.</summary>
    private const int OldShare = 4;

    private const int StuckMilliseconds = 25;
    private const int IdleMilliseconds = 1000;

    private readonly Queue<IThreadPoolWorkItem> _young = new();
    private readonly Queue<IThreadPoolWorkItem> _old = new();
    private readonly object _lock = new();
    private int _threads;
    private int _idle;
    private int _lastTaker;
    private long _taken;
    private long _lastProgress;

    public static BusyLane Shared { get; } = new();

    private int Queued => _young.Count + _old.Count;

    /// <param name="work">One run of a state. It must not throw.</param>
    /// <param name="runs">How many it has had since it last rested.</param>
    public void Add(IThreadPoolWorkItem work, int runs)
    {
        lock (_lock)
        {
            _lastProgress = Queued == 0 ? Stopwatch.GetTimestamp() : _lastProgress;
            (runs < YoungRuns ? _young : _old).Enqueue(work);
            Monitor.Pulse(_lock);
            if (Queued > _idle && _threads < Environment.ProcessorCount)
            {
                StartThread();
            }
        }

        RingBy(Stopwatch.GetTimestamp() + (StuckMilliseconds * Millisecond));
    }

    protected override long Ring(long now)
    {
        lock (_lock)
        {
            if (Queued > _idle && now - _lastProgress >= StuckMilliseconds * Millisecond)
            {
                _lastProgress = now;
                StartThread();
            }

            return Queued == 0 ? Never : Math.Max(_lastProgress + (StuckMilliseconds * Millisecond), now + Millisecond);
        }
    }

    private void StartThread()
    {
        new Thread(Serve) { IsBackground = true, Name = "Perilune busy scripts" }.UnsafeStart();
        _threads++;
    }

    private void Serve()
    {
        for (bool isFirst = true; TryRunOne(isFirst); isFirst = false)
        {
        }
    }

    /// <summary>A method of its own, so that a waiting thread holds no state alive.</summary>
    private bool TryRunOne(bool isFirst)
    {
        IThreadPoolWorkItem? work = Take(isFirst);
        work?.Execute();
        return work is not null;
    }

    private IThreadPoolWorkItem? Take(bool isFirst)
    {
        lock (_lock)
        {
            // A thread beyond the number of cores stays only while no other is taking work.
            bool stays = isFirst || _threads <= Environment.ProcessorCount || _lastTaker == Environment.CurrentManagedThreadId;
            while (stays && Queued == 0)
            {
                _idle++;
                stays = Monitor.Wait(_lock, IdleMilliseconds) || Queued > 0;
                _idle--;
            }

            if (!stays)
            {
                _threads--;
                return null;
            }

            (_lastProgress, _lastTaker) = (Stopwatch.GetTimestamp(), Environment.CurrentManagedThreadId);
            return (_young.Count == 0 || (++_taken % OldShare == 0 && _old.Count > 0) ? _old : _young).Dequeue();
        }
    }
}
