namespace Perilune.Bench.Running;

internal static class Statistics
{
    public static double? Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToArray();
        return sorted.Length == 0 ? null : (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    public static double? GeometricMean(IEnumerable<double?> values) =>
        values.Average(value => value is { } present ? Math.Log(present) : (double?)null) is { } mean ? Math.Exp(mean) : null;
}
