using System.CommandLine;
using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench.Commands;

/// <summary>The default command: the speed and memory of each program in each engine.</summary>
internal static class CompareCommand
{
    /// <summary>How long the job of each of our programs takes in reference Lua. The share of warm-up depends on it.</summary>
    private const double JobSeconds = 2;

    private static readonly Option<DirectoryInfo> Awfy = new Option<DirectoryInfo>("--awfy")
    {
        Description = "Also run the Are We Fast Yet suite from its benchmarks/Lua folder.",
        HelpName = "folder",
    }.AcceptExistingOnly();

    private static readonly Option<FileInfo?> ChartFile =
        new("--chart") { Description = "Draw the speeds in this SVG file.", HelpName = "file" };

    public static RootCommand Create()
    {
        var command = new RootCommand("Compares Perilune with other Lua engines and prints Markdown tables.") { Awfy, ChartFile };
        SharedOptions.AddTo(command, filters: true);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult options)
    {
        var programs = Workload.InFolder("programs").Select(program => program with { JobSeconds = JobSeconds });
        List<(string Title, List<Workload> Workloads)> suites = [("Programs", SharedOptions.Select(options, "programs", programs))];
        if (options.GetValue(Awfy) is { } folder)
        {
            suites.Add(("Are We Fast Yet", SharedOptions.Select(options, "awfy", AreWeFastYet.Find(folder))));
        }

        suites.RemoveAll(suite => suite.Workloads.Count == 0);
        if (suites.Count == 0)
        {
            throw new SetupException("The filter matches no program.");
        }

        var runner = SharedOptions.CreateRunner(options);
        var empty = (runner with { SteadySeconds = 0 }).Measure([new("empty", Repository.Bench("lua", "empty.lua"))]);
        Report.Conditions(runner.Runs);

        List<(string Title, Results Results)> measured = [];
        foreach (var (title, workloads) in suites)
        {
            var results = runner.Measure(workloads);
            measured.Add((title, results));
            Report.Speeds($"{title}: whole process", results, measurement => measurement.WholeSeconds);
            Report.Speeds($"{title}: steady state", results, measurement => measurement.SteadySeconds);
            Report.Memory($"{title}: peak memory", results, empty);
            Report.Notes(results);
        }

        if (options.GetValue(ChartFile) is { } file)
        {
            file.Directory?.Create();
            Chart.Draw(measured).Save(file.FullName);
        }

        return measured.TrueForAll(suite => suite.Results.Passed) ? 0 : 1;
    }
}
