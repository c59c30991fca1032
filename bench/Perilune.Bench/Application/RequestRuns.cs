using Perilune.Bench.Running;

namespace Perilune.Bench.Application;

/// <summary>The processes of one measure, for some scripts in some engines. The first engine is native Lua.</summary>
internal sealed class RequestRuns(RequestMeasure measure, IReadOnlyList<Workload> scripts, IReadOnlyList<Engine> engines)
{
    private readonly List<(Workload Script, Engine Engine, Completion Completion)> processes = [];
    private readonly Dictionary<(Workload Script, Engine Engine), string> failures = [];

    public RequestMeasure Measure => measure;

    public IReadOnlyList<Workload> Scripts => scripts;

    public IReadOnlyList<Engine> Engines => engines;

    public IReadOnlyDictionary<(Workload Script, Engine Engine), string> Failures => failures;

    public void Run(int runs, DirectoryInfo modules, TimeSpan timeout)
    {
        foreach (var script in scripts)
        {
            Console.Error.WriteLine($"Running {measure.Name}/{script.Name}");
            string? agreed = null;

            // The engines take turns, so a change in the machine's speed falls on all of them.
            for (var run = 0; run < runs * measure.ProcessesInRun; run++)
            {
                foreach (var engine in engines.Where(engine => !failures.ContainsKey((script, engine))))
                {
                    var size = engine.WarmsUp ? measure.Arguments : measure.NativeArguments;
                    string[] arguments = [.. engine.Arguments, measure.Job, script.Script, modules.FullName, .. size];
                    var completion = Processes.Run(engine.Command, arguments, timeout, engine.Variables);
                    var checksum = completion.Text("checksum");
                    agreed ??= checksum;
                    processes.Add((script, engine, completion));
                    if (completion.Problem is not null || checksum is null || checksum != agreed)
                    {
                        failures[(script, engine)] = completion.Problem ?? $"its checksum is {checksum ?? "missing"}, not {agreed}";
                    }
                }
            }
        }
    }

    public double? Median(Workload script, Engine engine, Figure figure) => failures.ContainsKey((script, engine))
        ? null
        : figure.Scale * Statistics.Median(processes.Where(process => process.Script == script && process.Engine == engine)
            .Select(process => process.Completion.Number(figure.Key)).OfType<double>());
}
