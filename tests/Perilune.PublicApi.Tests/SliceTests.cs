namespace Perilune.PublicApi.Tests;

public class SliceTests : StateTest
{
    private static readonly TimeSpan Short = TimeSpan.FromMilliseconds(2);

    [Theory, EveryMode]
    public void A_fiber_that_yields_runs_once_in_each_slice(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        LuaFunction entity = lua.Run<LuaFunction>(
            "steps = 0 return function(last) for _ = 1, last do steps = steps + 1 fiber.yield() end return 'over', last end");
        LuaFiber brief = entity.Spawn(1), endless = entity.Spawn(long.MaxValue);
        Assert.True(lua.RunSlice(Patience));
        Assert.Equal((2, false), (lua["steps"].As<int>(), brief.HasEnded));
        Assert.True(lua.RunSlice(Patience));
        Assert.Equal((3, true), (lua["steps"].As<int>(), brief.HasEnded));
        Assert.Equal(["over", 1], brief.Results!);

        endless.Cancel();
        Assert.False(lua.RunSlice(Patience));
        Assert.Equal((3, true, null), (lua["steps"].As<int>(), endless.HasEnded, endless.Results));
    }

    [Theory, EveryMode]
    public void A_script_that_never_yields_is_paused_and_continued_and_starves_nobody(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua.Run("ticks = 0");
        LuaFiber greedy = lua.Run<LuaFunction>("""
            return coroutine.wrap(function()
              local n, sum = 0, 0
              repeat n = n + 1 sum = sum + 2 until stop
              return sum == n * 2
            end)
            """).Spawn();
        lua.Run<LuaFunction>("return function() while not stop do ticks = ticks + 1 fiber.yield() end end").Spawn();
        for (int slices = 0; lua["ticks"].As<int>() < 3; slices++)
        {
            Assert.True(lua.RunSlice(Short) && slices < 1000);
        }

        Assert.False(greedy.HasEnded);
        Assert.True(mode is LuaJitMode.Auto or LuaJitMode.Off || lua.Run<long>("return require('perilune').stats().osr_entries") > 0);
        lua["stop"] = true;
        Assert.False(lua.RunSlice(Patience));
        Assert.Equal([true], greedy.Results!);
    }

    [Theory, EveryMode]
    public void Timers_fire_in_order_of_their_deadlines(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua.Run("""
            woken, sleepers = {}, {}
            for i = 1, 300 do
              local seconds = i * 7919 % 100 + 1
              sleepers[i] = fiber.spawn(function() fiber.sleep(seconds) woken[#woken + 1] = seconds * 1000 + i end)
            end
            """);
        lua.RunSlice(Patience);
        lua.Run("for i = 1, 300, 3 do sleepers[i]:cancel() end");
        lua.RunSlice(Patience);
        int[] expected = [.. Enumerable.Range(1, 300).Where(i => i % 3 != 1).Select(i => (((i * 7919 % 100) + 1) * 1000) + i).Order()];
        for (int seconds = 25; seconds <= 100; seconds += 25)
        {
            Clock.Advance(TimeSpan.FromSeconds(25));
            Assert.Equal(seconds < 100, lua.RunSlice(Patience));
            Assert.Equal(expected.Where(entry => entry / 1000 <= seconds),
                lua["woken"].As<LuaTable>().Select(entry => entry.Value.As<int>()));
        }
    }

    [Theory, EveryMode]
    public void A_host_function_goes_on_in_a_slice_on_the_thread_of_the_loop(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        var loaded = new TaskCompletionSource();
        lua["thread"] = HostFunction.Create(async () =>
        {
            await loaded.Task;
            return Environment.CurrentManagedThreadId;
        });
        LuaFiber fiber = lua["thread"].As<LuaFunction>().Spawn();
        Assert.True(lua.RunSlice(Patience));
        var loader = new Thread(loaded.SetResult);
        loader.Start();
        loader.Join();
        Assert.False(lua.RunSlice(Patience));
        Assert.Equal([Environment.CurrentManagedThreadId], fiber.Results!);
    }

    [Theory, EveryMode]
    public void A_failure_without_a_handler_is_written_to_the_error_stream(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["slice"] = HostFunction.Create(() => lua.RunSlice(Short));
        lua.Load(LuaChunk.Compile("slice()", "entity.lua")).Spawn();
        Assert.False(lua.RunSlice(Patience));
        Assert.Matches("(?s)entity.lua:1: Fibers cannot be run from inside a host function.*stack traceback", Errors);
    }
}
