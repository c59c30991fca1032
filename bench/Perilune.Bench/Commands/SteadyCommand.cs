using System.CommandLine;
using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench.Commands;

/// <summary>The steady speed of Are We Fast Yet in an ordinary application, beside another package's or reference Lua's.</summary>
internal static class SteadyCommand
{
    private static readonly Option<string[]> Collectors = PackageOptions.CreateCollectors("workstation");

    private static readonly Option<DirectoryInfo> Awfy = new Option<DirectoryInfo>("--awfy")
    {
        Description = "The benchmarks/Lua folder of the Are We Fast Yet suite.",
        HelpName = "folder",
        Required = true,
    }.AcceptExistingOnly();

    private static readonly Option<double> Steady = new("--steady")
    {
        Description = "How long a benchmark goes on after its first iteration.",
        HelpName = "seconds",
        DefaultValueFactory = _ => 2,
    };

    public static Command Create()
    {
        var command = new Command("steady", "Runs Are We Fast Yet in an application that references the package.")
        {
            Awfy, Collectors, Steady, SharedOptions.Lua,
        };
        PackageOptions.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult options)
    {
        var workloads = SharedOptions.Select(options, "awfy", AreWeFastYet.Find(options.GetRequiredValue(Awfy)));
        if (workloads.Count == 0)
        {
            throw new SetupException("The filter matches no program.");
        }

        var engines = PackageOptions.CreateEngines(options, options.GetRequiredValue(Collectors), "perilune", "run");
        if (engines[0].Role != Role.Reference)
        {
            var lua = options.GetRequiredValue(SharedOptions.Lua);
            engines.Insert(0, new(Path.GetFileName(lua), Role.Reference, lua, [], WarmsUp: false));
        }

        var timeout = TimeSpan.FromSeconds(options.GetValue(SharedOptions.Timeout));
        var runner = new Runner(engines, options.GetValue(SharedOptions.Runs), options.GetValue(Steady), timeout);
        Report.Conditions(runner.Runs);
        var results = runner.Measure(workloads);
        Report.Speeds("Are We Fast Yet in an application: steady state", results, measurement => measurement.SteadySeconds);
        Report.Notes(results);
        return results.Passed ? 0 : 1;
    }
}
