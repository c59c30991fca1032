using System.Globalization;

namespace Perilune.Generator.Checking;

/// <summary>What a script wrote to standard output, and why it stopped if it did not end normally.</summary>
public sealed record ScriptResult(string Output, string? Problem = null);

/// <summary>Runs a Lua script in a fresh state, in another process or in this one.</summary>
public delegate ScriptResult Engine(string script);

/// <summary>Runs many programs as one script, since starting an engine costs more than running a program.</summary>
public static class Batch
{
    private const string EndMark = "== ";
    private static readonly string Driver = Resources.Read("driver.lua");

    /// <summary>A script that needs nothing else, and prints the programs' traces in any Lua 5.4.</summary>
    public static string Script(IEnumerable<GeneratedProgram> programs) =>
        Driver + string.Concat(programs.Select(program => $"\ncheck({program.Seed.ToString(CultureInfo.InvariantCulture)}, [==[\n{program.Source}]==])\n"));

    /// <summary>Returns an outcome for each program. After a crash, the programs that are left run in a new script.</summary>
    public static IReadOnlyList<Outcome> Run(Engine engine, IReadOnlyList<GeneratedProgram> programs)
    {
        List<Outcome> outcomes = [];
        while (outcomes.Count < programs.Count)
        {
            var result = engine(Script(programs.Skip(outcomes.Count)));
            List<string> trace = [];
            foreach (var line in result.Output.Split(["\r\n", "\n"], StringSplitOptions.None))
            {
                if (line.StartsWith(EndMark, StringComparison.Ordinal))
                {
                    outcomes.Add(new(trace, ParseCounters(line)));
                    trace = [];
                }
                else
                {
                    trace.Add(line);
                }
            }

            if (outcomes.Count < programs.Count)
            {
                outcomes.Add(new(trace, default, result.Problem ?? "the engine stopped without a message"));
            }
            else if (result.Problem is not null)
            {
                outcomes[^1] = outcomes[^1] with { Crash = result.Problem };
            }
        }

        return outcomes;
    }

    private static Counters ParseCounters(string line) =>
        line.Split(' ').Skip(2).Select(word => int.Parse(word, CultureInfo.InvariantCulture)).ToArray() is [var optimizing, var osr, var deopts, var failures]
            ? new(optimizing, osr, deopts, failures)
            : default;
}
