namespace Perilune.Bench.Running;

/// <summary>What one process reported. Only Linux reports memory, and only Perilune reports compile failures.</summary>
internal sealed record Sample(double WholeSeconds, double SteadySeconds, double? PeakMegabytes, int? CompileFailures);

/// <summary>The runs of one workload in one engine. Once it is skipped or has failed, it has no figures.</summary>
internal sealed class Measurement
{
    private readonly List<Sample> samples = [];

    public string? SkipReason { get; set; }

    public string? Failure { get; set; }

    public bool IsStopped => SkipReason is not null || Failure is not null;

    public double? WholeSeconds => Median(sample => sample.WholeSeconds);

    public double? SteadySeconds => Median(sample => sample.SteadySeconds);

    public double? PeakMegabytes => Median(sample => sample.PeakMegabytes);

    public int? CompileFailures => samples.Max(sample => sample.CompileFailures);

    /// <summary>What a table shows in place of a missing figure.</summary>
    public string Placeholder => Failure is null ? "–" : "failed";

    public void Add(Sample sample) => samples.Add(sample);

    private double? Median(Func<Sample, double?> figure) => IsStopped ? null : Statistics.Median(samples.Select(figure).OfType<double>());
}
