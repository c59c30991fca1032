using Perilune.Tests.Support;

namespace Perilune.Tests.Scheduling;

/// <summary>How a whole program with fibers ends.</summary>
public class ProgramTests
{
    public static TheoryData<string> Modes => Script.Modes;

    [Theory, MemberData(nameof(Modes))]
    public void A_program_runs_until_all_fibers_have_ended(string mode) =>
        Assert.Equal("main\nlate\n",
            Run("fiber.spawn(function() fiber.sleep(0.001) print('late') end) print('main')", mode).Succeeded().Output);

    [Theory, MemberData(nameof(Modes))]
    public void A_deadlock_says_where_each_fiber_waits(string mode)
    {
        string error = Run("""
            local channel = fiber.channel()
            local last
            for _ = 1, 3 do last = fiber.spawn(function() channel:receive() end) end
            fiber.spawn(coroutine.wrap(function() fiber.select({ channel }, 0.001) fiber.select { channel } end))
            pcall(function() last:join() end)
            """, mode).Error;
        Assert.StartsWith("deadlock", error);
        Assert.Matches(@"3 fibers wait.*\n.*'receive'\n\ttest.lua:3:", error);
        Assert.Matches(@"1 fiber waits.*\n.*'fiber.select'\n\ttest.lua:4:", error);
        Assert.Matches(@"1 fiber waits.*\n.*'join'\n\ttest.lua:5:", error);
    }

    [Theory, MemberData(nameof(Modes))]
    public void An_error_is_reported_unless_its_fiber_is_joined(string mode)
    {
        ScriptResult result = Run("""
            local kept, late = fiber.spawn(error, 'kept'), fiber.spawn(error, 'joined late')
            fiber.spawn(function() error(setmetatable({}, { __tostring = function() return 'dropped' end })) end)
            fiber.spawn(fiber.sleep, 100):cancel()
            fiber.yield()
            io.stderr:write('still running\n')
            late:join()
            """, mode);
        Assert.Matches("(?s)^[^\n]*: dropped\n.*test.lua:2:.*still running\n[^\n]*: kept\n", result.ErrorOutput);
        Assert.Equal(2, result.ErrorOutput.Split("nobody joined").Length - 1);
        Assert.NotNull(result.Error);
    }

    [Fact]
    public void Failures_of_kept_handles_do_not_pile_up_unseen()
    {
        ScriptResult result =
            Run("for _ = 1, 1100 do local _ = fiber.spawn(error) end fiber.yield() io.stderr:write('still running')", "off");
        Assert.Matches("(?s)^error in a fiber.*still running", result.ErrorOutput);
        Assert.Equal(1100, result.ErrorOutput.Split("nobody joined").Length - 1);
    }

    [Theory, MemberData(nameof(Modes))]
    public void An_error_in_the_main_chunk_ends_the_program_at_once(string mode) =>
        Assert.StartsWith("test.lua:1: stop", Run("fiber.spawn(fiber.sleep, 1000) fiber.yield() error('stop')", mode).Error);

    [Theory, MemberData(nameof(Modes))]
    public void The_examples_in_the_manual_run(string mode)
    {
        string[] examples =
            [.. File.ReadAllText(Repository.PathOf("docs", "fibers.md")).Split("```lua").Skip(1).Select(rest => rest.Split("```")[0])];
        Assert.NotEmpty(examples);
        Assert.All(examples, example => Script.Run(example, Script.Options(mode)).Succeeded());
    }

    private static ScriptResult Run(string source, string mode) =>
        Script.Run("local fiber = require 'fiber' " + source, Script.Options(mode));
}
