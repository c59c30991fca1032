using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace Perilune.Tests.Support;

internal sealed record ProgramResult(int Status, string Output, string Error);

/// <summary>A child process with piped streams. It is killed if a test leaves it running.</summary>
internal sealed class RunningProgram : IDisposable
{
    /// <summary>Only so that a hang fails. No test depends on how long anything takes.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly Process _process;

    /// <param name="program">Its path.</param>
    /// <param name="arguments">Its arguments.</param>
    /// <param name="variables">Each as <c>NAME=value</c>. Lua's own variables are not inherited.</param>
    public RunningProgram(string program, IEnumerable<string> arguments, params string[] variables)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = new UTF8Encoding(false),
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        start.Environment.Keys.Where(name => name.StartsWith("LUA_", StringComparison.Ordinal)).ToList()
            .ForEach(name => start.Environment.Remove(name));
        start.Environment["DOTNET_ROOT"] = Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", ".."));
        foreach (string[] variable in variables.Select(variable => variable.Split('=', 2)))
        {
            start.Environment[variable[0]] = variable[1];
        }

        _process = Process.Start(start);
    }

    /// <summary>The command.</summary>
    public static string Perilune { get; } = Built("Perilune.Cli", "perilune");

    public int Id => _process.Id;

    /// <summary>The path of a project's program, built in the same configuration as the tests.</summary>
    public static string Built(string project, string name) =>
        Repository.PathOf("artifacts", "bin", project, new DirectoryInfo(AppContext.BaseDirectory).Name,
            OperatingSystem.IsWindows() ? name + ".exe" : name);

    public static ProgramResult Run(string program, string[] arguments, string input = "", params string[] variables)
    {
        using var running = new RunningProgram(program, arguments, variables);
        return running.Finish(input);
    }

    public void Send(string text) => _process.StandardInput.Write(text);

    public string ReadLine() => _process.StandardOutput.ReadLineAsync().WaitAsync(Patience).Result;

    /// <summary>Sends the last of the input, and gathers the rest of the output.</summary>
    public ProgramResult Finish(string input = "")
    {
        Task<string> output = _process.StandardOutput.ReadToEndAsync(), error = _process.StandardError.ReadToEndAsync();
        Send(input);
        _process.StandardInput.Close();
        Assert.True(_process.WaitForExit(Patience), "The program did not end.");
        return new ProgramResult(_process.ExitCode, output.Result, error.Result);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.Dispose();
    }
}
