using System.Globalization;

namespace Perilune.Generator.Checking;

/// <summary>How much each of Perilune's counters grew while one program ran.</summary>
public readonly record struct Counters(
    int OptimizingCompiles, int OsrEntries, int Deopts, int CompileFailures, int BaselineCompiles, int SharedFunctions);

/// <summary>What one program printed. <paramref name="Crash"/> says why the engine stopped before the program's end, if it did.</summary>
public sealed record Outcome(IReadOnlyList<string> Trace, Counters Counters, string? Crash = null)
{
    private const string EndMark = "== ";

    /// <summary>The program compiled, and the engine survived it.</summary>
    public bool IsValid => Crash is null && Trace[^1].StartsWith("\"ended\"", StringComparison.Ordinal);

    /// <summary>No error escaped from the program.</summary>
    public bool RanToEnd => Crash is null && Trace[^1] == "\"ended\" true";

    /// <summary>Splits the output of a script that was to run that many programs. If it stopped early, the last outcome says so.</summary>
    public static IEnumerable<Outcome> Parse(ScriptResult result, int programs)
    {
        List<string> trace = [];
        foreach (var line in result.Output.Split(["\r\n", "\n"], StringSplitOptions.None))
        {
            if (line.StartsWith(EndMark, StringComparison.Ordinal))
            {
                // A failure on the way out falls on the last program, so that it is not lost.
                yield return new(trace, ParseCounters(line), --programs == 0 ? result.Problem : null);
                trace = [];
            }
            else
            {
                trace.Add(line);
            }
        }

        if (programs > 0)
        {
            yield return new(trace, default, result.Problem ?? "the engine stopped without a message");
        }
    }

    /// <summary>Describes the first difference from the reference's outcome, or returns null if there is none.</summary>
    public string? DifferenceFrom(Outcome expected)
    {
        if (Crash is not null)
        {
            return Crash;
        }

        for (var line = 0; line < Math.Max(Trace.Count, expected.Trace.Count); line++)
        {
            var (wanted, found) = (expected.Trace.ElementAtOrDefault(line), Trace.ElementAtOrDefault(line));
            if (wanted != found)
            {
                return $"line {line + 1} of the trace\n  expected: {wanted ?? "nothing"}\n  found:    {found ?? "nothing"}";
            }
        }

        return null;
    }

    private static Counters ParseCounters(string line) =>
        line.Split(' ').Skip(2).Select(word => int.Parse(word, CultureInfo.InvariantCulture))
            .ToArray() is [var optimizing, var osr, var deopts, var failures, var baseline, var shared]
            ? new(optimizing, osr, deopts, failures, baseline, shared)
            : default;
}
