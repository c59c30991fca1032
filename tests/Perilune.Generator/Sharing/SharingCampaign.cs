using Perilune.Generator.Checking;

namespace Perilune.Generator.Sharing;

/// <summary>A program in which a state did not match its solitary run. <paramref name="State"/> counts from 1.</summary>
public sealed record SharingFailure(GeneratedProgram Program, ProgramSize Size, Plan Plan, int State, Input Input, string Difference)
{
    public override string ToString() =>
        $"Seed {Program.Seed} ({Size}) fails in {Plan.Mode}, in state {State} with {Input}: {Difference}\n" +
        $"The states share {(Plan.ByText ? "a text" : "a LuaChunk")}: " +
        string.Join("; then ", Plan.Rounds.Select(round => string.Join(" beside ", round)));
}

/// <summary>Runs a <see cref="Trial"/> for each seed, and counts what the programs reached. Threads may share one.</summary>
/// <param name="patience">How long one state may run.</param>
public sealed class SharingCampaign(TimeSpan patience)
{
    private readonly Lock gate = new();
    private readonly List<(LuaJitMode Mode, ProgramSize Size, Counters[] States)> programs = [];

    /// <summary>The state ran compiled code, and compiled none.</summary>
    public static bool LivedOnOthers(Counters state) => state is { SharedFunctions: > 0, BaselineCompiles: 0, OptimizingCompiles: 0 };

    public SharingFailure? Run(long seed, ProgramSize size, LuaJitMode mode)
    {
        var (program, plan) = (GeneratedProgram.WithInput(seed, size), Plan.FromSeed(seed, mode));
        var runs = Trial.Run(program.Source, plan, patience);
        lock (gate)
        {
            programs.Add((mode, size, [.. runs.Select(run => run.Found.Counters)]));
        }

        return runs.Index().FirstOrDefault(run => run.Item.Difference is not null) is (var index, { Difference: { } difference } failed)
            ? new(program, size, plan, index + 1, failed.Input, difference)
            : null;
    }

    /// <summary>Keeps the plan and edits the program. An edit that the interpreter cannot run proves nothing, and is left out.</summary>
    public Shrinker ShrinkerFor(Plan plan) => new(candidates => candidates
        .Select(program => Trial.Run(program.Source, plan, patience))
        .Select((runs, index) => (Index: index, Text: runs.All(run => run.Expected.IsValid)
            ? runs.Where(run => run.Difference is not null).Select(run => $"{run.Input}: {run.Difference}").FirstOrDefault()
            : null))
        .Where(difference => difference.Text is not null));

    /// <summary>The share of that mode's programs so far, from 0 to 1, in which some state's counters pass the test.</summary>
    public double Share(LuaJitMode mode, Func<Counters, bool> test)
    {
        lock (gate)
        {
            return programs.Where(program => program.Mode == mode).Average(program => program.States.Any(test) ? 1.0 : 0);
        }
    }

    public void WriteSummary(TextWriter writer)
    {
        writer.WriteLine($"{programs.Count} programs, {programs.Count(program => program.Size == ProgramSize.Large)} of them large, " +
            $"in {programs.Sum(program => program.States.Length)} states.\n");
        writer.WriteLine("| mode | programs | shared code | without compiling | tier 2 | OSR | deopt | compile failure | compilations |");
        writer.WriteLine("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
        foreach (var group in programs.GroupBy(program => program.Mode).OrderBy(group => group.Key))
        {
            Func<Counters, bool>[] tests =
            [
                state => state.SharedFunctions > 0, LivedOnOthers, state => state.OptimizingCompiles > 0, state => state.OsrEntries > 0,
                state => state.Deopts > 0, state => state.CompileFailures > 0,
            ];
            var shares = string.Join(" | ", tests.Select(test => $"{Share(group.Key, test):P1}"));
            var compilations = group.Average(program => program.States.Sum(state => state.BaselineCompiles + state.OptimizingCompiles));
            writer.WriteLine($"| {group.Key} | {group.Count()} | {shares} | {compilations:F1} |");
        }
    }
}
