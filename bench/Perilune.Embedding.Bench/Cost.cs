using System.Diagnostics;

namespace Perilune.Bench;

/// <summary>Does an operation so many times, and gives a count that proves it.</summary>
internal delegate double Work(int times);

/// <summary>The cost of one operation.</summary>
internal readonly record struct Cost(double Nanoseconds, double Bytes)
{
    private const int Rounds = 101;
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(1);

    /// <summary>The median round of each work. They take turns, so that a change in the machine's speed affects all alike.</summary>
    public static Cost[] Of(params Work[] works)
    {
        int[] sizes = [.. works.Select(Calibrate)];
        Cost[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => works.Zip(sizes, Once).ToArray())];
        return [.. works.Select((_, index) => rounds.Select(round => round[index]).OrderBy(cost => cost.Nanoseconds)
            .ElementAt(Rounds / 2))];
    }

    private static int Calibrate(Work work)
    {
        var times = 1;
        for (var start = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(start) < WarmUp;)
        {
            times = (int)Math.Clamp(Round.TotalNanoseconds / Once(work, times).Nanoseconds, 1, times * 2.0);
        }

        return times;
    }

    private static Cost Once(Work work, int times)
    {
        long bytes = GC.GetTotalAllocatedBytes(precise: true), start = Stopwatch.GetTimestamp();
        var count = work(times);
        var elapsed = Stopwatch.GetElapsedTime(start);
        return count == times
            ? new Cost(Math.Max(elapsed.TotalNanoseconds, 1) / times, (double)(GC.GetTotalAllocatedBytes(precise: true) - bytes) / times)
            : throw new InvalidOperationException($"A benchmark counted {count} operations, not {times}.");
    }
}
