using System.Runtime.CompilerServices;

namespace Perilune.PublicApi.Tests;

public class StateTests : StateTest
{
    [Theory, EveryMode]
    public void The_host_supplies_streams_and_modules(LuaJitMode mode)
    {
        var refusal = new UnauthorizedAccessException("not for you");
        using var lua = new LuaState(Options(mode) with
        {
            Input = new MemoryStream("typed\n"u8.ToArray()),
            ModuleLoader = name => name == "secret" ? throw refusal
                : name == "greet" ? LuaChunk.Compile("return table.concat({ ... }, ' ')", "lib/greet.lua") : null,
        });
        lua.AddModule("answer", 42);
        lua.Run("print(require 'greet', require 'answer') io.write(io.read()) io.stderr:write('oops')");
        Assert.Equal(("greet lib/greet.lua\t42\ntyped", "oops"), (Output, Errors));
        Assert.Contains("module 'absent' not found", ErrorOf(lua, "require 'absent'"));
        Assert.Contains("not for you", ErrorOf(lua, "require 'secret'"));
        Assert.Same(refusal, Assert.Throws<LuaException>(() => lua.Run("require 'secret'")).InnerException);
        Assert.True(lua.Run<bool>("return os.exit == nil"));
    }

    [Theory, EveryMode]
    public void One_chunk_and_one_host_function_serve_states_on_many_threads(LuaJitMode mode)
    {
        LuaChunk chunk =
            LuaChunk.Compile(
                "local text = 'a constant longer than a short string' for i = 1, 500 do total = add(total or ..., 1) text = text .. i end return total + #text");
        HostFunction add = HostFunction.Create((long a, long b) => a + b);
        long[] results = new long[16];
        Parallel.For(0, results.Length, index =>
        {
            using var lua = new LuaState(Options(mode));
            LuaTable environment = lua.CreateTable();
            environment["add"] = add;
            results[index] = lua.Load(chunk, environment).Call<long>(index);
            Assert.True(lua["total"].IsNil);
        });
        Assert.Equal(Enumerable.Range(0, 16).Select(index => index + 500L + 37 + 1392), results);
    }

    [Theory, EveryMode]
    public void A_second_thread_is_refused(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        List<Exception?> refusals = [];
        lua["intrude"] = HostFunction.Create(() =>
        {
            Action[] uses = [() => lua.Run("x = 1"), () => lua["x"] = 1, () => lua.RunAsync("x = 1"), lua.Dispose];
            var intruder = new Thread(() => refusals.AddRange(uses.Select(Record.Exception)));
            intruder.Start();
            intruder.Join();
        });
        Assert.True(lua.Run<bool>("intrude() return x == nil"));
        Assert.Equal(4, refusals.Count(refusal => refusal is InvalidOperationException && refusal.Message.Contains("another thread")));
    }

    [Theory, EveryMode]
    public async Task Disposing_ends_calls_cancels_operations_and_runs_finalizers(LuaJitMode mode)
    {
        LuaState lua = Open(mode);
        CancellationToken given = default;
        var spinning = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lua["never"] = HostFunction.Create((CancellationToken token) => Task.Delay(Timeout.Infinite, given = token));
        lua["spinning"] = HostFunction.Create(() => spinning.SetResult());
        LuaTable table = lua.Run<LuaTable>("kept = setmetatable({}, { __gc = function() io.write('finalized') end }) return kept");
        Task[] calls = await Task.Run(() =>
            new Task[] { lua.RunAsync("never()"), lua.RunAsync("fiber.sleep(1)"),
                lua.RunAsync("fiber.yield() spinning() while true do end") });
        await spinning.Task.WaitAsync(Patience);
        lua.Dispose();
        lua.Dispose();
        Assert.All(calls, call => Assert.IsType<ObjectDisposedException>(call.Exception?.InnerException));
        Assert.Equal((true, "finalized"), (given.IsCancellationRequested, Output));
        Assert.Throws<ObjectDisposedException>(() => table.Length);
        Assert.Throws<ObjectDisposedException>(() => lua.Run("return"));
    }

    [Theory, EveryMode]
    public void A_host_function_can_dispose_its_own_state(LuaJitMode mode)
    {
        LuaState lua = Open(mode);
        lua["quit"] = HostFunction.Create(lua.Dispose);
        Assert.Throws<LuaException>(() => lua.Run("pcall(quit) while true do end"));
        Assert.Throws<ObjectDisposedException>(() => lua["x"]);
    }

    [Theory, EveryMode]
    public void Nothing_outside_keeps_a_disposed_state_alive(LuaJitMode mode)
    {
        var longLived = new Version();
        WeakReference state = UseAndDispose(mode, longLived);

        // The background compiler may hold a request of the state for a moment more.
        Assert.True(SpinWait.SpinUntil(
            () =>
            {
                GC.Collect();
                return !state.IsAlive;
            },
            Patience));
        GC.KeepAlive(longLived);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private WeakReference UseAndDispose(LuaJitMode mode, Version longLived)
    {
        using LuaState lua = Open(mode);
        lua.AddType(new HostType<Version>("Version").WithMethod("state", HostFunction.Create(() => lua.Globals)));
        lua.Globals.Set("version", longLived);
        _ = lua.RunAsync("for _ = 1, 1000 do version:state() end fiber.sleep(1000)");
        lua.RunSlice(Patience);
        return new WeakReference(lua);
    }
}
