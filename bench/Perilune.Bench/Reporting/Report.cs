using System.Runtime.InteropServices;
using Perilune.Bench.Running;

namespace Perilune.Bench.Reporting;

/// <summary>Prints results as Markdown on standard output.</summary>
internal static class Report
{
    private const string Missing = "–";

    public static void Conditions(int runs) => Console.WriteLine(
        $"{ProcessorName()}, {Environment.ProcessorCount} cores, {RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}. " +
        (runs == 1 ? "One run." : $"Medians of {runs} alternating runs."));

    public static void Speeds(string title, Results results, Func<Measurement, double?> seconds)
    {
        var reference = results.Reference;
        var perilune = results.Engines.First(engine => engine.Role == Role.Perilune);
        List<(string Name, Engine Engine, Engine Other)> columns =
        [
            .. results.Engines.Skip(1).Select(engine => (engine.Name, engine, reference)),
            .. results.Engines.Where(engine => engine.Role == Role.LuaJit)
                .Select(engine => ($"{perilune.Name} ÷ {engine.Name}", perilune, engine)),
        ];

        var table = new MarkdownTable(["program", $"{reference.Name}, ms", .. columns.Select(column => column.Name)]);
        foreach (var workload in results.Workloads)
        {
            table.Add([workload.Name, Time(results[workload, reference]),
                .. columns.Select(column => Cell(workload, column.Engine, column.Other))]);
        }

        if (results.Workloads.Count > 1)
        {
            var means = columns.Select(
                column => Mean([.. results.Workloads.Select(workload => results.Speed(workload, column.Engine, column.Other, seconds))]));
            table.Add(["**geometric mean**", "", .. means]);
        }

        table.Print(title, $"Speed as a multiple of {reference.Name}'s. Higher is better.");

        string Time(Measurement measurement) => seconds(measurement) is { } time ? $"{time * 1000:F0}" : measurement.Placeholder;

        // A program that only Perilune can run has no ratio, so its time stands in.
        string Cell(Workload workload, Engine engine, Engine other) => results.Speed(workload, engine, other, seconds) switch
        {
            { } speed => $"{speed:F2}×",
            null when other == reference && seconds(results[workload, engine]) is { } time => $"{time * 1000:F0} ms",
            null => results[workload, engine].Placeholder,
        };
    }

    /// <param name="empty">The run of a program that does nothing, whose memory is each engine's own.</param>
    public static void Memory(string title, Results results, Results empty)
    {
        if (Own(results.Reference) is null)
        {
            return;
        }

        var perilune = results.Engines.First(engine => engine.Role == Role.Perilune);
        var table = new MarkdownTable(
            ["program", .. results.Engines.Select(engine => engine.Name), $"{perilune.Name} ÷ {results.Reference.Name}, net"]);
        table.Add(["an empty run", .. results.Engines.Select(engine => $"{Own(engine):F1}"), ""]);
        foreach (var workload in results.Workloads)
        {
            table.Add([workload.Name, .. results.Engines.Select(engine => Cell(workload, engine)),
                Ratio(workload) is { } ratio ? $"{ratio:F2}×" : Missing]);
        }

        table.Add(["**geometric mean**", .. results.Engines.Select(_ => ""), Mean([.. results.Workloads.Select(Ratio)])]);
        table.Print(title,
            $"Maximum resident megabytes, and in brackets net of an empty run. Lower is better. "
                + $"A ratio needs {results.Reference.Name} to use 4 MB net.");

        double? Own(Engine engine) => empty[empty.Workloads[0], engine].PeakMegabytes;

        double? Net(Workload workload, Engine engine) =>
            results[workload, engine].PeakMegabytes - Own(engine) is { } net ? Math.Max(net, 0) : null;

        double? Ratio(Workload workload) =>
            (Net(workload, perilune), Net(workload, results.Reference)) is ( > 0 and var ours, >= 4 and var theirs) ? ours / theirs : null;

        string Cell(Workload workload, Engine engine) =>
            results[workload, engine].PeakMegabytes is { } peak
                ? $"{peak:F1} ({Net(workload, engine):F1})"
                : results[workload, engine].Placeholder;
    }

    /// <summary>Lists what was skipped, what failed, and what Perilune could not compile.</summary>
    public static void Notes(Results results)
    {
        Console.WriteLine();
        foreach (var engine in results.Engines)
        {
            var measured = results.Workloads.Select(workload => (workload.Name, Measurement: results[workload, engine])).ToList();
            foreach (var skipped in measured.Where(entry => entry.Measurement.SkipReason is not null)
                .GroupBy(entry => entry.Measurement.SkipReason))
            {
                Console.WriteLine($"- {engine.Name} skips {string.Join(", ", skipped.Select(entry => entry.Name))}: {skipped.Key}.");
            }

            foreach (var (name, measurement) in measured.Where(entry => entry.Measurement.Failure is not null))
            {
                Console.WriteLine($"- {engine.Name} **fails** {name}: {measurement.Failure}");
            }

            if (measured.Exists(entry => entry.Measurement.CompileFailures is not null))
            {
                var failing = measured.Where(entry => entry.Measurement.CompileFailures > 0)
                    .Select(entry => $"{entry.Measurement.CompileFailures} in {entry.Name}");
                Console.WriteLine($"- {engine.Name} `compile_failures`: {string.Join(", ", failing.DefaultIfEmpty("0"))}.");
            }
        }
    }

    public static string Mean(double?[] ratios)
    {
        var count = ratios.Count(ratio => ratio is not null);
        return Statistics.GeometricMean(ratios) is { } mean ? $"**{mean:F2}×**" + (count < ratios.Length ? $" of {count}" : "") : Missing;
    }

    private static string ProcessorName()
    {
        const string path = "/proc/cpuinfo";
        var line = File.Exists(path)
            ? File.ReadLines(path).FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))
            : null;
        return line?.Split(':', 2)[^1].Trim() ?? RuntimeInformation.ProcessArchitecture.ToString();
    }
}
