using System.Diagnostics;
using System.Text.RegularExpressions;
using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench;

/// <summary>Are We Fast Yet in the sandbox, with <c>require</c> granted through a module loader, beside a state with no limits.</summary>
internal static class LimitCost
{
    public static void Run(DirectoryInfo folder, int runs, string filter)
    {
        LuaChunk? Load(string name) =>
            Path.Combine(folder.FullName, name + ".lua") is var path && File.Exists(path)
                ? LuaChunk.CompileBytes(File.ReadAllBytes(path), name + ".lua")
                : null;

        // A longer time limit costs the same, and lets a slow machine finish.
        LuaOptions free = new() { ModuleLoader = Load },
            limited = LuaOptions.Sandbox with { ModuleLoader = Load, TimeLimit = TimeSpan.FromMinutes(5) };
        var table = new MarkdownTable(["benchmark", "no limits", "sandbox", "ratio"]);
        List<double?> ratios = [];
        foreach (var workload in AreWeFastYet.Find(folder).Where(workload => Regex.IsMatch(workload.Name, filter, RegexOptions.IgnoreCase)))
        {
            // The first run also warms up the engine itself. After it the two take turns at going first.
            Time(limited, workload);
            List<double> without = [], with = [];
            for (var turn = 0; turn < 2 * runs; turn++)
            {
                var isLimited = turn % 4 is 1 or 2;
                (isLimited ? with : without).Add(Time(isLimited ? limited : free, workload));
            }

            ratios.Add(Statistics.Median(with.Zip(without, (first, second) => first / second)));
            table.Add([workload.Name, $"{Statistics.Median(without):0}", $"{Statistics.Median(with):0}", $"{ratios[^1]:0.000}"]);
        }

        table.Add(["**geometric mean**", "", "", $"{Statistics.GeometricMean(ratios):0.000}"]);
        table.Print("Cost of limits",
            $"Milliseconds for one iteration in a new state, and the ratio within a pair of runs: medians of {runs}.");
    }

    private static double Time(LuaOptions options, Workload workload)
    {
        GC.Collect();
        var start = Stopwatch.GetTimestamp();
        using var lua = new LuaState(options);
        return lua.Run<bool>($"return require('{workload.Name.ToLowerInvariant()}'):inner_benchmark_loop({workload.Arguments[^1]})")
            ? Stopwatch.GetElapsedTime(start).TotalMilliseconds
            : throw new InvalidOperationException($"{workload.Name} gave a wrong result.");
    }
}
