using System.Diagnostics;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>The time for which a state may keep a thread that it shares with others.</summary>
internal sealed class Quantum(JitContext context) : Watch
{
    private const int Milliseconds = 4;

    /// <summary>For a thread that the host itself has brought. The state keeps that for as long as nobody else needs it.</summary>
    private const int GraceMilliseconds = 10;

    private long _end = Never;
    private long _nextRing = Never;
    private volatile bool _isOver;
    private bool _isCallersThread;

    public bool IsOver => _isOver && _end != Never;

    /// <summary>Most quanta end early. So the ticker is asked only if it is not coming anyway, and is never called off.</summary>
    public void Begin(bool isCallersThread)
    {
        long end = Stopwatch.GetTimestamp() + ((isCallersThread ? GraceMilliseconds : Milliseconds) * Millisecond);
        (_isOver, _isCallersThread) = (false, isCallersThread);
        Interlocked.Exchange(ref _end, end);
        if (Volatile.Read(ref _nextRing) == Never)
        {
            Volatile.Write(ref _nextRing, end);
            RingBy(end);
        }
    }

    public void End() => Volatile.Write(ref _end, Never);

    public void Close() => Withdraw();

    protected override long Ring(long now)
    {
        Interlocked.Exchange(ref _nextRing, Never);
        long end = Volatile.Read(ref _end);
        if (end <= now && _isCallersThread && ThreadPool.PendingWorkItemCount == 0)
        {
            end = now + (Milliseconds * Millisecond);
        }
        else if (end <= now)
        {
            _isOver = true;
            context.Interrupt();
            return Never;
        }

        Volatile.Write(ref _nextRing, end);
        return end;
    }
}
