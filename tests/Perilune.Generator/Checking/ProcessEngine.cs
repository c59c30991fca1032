using System.Diagnostics;
using System.Text;

namespace Perilune.Generator.Checking;

/// <summary>
/// An engine behind a command that takes a script's path. It is stopped if it prints nothing for <paramref name="patience"/>.
/// </summary>
public sealed class ProcessEngine(string command, IReadOnlyList<string> options, TimeSpan patience)
{
    private const int MostOutput = 64 << 20;

    public ScriptResult Run(string script)
    {
        var path = Path.GetTempFileName();
        try
        {
            File.WriteAllText(path, script);
            return RunFile(path);
        }
        finally
        {
            File.Delete(path);
        }
    }

    private ScriptResult RunFile(string path)
    {
        using var process = Process.Start(new ProcessStartInfo(command, [.. options, path])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,

            // Traces hold bytes that are not UTF-8, and each must stay distinct.
            StandardOutputEncoding = Encoding.Latin1,
        })!;
        var errors = process.StandardError.ReadToEndAsync();
        var output = new StringBuilder();
        var buffer = new char[1 << 16];
        while (process.StandardOutput.ReadAsync(buffer, 0, buffer.Length) is var read)
        {
            if (!read.Wait(patience) || output.Length > MostOutput || (read.Result == 0 && !process.WaitForExit(patience)))
            {
                process.Kill(entireProcessTree: true);
                return new(output.ToString(), "it does not end");
            }

            if (read.Result == 0)
            {
                break;
            }

            output.Append(buffer, 0, read.Result);
        }

        var message = string.Join('\n', errors.Result.Split('\n').Take(8)).TrimEnd();
        return new(output.ToString(), process.ExitCode == 0 ? null : $"exit code {process.ExitCode}: {message}");
    }
}
