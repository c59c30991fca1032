using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Execution;

/// <summary>These go by figures of the whole process, so no other test may run beside them.</summary>
[CollectionDefinition(nameof(NeighbourTests), DisableParallelization = true)]
[Collection(nameof(NeighbourTests))]
public class NeighbourTests
{
    private const int Limit = 32 << 20;

    [Fact]
    public void An_idle_heap_costs_a_limited_state_few_passes()
    {
        byte[] neighbour = new byte[4 * Limit];
        using ProgramRunner state = NewState();

        // The collections are forced so that their size, which .NET takes from the processor's cache, does not matter.
        Assert.Null(state.ErrorOf("for round = 1, 500 do for i = 1, 500 do last = ('x'):rep(8000) end young_collection() end"));
        Assert.InRange(state.Machine.Heap.Weighings, 0, 500 * 500 * 8000L / Limit / 10);
        GC.KeepAlive(neighbour);
    }

    [Theory]
    [InlineData(8_000)]
    [InlineData(200_000)]
    public void A_neighbour_that_shrinks_hides_no_growth(int size)
    {
        var neighbour = new Stack<byte[]>(Enumerable.Range(0, 128).Select(_ => new byte[1 << 20]));
        using ProgramRunner state = NewState();
        state.Machine.Globals.Set(LuaString.From("shrink"), new Extern(call =>
        {
            neighbour.Pop();
            GC.Collect(neighbour.Count % 8 == 0 ? 2 : 0);
            return call.Return();
        }));
        Assert.Contains("memory limit exceeded", state.ErrorOf($$"""
            local kept = {}
            for megabytes = 1, 40 do
              for i = 1, {{(1 << 20) / size}} do kept[#kept + 1] = ('x'):rep({{size}}) end
              shrink()
              young_collection()
            end
            """));
    }

    [Fact]
    public async Task The_pool_has_one_more_thread_while_a_script_is_stuck_on_one()
    {
        static int Minimum()
        {
            ThreadPool.GetMinThreads(out int workers, out _);
            return workers;
        }

        int own = Minimum();
        using var lua = new LuaState(LuaOptions.Sandbox with { TimeLimit = TimeSpan.FromMinutes(1) });
        lua["is_relieved"] = HostFunction.Create(() =>
        {
            while (ThreadPool.PendingWorkItemCount < 100)
            {
                ThreadPool.QueueUserWorkItem(_ => Thread.SpinWait(10_000));
            }

            return Minimum() == own + 1;
        });
        lua["forward"] = HostFunction.Create((LuaFunction body) => body.Call());
        await Task.Run(() => lua.RunAsync("forward(function() repeat until is_relieved() end)"));
        Assert.True(SpinWait.SpinUntil(() => Minimum() == own, TimeSpan.FromMinutes(1)));
    }

    private static ProgramRunner NewState()
    {
        var state = new ProgramRunner(Script.Options("off"), new HostEnvironment(),
            limits: StateLimits.Of(new LuaOptions { MemoryLimit = Limit }));
        state.Machine.Globals.Set(LuaString.From("young_collection"), new Extern(call =>
        {
            GC.Collect(0);
            return call.Return();
        }));
        return state;
    }
}
