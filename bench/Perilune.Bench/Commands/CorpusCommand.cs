using System.CommandLine;
using System.Globalization;
using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench.Commands;

/// <summary>Large outside programs from a cold start, each as a whole process.</summary>
internal static class CorpusCommand
{
    private static readonly Option<string[]> Collectors = PackageOptions.CreateCollectors("workstation");

    private static readonly Argument<DirectoryInfo> Folder = new Argument<DirectoryInfo>("folder")
    {
        Description = "Has NAME.lua for each program, which takes a number of rounds and prints what it has computed.",
    }.AcceptExistingOnly();

    private static readonly Option<double> Seconds = new("--seconds")
    {
        Description = "How long each program takes in reference Lua.",
        DefaultValueFactory = _ => 3,
    };

    public static Command Create()
    {
        var command = new Command("corpus", "Runs outside programs from cold, in an application that references the package.")
        {
            Folder, Collectors, Seconds, SharedOptions.Lua, SharedOptions.Also,
        };
        PackageOptions.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult options)
    {
        var programs = SharedOptions.Select(options, "corpus", options.GetRequiredValue(Folder).EnumerateFiles("*.lua")
            .Select(file => new Workload(Path.GetFileNameWithoutExtension(file.Name), file.FullName))
            .OrderBy(program => program.Name, StringComparer.Ordinal));
        if (programs.Count == 0)
        {
            throw new SetupException("The folder has no program that the filter matches.");
        }

        var lua = options.GetRequiredValue(SharedOptions.Lua);
        var reference = new Engine(Path.GetFileName(lua), Role.Reference, lua, [], WarmsUp: false);
        var others = PackageOptions.CreateEngines(options, options.GetRequiredValue(Collectors), "perilune", "run");
        others.AddRange(SharedOptions.Others(options));
        var (runs, timeout) = (options.GetValue(SharedOptions.Runs), TimeSpan.FromSeconds(options.GetValue(SharedOptions.Timeout)));
        var table = new MarkdownTable(
            ["program", $"{reference.Name}, s", "MB", .. others.SelectMany(engine => new[] { engine.Name, "CPU time", "MB" })]);
        List<(double Speed, double Processor)?[]> ratios = [];
        var passed = true;
        foreach (var program in programs)
        {
            Console.Error.WriteLine(program.Name);
            var rounds = RoundsFor(reference, program, options.GetValue(Seconds), timeout);
            var all = Enumerable.Range(0, runs)
                .Select(_ => others.Prepend(reference).Select(engine => RunOnce(engine, program, rounds, timeout)).ToArray()).ToArray();
            var basis = Summarize(all, 0) ?? throw new SetupException($"{program.Name} fails or varies in {reference.Name}.");
            Figures?[] figures = [.. others.Select((_, index) => Summarize(all, index + 1))];
            passed &= !others.Where((engine, index) => engine.Role != Role.Peer && figures[index] is null).Any();
            ratios.Add([.. figures.Select(own =>
                own is null ? default((double, double)?) : (basis.Seconds / own.Seconds, own.Processor / basis.Processor))]);
            table.Add([program.Name, $"{basis.Seconds:0.0}", $"{basis.Megabytes:0}", .. figures.SelectMany(own => Cells(own, basis))]);
        }

        table.Add(["**geometric mean**", "", "", .. others.SelectMany((_, index) => new[]
        {
            $"{Statistics.GeometricMean(ratios.Select(row => row[index]?.Speed)):0.00}×",
            $"{Statistics.GeometricMean(ratios.Select(row => row[index]?.Processor)):0.00}×",
            "",
        })]);
        Report.Conditions(runs);
        table.Print("Outside programs, as a whole process", $"Speed and CPU time as multiples of {reference.Name}'s, and peak memory.");
        return passed ? 0 : 1;
    }

    private static string[] Cells(Figures? own, Figures basis) => own is null
        ? ["failed", "", ""]
        : [$"{basis.Seconds / own.Seconds:0.00}×", $"{own.Processor / basis.Processor:0.00}×", $"{own.Megabytes:0}"];

    private static int RoundsFor(Engine reference, Workload program, double seconds, TimeSpan timeout)
    {
        for (var rounds = 1; ; rounds *= 2)
        {
            var trial = RunOnce(reference, program, rounds, timeout);
            if (trial.Problem is not null || rounds > 1 << 24)
            {
                throw new SetupException($"{program.Name} in {reference.Name}: {trial.Problem ?? "more rounds take no longer"}");
            }

            if (trial.Seconds >= seconds / 2)
            {
                return Math.Max(1, (int)Math.Round(rounds * seconds / trial.Seconds));
            }
        }
    }

    private static Completion RunOnce(Engine engine, Workload program, int rounds, TimeSpan timeout) => Processes.Run(engine.Command,
        [.. engine.Arguments, Repository.Bench("lua", "whole.lua"), program.Script, rounds.ToString(CultureInfo.InvariantCulture)],
        timeout, engine.Variables);

    /// <summary>The medians of one engine. Null if any of its runs failed, or printed something else than reference Lua.</summary>
    private static Figures? Summarize(Completion[][] runs, int engine)
    {
        double Median(Func<Completion, double?> figure) => Statistics.Median(runs.Select(run => figure(run[engine])!.Value))!.Value;
        static string Answer(Completion run) => run.Output.Split("processor_seconds")[0];
        return runs.All(run => run[engine].Number("peak_kilobytes") is not null && Answer(run[engine]) == Answer(runs[0][0]))
            ? new(Median(run => run.Seconds), Median(run => run.Number("processor_seconds")),
                Median(run => run.Number("peak_kilobytes")) / 1024)
            : null;
    }

    private sealed record Figures(double Seconds, double Processor, double Megabytes);
}
