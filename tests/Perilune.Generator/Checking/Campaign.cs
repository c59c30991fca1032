namespace Perilune.Generator.Checking;

/// <summary>A program that did not match the reference. <paramref name="Earlier"/> ran before it in the same script.</summary>
public sealed record Failure(string EngineName, GeneratedProgram Program, IReadOnlyList<GeneratedProgram> Earlier, string Difference);

/// <summary>Compares engines with a reference over ranges of seeds, and counts what the programs reached. Threads may share one.</summary>
public sealed class Campaign(Engine reference, IReadOnlyDictionary<string, Engine> engines)
{
    public const string ReferenceName = "reference";

    private readonly Lock gate = new();
    private readonly Dictionary<string, List<Counters>> counters = engines.Keys.ToDictionary(name => name, _ => new List<Counters>());
    private int programs;
    private int ranToEnd;

    /// <summary>Runs one batch in every engine. A program is reported once, for the first engine that fails it.</summary>
    /// <param name="mostFailures">Ends the batch early, since each crash or hang costs a new start.</param>
    public IReadOnlyList<Failure> Run(long firstSeed, int count, ProgramSize size, int mostFailures = 3)
    {
        var batch = Enumerable.Range(0, count).Select(offset => GeneratedProgram.FromSeed(firstSeed + offset, size)).ToArray();
        var runs = engines.Select(engine => (Name: engine.Key, Outcomes: Batch.Run(engine.Value, batch).GetEnumerator())).ToList();

        List<Failure> failures = [];
        foreach (var (index, expected) in Batch.Run(reference, batch).TakeWhile(_ => failures.Count < mostFailures).Index())
        {
            runs.ForEach(run => run.Outcomes.MoveNext());
            var (name, difference) = expected.IsValid
                ? runs.Select(run => (run.Name, Difference: run.Outcomes.Current.DifferenceFrom(expected)))
                    .FirstOrDefault(run => run.Difference is not null)
                : (ReferenceName, expected.Crash ?? expected.Trace[^1]);
            if (difference is not null)
            {
                failures.Add(new(name, batch[index], batch[..index], difference));
            }

            lock (gate)
            {
                programs++;
                ranToEnd += expected.RanToEnd ? 1 : 0;
                runs.ForEach(run => counters[run.Name].Add(run.Outcomes.Current.Counters));
            }
        }

        return failures;
    }

    /// <summary>The share of the programs so far, from 0 to 1, whose counters in that engine pass the test.</summary>
    public double Share(string engineName, Func<Counters, bool> test)
    {
        lock (gate)
        {
            return (double)counters[engineName].Count(test) / programs;
        }
    }

    public void WriteSummary(TextWriter writer)
    {
        writer.WriteLine($"{programs} programs, of which {(double)ranToEnd / programs:P1} end without an uncaught error.");
        if (engines.Count > 0)
        {
            writer.WriteLine("\n| mode | tier 2 | OSR | deopt | compile failure |\n| --- | ---: | ---: | ---: | ---: |");
        }

        foreach (var name in engines.Keys)
        {
            writer.WriteLine(
                $"| {name} | {Share(name, run => run.OptimizingCompiles > 0):P1} | {Share(name, run => run.OsrEntries > 0):P1} " +
                $"| {Share(name, run => run.Deopts > 0):P1} | {Share(name, run => run.CompileFailures > 0):P1} |");
        }
    }
}
