using System.Diagnostics;
using Perilune.Execution;

namespace Perilune.Tests.Scheduling;

public class FineTimerTests
{
    [Fact]
    public async Task A_short_delay_ends_without_the_coarse_timer_and_never_early()
    {
        var coarse = new StoppedTimer();
        var fired = new TaskCompletionSource<long>();
        using var timer = new FineTimer(coarse, () => fired.SetResult(Stopwatch.GetTimestamp()));
        long start = Stopwatch.GetTimestamp();
        timer.Set(TimeSpan.FromMilliseconds(2));
        Assert.True(Stopwatch.GetElapsedTime(start, await fired.Task.WaitAsync(TimeSpan.FromMinutes(1))).TotalMilliseconds >= 2);
        Assert.Null(coarse.Due);
    }

    [Fact]
    public void A_long_delay_leaves_the_coarse_timer_a_tick_to_be_late_by()
    {
        var coarse = new StoppedTimer();
        using var timer = new FineTimer(coarse, () => { });
        timer.Set(TimeSpan.FromSeconds(1));
        Assert.InRange(coarse.Due.Value.TotalMilliseconds, 950, 1000 - 15.625);
    }

    private sealed class StoppedTimer : ITimer
    {
        public TimeSpan? Due { get; private set; }

        public bool Change(TimeSpan dueTime, TimeSpan period) => (Due = dueTime) is not null;

        public void Dispose()
        {
        }

        public ValueTask DisposeAsync() => default;
    }
}
