namespace Perilune.Execution;

/// <summary>A timer that is not late by a tick of Windows, as those of .NET can be there.</summary>
/// <remarks>
/// The ticker looks at all its watches each time, so it gets only short delays. For a long one the coarse timer fires early, and the
/// owner sets this again for what is left.
/// </remarks>
/// <param name="coarse">A timer that calls <paramref name="fire"/>.</param>
/// <param name="fire">Runs on the thread pool.</param>
internal sealed class FineTimer(ITimer coarse, Action fire) : Watch, IThreadPoolWorkItem, IDisposable
{
    /// <summary>More than a tick.</summary>
    public static readonly TimeSpan Margin = TimeSpan.FromMilliseconds(20);

    private long _deadline = Never;

    public void Set(TimeSpan delay)
    {
        if (delay > 2 * Margin)
        {
            coarse.Change(delay - Margin, Timeout.InfiniteTimeSpan);
            return;
        }

        long deadline = After(delay);
        Volatile.Write(ref _deadline, deadline);
        RingBy(deadline);
    }

    public void Execute() => fire();

    public void Dispose()
    {
        coarse.Dispose();
        Withdraw();
    }

    protected override long Ring(long now)
    {
        long deadline = Volatile.Read(ref _deadline);
        if (deadline > now)
        {
            return deadline;
        }

        ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        return Never;
    }
}
