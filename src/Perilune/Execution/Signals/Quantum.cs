using System.Diagnostics;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>The time for which a state may keep a thread that it shares with others.</summary>
internal sealed class Quantum(JitContext context) : Watch
{
    private const int Milliseconds = 4;

    /// <summary>For a thread that the host itself has brought. The state keeps that for as long as nobody else needs it.</summary>
    private const int GraceMilliseconds = 10;

    /// <summary>A state that is so late is under a host function, or in a library call that cannot pause.</summary>
    private const int StuckMilliseconds = 20;

    private long _end = Never;
    private long _nextRing = Never;
    private volatile bool _isOver;
    private bool _isCallersThread;
    private bool _isOnPool;

    /// <summary>The end of the quantum for which the pool has been lent a thread; 0 if there is none.</summary>
    private long _lentFor;

    public bool IsOver => _isOver && _end != Never;

    /// <summary>Most quanta end early. So the ticker is asked only if it is not coming anyway, and is never called off.</summary>
    public void Begin(bool isCallersThread)
    {
        long end = Stopwatch.GetTimestamp() + ((isCallersThread ? GraceMilliseconds : Milliseconds) * Millisecond);
        (_isOver, _isCallersThread, _isOnPool) = (false, isCallersThread, Thread.CurrentThread.IsThreadPoolThread);
        Interlocked.Exchange(ref _end, end);
        if (Volatile.Read(ref _nextRing) == Never)
        {
            Volatile.Write(ref _nextRing, end);
            RingBy(end);
        }
    }

    public void End() => Volatile.Write(ref _end, Never);

    public void Close()
    {
        Withdraw();
        EndLoan();
    }

    protected override long Ring(long now)
    {
        Interlocked.Exchange(ref _nextRing, Never);
        long end = Volatile.Read(ref _end), next = end <= now ? now + (Milliseconds * Millisecond) : end;
        if (_lentFor != end)
        {
            EndLoan();
        }

        if (end <= now && (!_isCallersThread || ThreadPool.PendingWorkItemCount > 0))
        {
            if (!_isOver)
            {
                _isOver = true;
                context.Interrupt();
            }
            else if (_isOnPool && _lentFor == 0 && now - end > StuckMilliseconds * Millisecond && ThreadPool.PendingWorkItemCount > 0)
            {
                _lentFor = end;
                PoolLoans.Add(1);
            }

            next = _isOnPool ? next : Never;
        }

        Volatile.Write(ref _nextRing, next);
        return next;
    }

    private void EndLoan()
    {
        if (_lentFor != 0 && Interlocked.Exchange(ref _lentFor, 0) != 0)
        {
            PoolLoans.Add(-1);
        }
    }
}
