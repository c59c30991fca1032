using System.Collections.Concurrent;
using System.CommandLine;
using System.Diagnostics;
using System.Text;
using Perilune.Generator.Generation;
using static Perilune.Generator.CommonOptions;

namespace Perilune.Generator.Sharing;

/// <summary>The subcommand <c>shared</c>.</summary>
internal static class SharingCommand
{
    private const int BytesPerJob = 100;
    private static readonly TimeSpan BetweenReports = TimeSpan.FromSeconds(10);

    private static readonly Option<int> Large = new("--large")
    {
        Description = "The percentage of the programs that are large.",
        DefaultValueFactory = _ => 1,
    };

    private static readonly Option<LuaJitMode[]> Modes = new("--modes")
    {
        Description = "Each program runs in one of these, chosen by its seed. Name a mode twice to double its share.",
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => [LuaJitMode.Baseline, LuaJitMode.Optimizing, LuaJitMode.Stress, LuaJitMode.Auto],
    };

    public static Command Create()
    {
        var command = new Command("shared", "Runs each program in several states and threads, and compares each with an interpreter.")
        {
            Seed, Count, Large, Modes, Jobs, MostFailures, Patience, ShrinkSeconds, Output, Print,
        };
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult options)
    {
        if (options.GetValue(Print))
        {
            var seed = options.GetValue(Seed);
            var (size, mode) = Choose(seed, options);
            Console.Write(Trial.Script(GeneratedProgram.WithInput(seed, size).Source, Plan.FromSeed(seed, mode).Rounds[0][0]));
            return 0;
        }

        var folder = Directory.CreateDirectory(options.GetRequiredValue(Output)).FullName;
        var campaign = new SharingCampaign(TimeSpan.FromSeconds(options.GetValue(Patience)));
        var failures = Search(campaign, options, Path.Combine(folder, $"running-{Environment.ProcessId}.txt"));
        campaign.WriteSummary(Console.Out);
        foreach (var failure in failures.Take(options.GetValue(MostFailures)))
        {
            Explain(failure, campaign, options, folder);
        }

        Console.WriteLine(failures.Count == 0 ? "\nNo difference." : $"\nFailing programs: {failures.Count}.");
        return failures.Count == 0 ? 0 : 1;
    }

    private static (ProgramSize Size, LuaJitMode Mode) Choose(long seed, ParseResult options)
    {
        // The program and its plan draw from other sequences.
        var dice = new Dice(seed ^ long.MinValue);
        var modes = options.GetRequiredValue(Modes);
        return (dice.Percent(options.GetValue(Large)) ? ProgramSize.Large : ProgramSize.Small, modes[dice.Between(0, modes.Length - 1)]);
    }

    private static string Repeating(long seed, ProgramSize size, LuaJitMode mode) =>
        $"shared --seed {seed} --count 1 --large {(size == ProgramSize.Large ? 100 : 0)} --modes {mode}";

    /// <param name="runningPath">A file with a line for each job, which names the program that it runs. Only a crash leaves it.</param>
    private static List<SharingFailure> Search(SharingCampaign campaign, ParseResult options, string runningPath)
    {
        var (firstSeed, count, mostFailures) = (options.GetValue(Seed), options.GetValue(Count), options.GetValue(MostFailures));
        ConcurrentQueue<SharingFailure> failures = [];
        var (started, done) = (0, 0);
        var clock = Stopwatch.StartNew();
        Console.Error.WriteLine($"If the process dies, {runningPath} names the programs that were running.");
        using (var running = File.OpenHandle(runningPath, FileMode.Create, FileAccess.Write))
        {
            var jobs = Enumerable.Range(0, options.GetValue(Jobs)).Select(job => new Thread(() => Work(job))).ToList();
            jobs.ForEach(job => job.Start());
            foreach (var job in jobs)
            {
                while (!job.Join(BetweenReports))
                {
                    Report();
                }
            }

            void Work(int job)
            {
                while (failures.Count < mostFailures && Interlocked.Increment(ref started) is var number && number <= count)
                {
                    var seed = firstSeed + number - 1;
                    var (size, mode) = Choose(seed, options);
                    var line = Repeating(seed, size, mode).PadRight(BytesPerJob - 1) + "\n";
                    RandomAccess.Write(running, Encoding.ASCII.GetBytes(line), job * BytesPerJob);
                    if (campaign.Run(seed, size, mode) is { } failure)
                    {
                        Console.WriteLine($"{failure}\nRepeat it with: {line.TrimEnd()}\n");
                        failures.Enqueue(failure);
                    }

                    Interlocked.Increment(ref done);
                }
            }
        }

        File.Delete(runningPath);
        Report();
        return [.. failures];

        void Report() => Console.Error.WriteLine(
            $"{done} of {count} run, {failures.Count} failing; {done / clock.Elapsed.TotalSeconds:F1} programs a second, " +
            $"{Environment.CpuUsage.TotalTime.TotalMilliseconds / Math.Max(done, 1):F1} ms of CPU time each");
    }

    private static void Explain(SharingFailure failure, SharingCampaign campaign, ParseResult options, string folder)
    {
        var shrinker = campaign.ShrinkerFor(failure.Plan);
        var program = failure.Program;
        if (shrinker.Difference(program) is null)
        {
            Console.WriteLine($"\nSeed {program.Seed} is not shrunk, since a second run gave no difference from a valid interpreted run.");
        }
        else
        {
            program = shrinker.Shrink(program, TimeSpan.FromSeconds(options.GetValue(ShrinkSeconds)));
            var difference = shrinker.Difference(program) ?? "a failure that does not come every time";
            Console.WriteLine($"\nSeed {program.Seed} shrinks to this, with {difference}\n\n{program.Source}");
        }

        var path = Path.Combine(folder, $"{program.Seed}-shared-{failure.Plan.Mode}.lua");
        File.WriteAllText(path, Trial.Script(program.Source, failure.Input));
        Console.WriteLine($"Saved as {path}");
    }
}
