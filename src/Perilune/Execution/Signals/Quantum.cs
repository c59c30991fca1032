using System.Diagnostics;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>The time for which a state may keep a thread that it shares with others.</summary>
internal sealed class Quantum(JitContext context) : Watch
{
    private const int Milliseconds = 4;

    private long _end = Never;
    private long _nextRing = Never;
    private volatile bool _isOver;

    public bool IsOver => _isOver && _end != Never;

    /// <summary>Most quanta end early. So the ticker is asked only if it is not coming anyway, and is never called off.</summary>
    public void Begin()
    {
        long end = Stopwatch.GetTimestamp() + (Milliseconds * Millisecond);
        _isOver = false;
        Interlocked.Exchange(ref _end, end);
        if (Volatile.Read(ref _nextRing) == Never)
        {
            Volatile.Write(ref _nextRing, end);
            RingBy(end);
        }
    }

    public void End() => Volatile.Write(ref _end, Never);

    protected override long Ring(long now)
    {
        Interlocked.Exchange(ref _nextRing, Never);
        long end = Volatile.Read(ref _end);
        if (end <= now)
        {
            _isOver = true;
            context.Interrupt();
            return Never;
        }

        Volatile.Write(ref _nextRing, end);
        return end;
    }
}
