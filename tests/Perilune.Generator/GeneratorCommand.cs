using System.Collections.Concurrent;
using System.CommandLine;
using System.ComponentModel;
using Perilune.Generator.Checking;
using Perilune.Generator.Generation;
using Perilune.Generator.Sharing;
using static Perilune.Generator.CommonOptions;

namespace Perilune.Generator;

internal static class GeneratorCommand
{
    private static readonly Option<string?> Perilune =
        new("--perilune") { Description = "The perilune command. Without it, only the reference runs.", HelpName = "path" };
    private static readonly Option<string> Lua =
        new("--lua") { Description = "The reference Lua command.", DefaultValueFactory = _ => "lua5.4" };
    private static readonly Option<ProgramSize> Size = new("--size") { Description = "A large program takes far longer to compile." };
    private static readonly Option<int> BatchSize = Positive("--batch", "The number of programs that one process runs.", 500);
    private static readonly Option<string[]> Extra =
        new("--pass") { Description = "An option for perilune, as in --pass=--jit-log. It may be repeated." };

    private static readonly Option<string[]> Modes = new("--modes")
    {
        Description = "The values of --jit to compare.",
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => ["off", "baseline", "optimizing", "stress", "auto"],
    };

    private static int Main(string[] arguments)
    {
        var command = new RootCommand("Generates Lua programs and compares Perilune's traces with reference Lua's.")
        {
            Perilune, Lua, Seed, Count, Size, BatchSize, Modes, Extra, Jobs, MostFailures, Patience, ShrinkSeconds, Output, Print,
            SharingCommand.Create(),
        };
        command.SetAction(Run);
        try
        {
            return command.Parse(arguments).Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
        }
        catch (Win32Exception exception)
        {
            Console.Error.WriteLine(exception.Message);
            return 2;
        }
    }

    private static int Run(ParseResult options)
    {
        var (seed, count) = (options.GetValue(Seed), options.GetValue(Count));
        if (options.GetValue(Print))
        {
            var size = options.GetValue(Size);
            Console.Write(Batch.Script(Enumerable.Range(0, count).Select(offset => GeneratedProgram.FromSeed(seed + offset, size))));
            return 0;
        }

        var patience = TimeSpan.FromSeconds(options.GetValue(Patience));
        Engine reference = new ProcessEngine(options.GetRequiredValue(Lua), [], patience).Run;
        var engines = options.GetValue(Perilune) is { } perilune
            ? options.GetRequiredValue(Modes).Distinct().ToDictionary(
                mode =>
                    mode, Engine (mode) => new ProcessEngine(perilune, [$"--jit={mode}", .. options.GetValue(Extra) ?? []], patience).Run)
            : [];

        // An engine that cannot run the driver would otherwise be restarted for every program.
        foreach (var (name, engine) in engines.Prepend(new(Campaign.ReferenceName, reference)))
        {
            if (engine(Batch.Script([new(0, new Block([]))])).Problem is { } problem)
            {
                Console.Error.WriteLine($"{name} cannot run the driver: {problem}");
                return 2;
            }
        }

        var campaign = new Campaign(reference, engines);
        var failures = Search(campaign, options);
        foreach (var failure in failures.Take(options.GetValue(MostFailures)))
        {
            Explain(failure, engines.TryGetValue(failure.EngineName, out var suspect) ? new(reference, suspect) : null, options);
        }

        campaign.WriteSummary(Console.Out);
        Console.WriteLine(failures.Count == 0 ? "\nNo difference." : $"\nFailing programs: {failures.Count}.");
        return failures.Count == 0 ? 0 : 1;
    }

    private static List<Failure> Search(Campaign campaign, ParseResult options)
    {
        var (seed, count) = (options.GetValue(Seed), options.GetValue(Count));
        var (batchSize, mostFailures) = (options.GetValue(BatchSize), options.GetValue(MostFailures));
        ConcurrentBag<Failure> failures = [];
        var done = 0;
        var starts = Partitioner.Create(Enumerable.Sequence(0, count - 1, batchSize), EnumerablePartitionerOptions.NoBuffering);
        Parallel.ForEach(starts, new ParallelOptions { MaxDegreeOfParallelism = options.GetValue(Jobs) }, (start, loop) =>
        {
            var programs = Math.Min(batchSize, count - start);
            foreach (var failure in campaign.Run(seed + start, programs, options.GetValue(Size), mostFailures))
            {
                failures.Add(failure);
            }

            Console.Error.WriteLine($"{Interlocked.Add(ref done, programs)} of {count} run, {failures.Count} failing");
            if (failures.Count >= mostFailures)
            {
                loop.Stop();
            }
        });
        return [.. failures.OrderBy(failure => failure.Program.Seed)];
    }

    private static void Explain(Failure failure, Shrinker? shrinker, ParseResult options)
    {
        Console.WriteLine($"Seed {failure.Program.Seed} fails in {failure.EngineName}: {failure.Difference}");
        IEnumerable<GeneratedProgram> saved = [failure.Program];
        if (shrinker?.Difference(failure.Program) is not null)
        {
            var small = shrinker.Shrink(failure.Program, TimeSpan.FromSeconds(options.GetValue(ShrinkSeconds)));
            var difference = shrinker.Difference(small) ?? "a failure that does not come every time";
            Console.WriteLine(
                $"It shrinks to this, with {(difference == failure.Difference ? "the same failure" : difference)}\n\n{small.Source}");
            saved = [small];
        }
        else if (shrinker is not null)
        {
            Console.WriteLine("It passes alone, so the file also has the programs that ran before it.");
            saved = [.. failure.Earlier, failure.Program];
        }

        var path = Path.Combine(Directory.CreateDirectory(options.GetRequiredValue(Output)).FullName,
            $"{failure.Program.Seed}-{failure.EngineName}.lua");
        File.WriteAllText(path, Batch.Script(saved));
        Console.WriteLine($"Saved as {path}\n");
    }
}
