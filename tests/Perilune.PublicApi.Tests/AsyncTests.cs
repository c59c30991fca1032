using System.Runtime.CompilerServices;

namespace Perilune.PublicApi.Tests;

public class AsyncTests : StateTest
{
    [Theory, EveryMode]
    public async Task A_script_waits_for_every_kind_of_task(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["task"] = HostFunction.Create(async () => await Task.Yield());
        lua["valueTask"] = HostFunction.Create(async ValueTask () => await Task.Yield());
        lua["twice"] = HostFunction.Create((long n) => Task.Run(() => n * 2));
        lua["ready"] = HostFunction.Create((long n) => ValueTask.FromResult(n));
        lua["pair"] = HostFunction.Create(async (string text) =>
        {
            await Task.Yield();
            return new LuaValue[] { text, text.Length };
        });
        lua["raw"] = HostFunction.FromAsyncCallback(call => call.Await(Task.Run(() => 1)));
        Assert.Equal(3 * 5050, await lua.RunAsync<long>("""
            local sum = 0
            for i = 1, 100 do
              assert(select('#', task()) == 0 and select('#', valueTask()) == 0 and select(2, pair('abc')) == 3 and raw() == 1)
              sum = sum + twice(i) + ready(i)
            end
            return sum
            """).WaitAsync(Patience));
        Assert.Equal(4, lua.Run<int>("return ready(4)"));
    }

    [Theory, EveryMode]
    public async Task A_task_that_fails_is_a_Lua_error(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        var source = new TaskCompletionSource<int>();
        lua["load_"] = HostFunction.Create(() => source.Task);
        Task<string> caught = lua.RunAsync<string>("return select(2, pcall(function() load_() end))");
        Task uncaught = lua.RunAsync("\nload_()");
        var thrown = new TimeoutException("too slow");
        source.SetException(thrown);
        Assert.EndsWith(":1: too slow", await caught.WaitAsync(Patience));
        LuaException error = await Assert.ThrowsAsync<LuaException>(() => uncaught.WaitAsync(Patience));
        Assert.Equal((2, thrown), (error.Line, error.InnerException));
        await Assert.ThrowsAsync<InvalidCastException>(() => lua.RunAsync<long>("return {}"));
    }

    [Theory, EveryMode]
    public async Task Many_calls_are_outstanding_while_the_host_uses_the_state(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        LuaTable counts = lua.CreateTable();
        lua["count"] = HostFunction.Create(async (long key, LuaFunction next) =>
        {
            await Task.Run(() => { });
            counts[key] = await next.CallAsync<long>(counts[key]);
        });
        LuaFunction work = lua.Run<LuaFunction>(
            "return function(key) for _ = 1, 20 do count(key, function(n) fiber.yield() return (n or 0) + 1 end) end return key end");

        // On the thread pool, so that the fibers really go on beside the host.
        long[] keys = await Task.Run(() => Task.WhenAll(Enumerable.Range(1, 100).Select(key => work.CallAsync<long>(key))))
            .WaitAsync(Patience);
        Assert.Equal(Enumerable.Range(1, 100).Select(key => (long)key), keys);
        Assert.Equal(Enumerable.Repeat(20, 100), counts.Select(entry => entry.Value.As<int>()));
    }

    [Theory, EveryMode]
    public async Task Sleeping_follows_the_clock_of_the_host(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        Task<double> slept = lua.RunAsync<double>("local start = fiber.now() fiber.sleep(100 * 86400) return fiber.now() - start");
        Task timedOut = lua.RunAsync("assert(select(2, fiber.select({ fiber.channel() }, 1)) == 'timeout')");
        Clock.Advance(TimeSpan.FromDays(99));
        await timedOut.WaitAsync(Patience);
        Assert.False(slept.IsCompleted);
        Clock.Advance(TimeSpan.FromDays(1));
        Assert.Equal(100 * 86400, await slept.WaitAsync(Patience), precision: 3);
    }

