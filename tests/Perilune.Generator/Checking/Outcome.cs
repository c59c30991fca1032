namespace Perilune.Generator.Checking;

/// <summary>How much each of Perilune's counters grew while one program ran.</summary>
public readonly record struct Counters(int OptimizingCompiles, int OsrEntries, int Deopts, int CompileFailures);

/// <summary>What one program printed. <paramref name="Crash"/> says why the engine stopped before the program's end, if it did.</summary>
public sealed record Outcome(IReadOnlyList<string> Trace, Counters Counters, string? Crash = null)
{
    /// <summary>The program compiled, and the engine survived it.</summary>
    public bool IsValid => Crash is null && Trace[^1].StartsWith("\"ended\"", StringComparison.Ordinal);

    /// <summary>No error escaped from the program.</summary>
    public bool RanToEnd => Crash is null && Trace[^1] == "\"ended\" true";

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
}
