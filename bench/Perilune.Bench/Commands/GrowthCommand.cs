using System.CommandLine;
using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench.Commands;

/// <summary>Shows whether a basic operation has a worse order of growth than in reference Lua.</summary>
internal static class GrowthCommand
{
    public static Command Create()
    {
        var command = new Command("growth", "Times string and table operations at one size and at ten times that size.");
        SharedOptions.AddTo(command, filters: true);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult options)
    {
        var operations = SharedOptions.Select(options, "growth", Workload.InFolder("growth"))
            .Select(operation => (operation.Name, Small: Scaled(operation, 1), Large: Scaled(operation, 10)))
            .ToList();
        if (operations.Count == 0)
        {
            throw new SetupException("The filter matches no operation.");
        }

        var runner = SharedOptions.CreateRunner(options);
        var results = runner.Measure([.. operations.SelectMany(operation => new[] { operation.Small, operation.Large })]);

        var table = new MarkdownTable(["operation", .. results.Engines.Select(engine => engine.Name)]);
        foreach (var (name, small, large) in operations)
        {
            table.Add([name, .. results.Engines.Select(engine => Growth(results[small, engine], results[large, engine]))]);
        }

        Report.Conditions(runner.Runs);
        table.Print("Growth", "Steady-state time at size 10n over time at size n, with both in milliseconds. Linear growth is 10×.");
        Report.Notes(results);
        return results.Passed ? 0 : 1;
    }

    private static Workload Scaled(Workload operation, int scale) =>
        new($"{operation.Name} ×{scale}", operation.Script, $"{scale}") { Rounds = 4 };

    private static string Growth(Measurement small, Measurement large) => (small.SteadySeconds, large.SteadySeconds) switch
    {
        ({ } before, { } after) => $"{after / before:F1}× ({before * 1000:F2}, {after * 1000:F1})",
        (null, _) => small.Placeholder,
        _ => large.Placeholder,
    };
}
