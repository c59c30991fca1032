using Perilune.Tests.Support;

namespace Perilune.Tests.Cli;

/// <summary>The command's options for the sandbox and its limits.</summary>
public sealed class RestrictionTests : IDisposable
{
    private const string Reach = "print(io.open ~= nil, os.execute ~= nil, os.getenv ~= nil, debug ~= nil, x)";

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_sandbox_has_only_what_is_allowed()
    {
        string script = _folder.Write("reach.lua", Reach);
        Assert.Equal(new ProgramResult(0, "false\tfalse\tfalse\tfalse\tnil\n", ""), Run(["--sandbox", script], "", "LUA_INIT=x = 1"));
        Assert.Equal(new ProgramResult(0, "true\tfalse\tfalse\ttrue\tnil\n", ""), Run(["--allow=files,debug", "--sandbox", script]));
        Assert.Equal(new ProgramResult(0, "true\ttrue\ttrue\ttrue\tnil\n", ""), Run(["--timeout=60", "--max-memory=64", script]));
    }

    [Theory]
    [InlineData("--timeout=1", "while true do pcall(function() while true do end end) end", "time limit")]
    [InlineData("--timeout=1", "require 'fiber'.sleep(1e9)", "time limit")]
    [InlineData("--timeout=1", "kept = setmetatable({}, {__gc = function() while true do end end})", "time limit")]
    [InlineData("--timeout=1", "debug.sethook(function() while true do end end, '', 1) while true do end", "time limit")]
    [InlineData("--max-memory=8", "local list = {} for i = 1, 1e10 do list[i] = i end", "memory limit")]
    public void A_limit_is_reported_with_its_position(string option, string statement, string limit)
    {
        ProgramResult result = Run([option, "-"], "io.write 'kept'\n" + statement);
        Assert.Equal((1, "kept"), (result.Status, result.Output));
        Assert.StartsWith($"perilune: stdin:2: {limit} exceeded\n", result.Error);
    }

    [Theory]
    [InlineData("--timeout=0", "a positive number of seconds")]
    [InlineData("--max-memory", "a positive number of megabytes")]
    [InlineData("--allow=all", "a list of files")]
    [InlineData("--allow=files", "needs '--sandbox'")]
    public void A_wrong_option_runs_nothing(string option, string advice)
    {
        ProgramResult result = Run([option, "-e", "print 'ran'"]);
        Assert.Equal((1, ""), (result.Status, result.Output));
        Assert.Contains(advice, result.Error);
    }

    private static ProgramResult Run(string[] arguments, string input = "", params string[] variables) =>
        RunningProgram.Run(RunningProgram.Perilune, arguments, input, variables);
}
