using System.Diagnostics;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Interrupts a state at a deadline in real time, and, if it repeats, every millisecond after that until it is cleared.</summary>
internal sealed class Alarm(JitContext context, bool repeats = true) : Watch
{
    private long _deadline = Never;

    /// <summary>Whether the alarm is set, and its deadline has passed.</summary>
    public bool IsDue => _deadline != Never && Stopwatch.GetTimestamp() >= _deadline;

    public void Set(TimeSpan delay) => RingBy(_deadline = After(delay));

    public void Clear()
    {
        Withdraw();
        _deadline = Never;
    }

    protected override long Ring(long now)
    {
        long deadline = Volatile.Read(ref _deadline);
        if (deadline > now)
        {
            return deadline;
        }

        context.Interrupt();
        return repeats ? now + Millisecond : Never;
    }
}
