using System.Globalization;

namespace Perilune.Generator.Checking;

/// <summary>What a script wrote to standard output, and why it stopped if it did not end normally.</summary>
public sealed record ScriptResult(string Output, string? Problem = null);

/// <summary>Runs a Lua script in a fresh state, in another process or in this one.</summary>
public delegate ScriptResult Engine(string script);

/// <summary>Runs many programs as one script, since starting an engine costs more than running a program.</summary>
public static class Batch
{
    private static readonly string Driver = Resources.Read("tracing.lua") + Resources.Read("driver.lua");

    /// <summary>A script that needs nothing else, and prints the programs' traces in any Lua 5.4.</summary>
    public static string Script(IEnumerable<GeneratedProgram> programs) =>
        Driver + string.Concat(
            programs.Select(program => $"\ncheck({program.Seed.ToString(CultureInfo.InvariantCulture)}, [==[\n{program.Source}]==])\n"));

    /// <summary>
    /// Yields an outcome for each program. After a crash, those that are left run in a new script, if the caller goes on.
    /// </summary>
    public static IEnumerable<Outcome> Run(Engine engine, IReadOnlyList<GeneratedProgram> programs)
    {
        for (var done = 0; done < programs.Count;)
        {
            foreach (var outcome in Outcome.Parse(engine(Script(programs.Skip(done))), programs.Count - done))
            {
                done++;
                yield return outcome;
            }
        }
    }
}
