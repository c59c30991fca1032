using System.Runtime.CompilerServices;

namespace Perilune.PublicApi.Tests;

/// <summary>Cancellation and limits reach a script wherever it is, and it leaves nothing behind for its neighbours.</summary>
public class TenantTests : StateTest
{
    public static TheoryData<string> Callers => ["crunch()", "return crunch()", "pcall(crunch)", "through(crunch)", "crunch(true)"];

    [Theory, MemberData(nameof(Callers))]
    public async Task Cancelling_fires_the_token_of_a_function_that_is_at_work(string script)
    {
        using LuaState lua = Open(LuaJitMode.Auto);
        using var stop = new CancellationTokenSource();
        StrongBox<bool> hasFired = AddCrunch(lua, () => Task.Run(stop.Cancel));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => lua.RunAsync(script, stop.Token));
        Assert.True(hasFired.Value);
        Assert.False(await lua.RunAsync<bool>("return fired()"));
    }

    [Theory, MemberData(nameof(Callers))]
    public async Task The_time_limit_fires_the_token_of_a_function_that_is_at_work(string script)
    {
        using var lua = new LuaState(LuaOptions.Sandbox with { TimeLimit = TimeSpan.FromMilliseconds(50) });
        StrongBox<bool> hasFired = AddCrunch(lua, () => { });

        // On a busy machine the time can be up before the function is called.
        for (int tries = 0; !hasFired.Value; tries++)
        {
            Assert.True(tries < 100);
            Assert.Throws<LuaLimitException>(() => lua.Run(script));
        }

        hasFired.Value = false;
        for (int tries = 0; !hasFired.Value; tries++)
        {
            Assert.True(tries < 100);
            await Assert.ThrowsAsync<LuaLimitException>(() => lua.RunAsync(script));
        }
    }

    [Theory, MemberData(nameof(Callers))]
    public async Task Another_thread_can_dispose_of_a_state_before_its_call_first_waits(string script)
    {
        using LuaState lua = Open(LuaJitMode.Auto);
        Task? disposal = null;
        StrongBox<bool> hasFired = AddCrunch(lua, () => disposal = Task.Run(lua.Dispose));
        await Assert.ThrowsAsync<ObjectDisposedException>(() => lua.RunAsync(script));
        await disposal!.WaitAsync(Patience);
        Assert.True(hasFired.Value);
    }

    [Fact]
    public void Finalizers_that_never_end_fail_one_call_only()
    {
        using var lua = new LuaState(LuaOptions.Sandbox with { MemoryLimit = 4 << 20, TimeLimit = null });
        Assert.Throws<LuaLimitException>(() => lua.Run("""
            collectgarbage "stop"
            local hog = { __gc = function() local kept = {} while true do kept[#kept + 1] = {} end end }
            for _ = 1, 100 do setmetatable({}, hog) end
            collectgarbage()
            """));
        Assert.Equal(2, lua.Run<int>("collectgarbage() return 1 + 1"));
    }

    [Theory, EveryMode]
    public async Task A_script_that_computes_leaves_the_thread_pool_without_letting_anything_into_its_turn(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["on_pool"] = HostFunction.Create(() => Thread.CurrentThread.IsThreadPoolThread);
        Assert.True(await Task.Run(() => lua.RunAsync<bool>("""
            fiber.yield()
            local other = fiber.spawn(function() interrupted = true end)
            while on_pool() do end
            local stop = os.clock() + 0.02
            while os.clock() < stop do end
            return not interrupted
            """)).WaitAsync(Patience));
    }

    [Fact]
    public async Task A_limited_script_that_never_waits_gives_up_a_pool_thread_that_is_needed()
    {
        using var lua = new LuaState(LuaOptions.Sandbox with { TimeLimit = Patience });
        lua["on_pool"] = HostFunction.Create(() =>
        {
            while (ThreadPool.PendingWorkItemCount < 100)
            {
                ThreadPool.QueueUserWorkItem(_ => Thread.SpinWait(10_000));
            }

            return Thread.CurrentThread.IsThreadPoolThread;
        });
        Assert.Equal(7, await Task.Run(() => lua.RunAsync<int>("while on_pool() do end return 7")));
    }

    [Fact]
    public async Task A_script_with_no_time_limit_keeps_its_callers_thread_until_it_waits()
    {
        using var lua = new LuaState();
        lua["crowd"] = HostFunction.Create(() => ThreadPool.QueueUserWorkItem(_ => Thread.SpinWait(10_000)));
        Assert.True(await Task.Run(() => lua.RunAsync("for i = 1, 500 do crowd() for j = 1, 1e5 do end end").IsCompletedSuccessfully));
    }

    [Fact]
    public async Task A_polite_script_ends_beside_runaways_which_can_then_be_stopped()
    {
        using var stop = new CancellationTokenSource();
        string[] kinds = ["while true do end", "while true do fiber.yield() end", "while true do pcall(string.rep, 'x', 9) end"];
        LuaState[] states = [.. Enumerable.Range(0, 30).Select(_ => Open(LuaJitMode.Off))];
        Task[] runaways = await Task.Run(() =>
            states.Select((lua, i) => lua.RunAsync("fiber.yield() " + kinds[i % kinds.Length], stop.Token)).ToArray());

        using LuaState polite = Open(LuaJitMode.Off);
        const string Count = "local n = 0 for _ = 1, 20 do fiber.yield() for _ = 1, 1e4 do n = n + 1 end end return n";
        Assert.Equal(200_000, await Task.Run(() => polite.RunAsync<int>(Count)).WaitAsync(Patience));

        states[0].Dispose();
        stop.Cancel();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => runaways[0].WaitAsync(Patience));
        await Assert.AllAsync(runaways[1..], call => Assert.ThrowsAnyAsync<OperationCanceledException>(() => call.WaitAsync(Patience)));
        Array.ForEach(states, lua => lua.Dispose());
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_task_that_stays_pending_keeps_no_state(bool isAwaited)
    {
        var signal = new TaskCompletionSource();
        WeakReference state = WaitAndDispose(
            isAwaited ? HostFunction.Create(async () => await signal.Task) : HostFunction.Create(() => signal.Task));
        Assert.True(SpinWait.SpinUntil(() =>
        {
            GC.Collect();
            return !state.IsAlive;
        }, Patience));
        GC.KeepAlive(signal);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference WaitAndDispose(HostFunction ready)
    {
        using var lua = new LuaState(LuaOptions.Sandbox with { RunsOnlyInSlices = true });
        lua["ready"] = ready;
        lua["ready"].As<LuaFunction>().Spawn();
        lua.RunSlice(Patience);
        return new WeakReference(lua);
    }

    /// <summary>Adds <c>crunch(throws)</c>, which blocks until its token fires, and <c>through(f)</c>, which calls back.</summary>
    private static StrongBox<bool> AddCrunch(LuaState lua, Action onStart)
    {
        var hasFired = new StrongBox<bool>();
        lua["through"] = HostFunction.Create((LuaFunction body) => body.Call());
        lua["fired"] = HostFunction.Create((CancellationToken token) => token.IsCancellationRequested);
        lua["crunch"] = HostFunction.Create((bool throws, CancellationToken token) =>
        {
            onStart();
            hasFired.Value = token.WaitHandle.WaitOne(Patience);
            if (throws)
            {
                token.ThrowIfCancellationRequested();
            }
        });
        return hasFired;
    }
}
