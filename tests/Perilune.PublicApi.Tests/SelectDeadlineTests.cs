using Microsoft.Extensions.Time.Testing;

namespace Perilune.PublicApi.Tests;

public sealed class SelectDeadlineTests : StateTest
{
    [Fact]
    public async Task The_time_that_select_takes_to_start_counts_towards_its_timeout()
    {
        var clock = new StallingClock();
        using var lua = new LuaState(Options(LuaJitMode.Off) with { TimeProvider = clock });
        lua["stall"] = HostFunction.Create(() => { clock.Stall = TimeSpan.FromSeconds(4); });
        Task<string> outcome = lua.RunAsync<string>("local socket = require 'socket' stall() return select(3, socket.select({}, {}, 10))");
        Assert.False(outcome.IsCompleted);
        clock.Advance(TimeSpan.FromSeconds(6.5));
        Assert.Equal("timeout", await outcome.WaitAsync(Patience));
    }

    /// <summary>Lets time pass just after its next reading.</summary>
    private sealed class StallingClock : FakeTimeProvider
    {
        public TimeSpan Stall { get; set; }

        public override long GetTimestamp()
        {
            long now = base.GetTimestamp();
            (TimeSpan stall, Stall) = (Stall, TimeSpan.Zero);
            Advance(stall);
            return now;
        }
    }
}
