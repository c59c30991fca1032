using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Tests.Support;

namespace Perilune.Tests.Libraries;

/// <summary>What needs a host around the <c>debug</c> library. The rest is in <c>tests/lua/debug</c>.</summary>
public class DebugTests
{
    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void The_prompt_runs_lines_and_reports_errors_until_cont(string mode)
    {
        using var input =
            new MemoryStream(
                "X = 1\nerror 'failed'\nX X\nerror(setmetatable({}, { __tostring = function() return 'object' end }))\ncont\nrest\n"u8.ToArray());
        ScriptResult result = Script.Run("debug.debug() print(X, io.read()) debug.debug()", Script.Options(mode), input: input).Succeeded();
        Assert.Equal("1\trest\n", result.Output);
        Assert.Equal(
            "lua_debug> lua_debug> (debug command):1: failed\nlua_debug> (debug command):1: syntax error near 'X'\nlua_debug> object\nlua_debug> lua_debug> ",
            result.ErrorOutput);
    }

    [Fact]
    public void The_library_is_absent_unless_granted() =>
        Assert.Equal("nil\tfalse\n",
            Script.Run("print(debug, (pcall(require, 'debug')))", Script.Options("off"), Capabilities.None).Succeeded().Output);

    [Fact]
    public void The_chunks_of_a_program_share_a_main_thread_and_its_hook()
    {
        using var state = new ProgramRunner(new JitOptions(JitSetting.Off),
            new HostEnvironment { Input = Stream.Null, Output = Stream.Null, Error = Stream.Null });
        Assert.Null(Run("Main = coroutine.running() debug.sethook(function(_, line) Line = line end, 'l')"));
        Assert.NotNull(Run("error 'failed'"));
        Assert.Null(Run("collectgarbage()\n\nassert(Line == 3 and Main == coroutine.running())"));

        string Run(string source) =>
            state.ErrorOf(source);
    }
}
