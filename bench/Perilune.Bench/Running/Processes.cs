using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace Perilune.Bench.Running;

/// <summary>How a process ended. <paramref name="ExitCode"/> is null if it ran out of time.</summary>
internal sealed record Completion(int? ExitCode, string Output, string Errors, double Seconds)
{
    public string? Problem => ExitCode switch
    {
        0 => null,
        null => $"no result after {Seconds:F0} s",
        _ => Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).FirstOrDefault()
            ?? $"exit code {ExitCode}",
    };

    /// <summary>The last line of the output that reads "name value", without the name.</summary>
    public string? Text(string name) => Output.Split('\n', StringSplitOptions.TrimEntries)
        .LastOrDefault(line => line.StartsWith(name + " ", StringComparison.Ordinal))?[(name.Length + 1)..];

    public double? Number(string name) => double.TryParse(Text(name), CultureInfo.InvariantCulture, out var number) ? number : null;
}

internal static class Processes
{
    public static Completion Run(string command, IEnumerable<string> arguments, TimeSpan timeout, (string, string)[]? variables = null)
    {
        var start = Stopwatch.GetTimestamp();
        using var process = Start(command, arguments, variables ?? []);
        var output = process.StandardOutput.ReadToEndAsync();
        var errors = process.StandardError.ReadToEndAsync();
        var ended = process.WaitForExit(timeout);
        var seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        if (!ended)
        {
            process.Kill(entireProcessTree: true);
        }

        return new(ended ? process.ExitCode : null, output.Result, errors.Result, seconds);
    }

    private static Process Start(string command, IEnumerable<string> arguments, (string, string)[] variables)
    {
        var start = new ProcessStartInfo(command, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (name, value) in variables)
        {
            start.Environment[name] = value;
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception exception)
        {
            throw new SetupException($"Cannot start {command}: {new Win32Exception(exception.NativeErrorCode).Message}.");
        }
    }
}
