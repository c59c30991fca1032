namespace Perilune.Bench.Running;

/// <summary>The measurements of some workloads in some engines. The first engine is the reference.</summary>
internal sealed class Results(IReadOnlyList<Workload> workloads, IReadOnlyList<Engine> engines)
{
    private readonly Dictionary<(Workload, Engine), Measurement> measurements =
        workloads.SelectMany(_ => engines, (workload, engine) => (workload, engine)).ToDictionary(pair => pair, _ => new Measurement());

    public IReadOnlyList<Workload> Workloads => workloads;

    public IReadOnlyList<Engine> Engines => engines;

    public Engine Reference => engines[0];

    public bool Passed => measurements.All(entry => entry.Value.Failure is null || entry.Key.Item2.Role == Role.Peer);

    public Measurement this[Workload workload, Engine engine] => measurements[(workload, engine)];

    /// <summary>How many times as fast <paramref name="engine"/> is as <paramref name="other"/>, if both ran.</summary>
    public double? Speed(Workload workload, Engine engine, Engine other, Func<Measurement, double?> seconds) =>
        seconds(this[workload, other]) / seconds(this[workload, engine]);
}
