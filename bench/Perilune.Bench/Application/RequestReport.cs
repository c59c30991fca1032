using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench.Application;

/// <summary>Prints a table for each figure of a measure.</summary>
internal static class RequestReport
{
    public static void Print(RequestRuns runs)
    {
        foreach (var figure in runs.Measure.Figures)
        {
            Print(runs, figure);
        }

        foreach (var ((script, engine), problem) in runs.Failures)
        {
            Console.WriteLine($"\n- {engine.Name} **fails** {script.Name}: {problem}");
        }
    }

    private static void Print(RequestRuns runs, Figure figure)
    {
        var native = runs.Engines[0];
        var others = runs.Engines.Skip(1).ToArray();
        var table = new MarkdownTable(["script", .. runs.Engines.Select(engine => engine.Name)]);
        foreach (var script in runs.Scripts)
        {
            table.Add([script.Name, Amount(runs.Median(script, native, figure)), .. others.Select(engine => Cell(script, engine))]);
        }

        table.Add(["**geometric mean**", MeanAmount(native), .. others.Select(engine => $"{MeanRatio(engine)} ({MeanAmount(engine)})")]);
        table.Print($"{runs.Measure.Title}: {figure.Name}",
            $"As a multiple of {native.Name}'s. {(figure.IsSpeed ? "Higher" : "Lower")} is better.");

        string Amount(double? amount) =>
            amount is null ? "failed" : amount < 100 ? $"{amount:F1} {figure.Unit}" : $"{amount:F0} {figure.Unit}";

        string MeanRatio(Engine engine) => Report.Mean([.. runs.Scripts.Select(script => Ratio(script, engine))]);

        string MeanAmount(Engine engine) =>
            Amount(Statistics.GeometricMean(runs.Scripts.Select(script => runs.Median(script, engine, figure))));

        string Cell(Workload script, Engine engine) => Ratio(script, engine) is { } ratio
            ? $"{ratio:F2}× ({Amount(runs.Median(script, engine, figure))})"
            : Amount(runs.Median(script, engine, figure));

        double? Ratio(Workload script, Engine engine)
        {
            var cost = runs.Median(script, engine, figure) / runs.Median(script, native, figure);
            return figure.IsSpeed ? 1 / cost : cost;
        }
    }
}
