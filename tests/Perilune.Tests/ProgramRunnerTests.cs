using System.Text;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Tests.Support;

namespace Perilune.Tests;

/// <summary>The command and the language tests run in an ordinary <see cref="LuaState"/>.</summary>
public class ProgramRunnerTests
{
    private static readonly JitOptions Interpreted = new(JitSetting.Off);

    [Fact]
    public void A_program_and_the_embedding_API_share_one_state()
    {
        var runner = new ProgramRunner(Interpreted, new HostEnvironment());
        using (runner)
        {
            runner.State["twice"] = HostFunction.Create((long number) => number * 2);
            Assert.Null(runner.ErrorOf("answer = twice(21)"));
            Assert.Equal(42, runner.State.Run<int>("return answer"));
        }

        Assert.Throws<ObjectDisposedException>(() => runner.State.Run("return 1"));
    }

    [Theory]
    [InlineData(true, "buffered finalized")]
    [InlineData(false, "buffered")]
    public void Finalizers_run_and_may_wait_only_if_the_program_is_closed(bool closes, string expected)
    {
        using var output = new MemoryStream();
        using (var runner = new ProgramRunner(Interpreted, new HostEnvironment { Output = output }))
        {
            Assert.Null(runner.ErrorOf("""
                kept = setmetatable({}, { __gc = function() require("fiber").sleep(0.001) io.write " finalized" end })
                io.write "buffered"
                """));
            Assert.Null(closes ? runner.Close() : null);
        }

        Assert.Equal(expected, Encoding.UTF8.GetString(output.ToArray()));
    }

    [Fact]
    public void All_chunks_of_one_entry_share_a_deadline()
    {
        using var runner = new ProgramRunner(Interpreted, new HostEnvironment(),
            limits: StateLimits.Of(new LuaOptions { TimeLimit = TimeSpan.FromHours(1) }));
        using (runner.Enter())
        {
            Assert.Null(runner.ErrorOf("local first"));
            long deadline = runner.Machine.Limiter.Deadline;
            Assert.Null(runner.ErrorOf("local second"));
            Assert.NotEqual(long.MaxValue, deadline);
            Assert.Equal(deadline, runner.Machine.Limiter.Deadline);
        }

        Assert.Equal(long.MaxValue, runner.Machine.Limiter.Deadline);
    }
}
