using System.ComponentModel;
using System.Diagnostics;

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
}

internal static class Processes
{
    public static Completion Run(string command, IEnumerable<string> arguments, TimeSpan timeout)
    {
        var start = Stopwatch.GetTimestamp();
        using var process = Start(command, arguments);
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

    private static Process Start(string command, IEnumerable<string> arguments)
    {
        try
        {
            return Process.Start(new ProcessStartInfo(command, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        }
        catch (Win32Exception exception)
        {
            throw new SetupException($"Cannot start {command}: {new Win32Exception(exception.NativeErrorCode).Message}.");
        }
    }
}