    [Theory, EveryMode]
    public async Task Cancelling_closes_the_fibers_of_that_call_and_no_others(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        using var cancellation = new CancellationTokenSource();
        TaskCompletionSource started = new(TaskCreationOptions.RunContinuationsAsynchronously),
            cleanedUp = new(TaskCreationOptions.RunContinuationsAsynchronously);
        lua["pause"] = HostFunction.Create(async (CancellationToken token) => await Task.Run(token.ThrowIfCancellationRequested, token));
        lua["forever"] = HostFunction.Create(async (CancellationToken token) =>
        {
            try
            {
                started.SetResult();
                await Task.Delay(Timeout.Infinite, token);
            }
            finally
            {
                cleanedUp.SetResult();
            }
        });
        Task<int> other = lua.RunAsync<int>("gate = fiber.channel() return gate:receive()");
        Task call = lua.RunAsync("""
            local _ <close> = guard(function() print('parent') end)
            fiber.spawn(function()
              local _ <close> = guard(function() pause() print('child') end)
              pcall(forever)
              print('went on')
            end):join()
            """, cancellation.Token);
        await started.Task.WaitAsync(Patience);
        cancellation.Cancel();
        Assert.Equal(cancellation.Token,
            (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call.WaitAsync(Patience))).CancellationToken);
        Assert.Equal(["child", "parent"], Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Order());
        await cleanedUp.Task.WaitAsync(Patience);
        Assert.True(lua.RunAsync("print('late')", cancellation.Token).IsCanceled);
        lua.Run("gate:send(5)");
        Assert.Equal(5, await other.WaitAsync(Patience));
    }

    [Theory, EveryMode]
    public void A_host_function_cleans_up_when_its_call_is_cancelled_before_the_first_wait(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        using var cancellation = new CancellationTokenSource();
        bool hasCleanedUp = false;
        lua["work"] = HostFunction.Create(async (CancellationToken token) =>
        {
            var cancelled = new TaskCompletionSource();
            using CancellationTokenRegistration registration = token.Register(cancelled.SetResult);
            cancellation.Cancel();
            await cancelled.Task;
            hasCleanedUp = true;
        });
        Assert.True(lua.RunAsync("work()", cancellation.Token).IsCanceled);
        Assert.True(hasCleanedUp);
    }

    [Theory, EveryMode]
    public async Task Cancelling_stops_a_script_that_never_waits(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["through"] = HostFunction.Create((LuaFunction f) => f.Call());
        foreach (string runner in new[] { "pcall(spin)", "pcall(through, spin)", "fiber.spawn(spin):join()" })
        {
            using var cancellation = new CancellationTokenSource();
            lua["cancel"] = HostFunction.Create(() => { ThreadPool.QueueUserWorkItem(_ => cancellation.Cancel()); });
            Task call = lua.RunAsync($"""
                local function spin() local n = 0 while true do n = n + 1 if n == 5000 then cancel() end end end
                while true do {runner} end
                """, cancellation.Token);
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call.WaitAsync(Patience));
            Assert.Equal(0, lua.FiberCount);
        }
    }

    [Theory, EveryMode]
    public async Task An_asynchronous_sequence_is_disposed_however_the_loop_ends(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        int disposed = 0;
        async IAsyncEnumerable<int> Count(int last, [EnumeratorCancellation] CancellationToken token = default)
        {
            try
            {
                for (int i = 1; i <= last; i++)
                {
                    await (i == 1000 ? Task.Delay(Timeout.Infinite, token) : i % 2 == 0 ? Task.Run(() => { }, token) : Task.CompletedTask);
                    yield return i == 500 && last == 500 ? throw new FormatException("bad item") : i;
                }
            }
            finally
            {
                await Task.Yield();
                disposed++;
            }
        }

        lua["count"] = HostFunction.Create((int last) => Count(last));
        lua["disposed"] = HostFunction.Create(() => disposed);
        await lua.RunAsync("""
            local sum = 0
            for i in count(100) do sum = sum + i end
            assert(sum == 5050 and disposed() == 1)
            for i in count(100) do if i == 3 then break end end
            assert(disposed() == 2)
            assert(not pcall(function() for _ in count(100) do error() end end) and disposed() == 3)
            assert(select(2, pcall(function() for _ in count(500) do end end)):find('bad item') and disposed() == 4)

            local stuck = fiber.channel(1)
            local reader = fiber.spawn(function() for i in count(1000) do if i == 999 then stuck:send(true) end end end)
            stuck:receive()
            reader:cancel()
            assert(select(2, reader:join()) == 'cancelled' and disposed() == 5)
            """).WaitAsync(Patience);
        Assert.Equal(5, disposed);
    }

    [Theory, EveryMode]
    public async Task Host_functions_see_the_ambient_values_of_their_own_call(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        var user = new AsyncLocal<string>();
        lua["user"] = HostFunction.Create(() => user.Value);
        Task<string> As(string name)
        {
            user.Value = name;
            return lua.RunAsync<string>("fiber.yield() return user() .. select(2, fiber.spawn(user):join())");
        }

        Assert.Equal(["aa", "bb"], await Task.WhenAll(As("a"), As("b")).WaitAsync(Patience));
    }

    [Theory, EveryMode]
    public async Task Running_all_fibers_reports_failures_and_deadlock_and_can_be_cancelled(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        List<string> failures = [];
        lua.FiberFailed += (_, error) => failures.Add(error.Message);
        lua.Run("kept = fiber.spawn(error, 'kept') fiber.spawn(error, 'dropped') fiber.spawn(function() fiber.spawn(error, 'joined'):join() print('done') end)");
        await lua.RunFibersAsync().WaitAsync(Patience);
        Assert.Equal(["dropped", "kept"], failures);
        Assert.Equal("done\n", Output);

        lua.Load(LuaChunk.Compile("local _ <close> = guard(function() print('closed') end)\nfiber.channel():receive()", "stuck.lua"))
            .Spawn();
        Assert.Matches("(?s)^deadlock.*stuck.lua:2",
            (await Assert.ThrowsAsync<LuaException>(() => lua.RunFibersAsync().WaitAsync(Patience))).Message);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => lua.RunFibersAsync(new CancellationToken(canceled: true))
            .WaitAsync(Patience));
        Assert.Equal(("done\nclosed\n", 0), (Output, lua.FiberCount));
        Assert.Equal(1, await lua.RunAsync<int>("fiber.yield() return 1").WaitAsync(Patience));
    }
}
