using System.Text.Json;
using Perilune.Tests.Support;

namespace Perilune.Tests.Cli;

/// <summary>The reports of <c>--profile</c>. How many samples there are depends on the machine, so no test counts them.</summary>
public sealed class ProfileTests : IDisposable
{
    /// <summary>Spins until compiled code has been interrupted many times, which only the profiler does here.</summary>
    private const string Busy = """
        local stats = require("perilune").stats
        local function spin()
          local sum = 0
          for i = 1, 1000000 do sum = sum + i % 7 end
        end
        local function work()
          local start = stats().call_exits
          repeat spin() until stats().call_exits > start + 50
        end
        coroutine.wrap(function() work() end)()
        """;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_table_has_positions_tiers_and_deopt_reasons_even_after_an_exit()
    {
        ProgramResult result =
            Run("--profile", Busy + "\nlocal function add(a) return a + 1 end for i = 1, 50 do pcall(add, i) end add(0.5) os.exit(3)");
        Assert.Equal((3, ""), (result.Status, result.Output));
        Assert.Matches(@"\n *[\d.]+% +[\d.]+% +2 +\d+  (spin <stdin:2>|work <stdin:6>)\n", result.Error);
        Assert.Matches(@"\n *[\d.]+% +100\.0% +\d +\d+  main chunk <stdin>\n", result.Error);
        Assert.Matches(@"(?s)\nDeoptimizations:.* <stdin:11>: an argument of another type", result.Error);
    }

    [Fact]
    public void The_file_has_stacks_from_the_main_chunk_through_coroutines()
    {
        string path = _folder.Write("run.json", new string('x', 100_000));
        Assert.Equal(new ProgramResult(0, "", ""), Run("--profile=" + path, Busy));

        using var file = JsonDocument.Parse(File.ReadAllBytes(path));
        string[] frames = [.. file.RootElement.GetProperty("shared").GetProperty("frames").EnumerateArray()
            .Select(frame => frame.GetProperty("name").GetString())];
        JsonElement profile = file.RootElement.GetProperty("profiles")[0];
        long[] weights = profile.GetProperty("weights").Deserialize<long[]>();
        string[] stacks = [.. profile.GetProperty("samples").Deserialize<int[][]>()
            .Select(stack => string.Join(';', stack.Select(index => frames[index])))];
        Assert.Equal((stacks.Length, profile.GetProperty("endValue").GetInt64()), (weights.Length, weights.Sum()));
        Assert.Contains(stacks, stack => stack.StartsWith("main chunk <stdin>;", StringComparison.Ordinal)
            && stack.EndsWith(";work <stdin:6>;spin <stdin:2>", StringComparison.Ordinal));
    }

    [Fact]
    public void A_file_that_cannot_be_written_is_reported_before_the_script_runs()
    {
        string path = Path.Combine(_folder.Path, "missing", "run.json");
        Assert.Equal(new ProgramResult(1, "", $"perilune: cannot write the profile to {path}: there is no such folder\n"),
            RunningProgram.Run(RunningProgram.Perilune, ["--profile=" + path, "-e", "print'ran'"]));
        Assert.StartsWith("perilune: '--profile=' needs the name of a file",
            RunningProgram.Run(RunningProgram.Perilune, ["--profile="]).Error, StringComparison.Ordinal);
    }

    private static ProgramResult Run(string option, string script) =>
        RunningProgram.Run(RunningProgram.Perilune, ["--jit=optimizing", option, "-"], script);
}
