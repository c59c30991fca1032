using System.IO.Pipes;
using System.Runtime.CompilerServices;

namespace Perilune.PublicApi.Tests;

public class SandboxTests : StateTest
{
    private const int Megabyte = 1 << 20;

    private static readonly TimeSpan Short = TimeSpan.FromMilliseconds(50);

    [Theory]
    [InlineData(LuaPermissions.Files,
        "io.open or io.tmpfile or os.remove or os.rename or os.tmpname or dofile or loadfile or package.searchpath")]
    [InlineData(LuaPermissions.Processes, "os.execute or io.popen")]
    [InlineData(LuaPermissions.Environment, "os.getenv")]
    [InlineData(LuaPermissions.Sockets, "pcall(function() package.path, package.cpath = '', '' return require('socket').tcp end)")]
    [InlineData(LuaPermissions.Debug, "debug or package.loaded.debug or pcall(require, 'debug')")]
    [InlineData(LuaPermissions.BinaryChunks, "load(string.dump(function() end))")]
    public void Each_permission_is_absent_until_it_is_granted(LuaPermissions permission, string reach)
    {
        using var bare = new LuaState(Sandbox());
        using var granted = new LuaState(Sandbox() with { Permissions = permission });
        using var others = new LuaState(Sandbox() with { Permissions = LuaPermissions.All & ~permission });
        Assert.False(bare.Run<bool>("return " + reach));
        Assert.True(granted.Run<bool>("return " + reach));
        Assert.False(others.Run<bool>("return " + reach));
    }

    [Fact]
    public void No_other_way_leads_to_a_file()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string path = Path.Combine(folder.FullName, "secret.lua");
            File.WriteAllText(path, "return 1");
            using var lua = new LuaState(Sandbox());
            (lua["path"], lua["folder"]) = (path, folder.FullName);
            Assert.Contains("Permission denied", ErrorOf(lua, "io.lines(path)"));
            Assert.Contains("Permission denied", ErrorOf(lua, "io.input(path)"));
            Assert.Contains("Permission denied", ErrorOf(lua, "io.output(path)"));
            Assert.Contains("not found", ErrorOf(lua, "package.path = folder .. '/?.lua' require 'secret'"));
            Assert.Equal("return 1", File.ReadAllText(path));
            Assert.True(lua.Run<bool>("return os.exit == nil and io.read() == nil"));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Fact]
    public void The_host_can_grant_modules_without_files()
    {
        using var lua = new LuaState(Sandbox() with { ModuleLoader = name => name == "answer" ? LuaChunk.Compile("return 42") : null });
        Assert.Equal(42, lua.Run<int>("return (require 'answer')"));
    }

    [Fact]
    public void States_share_nothing_that_a_script_can_change_or_count()
    {
        const string Observe = "return ('a'):upper() .. tostring(require('json').null) .. tostring({}) .. #package.searchers";
        using LuaState first = new(Sandbox()), second = new(Sandbox()), third = new(Sandbox());
        string before = first.Run<string>(Observe);
        second.Run("for i = 1, 10 do tostring({}) end getmetatable('').__index.upper = nil package.searchers[4] = nil");
        Assert.Equal(before, third.Run<string>(Observe));
    }

    [Theory]
    [EveryMode]
    public void Garbage_does_not_count(LuaJitMode mode)
    {
        using var lua = new LuaState(Sandbox(mode) with { MemoryLimit = 4 * Megabyte });
        Assert.True(lua.Run<bool>("""
            local kept = ("k"):rep(1 << 20)
            for i = 1, 20 do local text = ("x"):rep(1 << 20) .. i end
            for i = 1, 2e5 do last = {i, {i}} end
            local weak, class, map = setmetatable({}, {__mode = "v"}), {__gc = function() end}, {}
            for i = 1, 200 do weak[i] = {("w"):rep(1e5)} end
            for i = 1, 200 do setmetatable({("f"):rep(1e5)}, class) end
            for i = 1, 200 do local key = ("r"):rep(1e5) .. i map[key] = true map[key] = nil end
            for i = 1, 200 do coroutine.wrap(function() local text = ("c"):rep(1e5) coroutine.yield() end)() end
            for i = 1, 1000 do load("return " .. ("n"):rep(5000) .. i)() end
            return #kept == 1 << 20
            """));
    }

    [Theory]
    [EveryMode]
    public void A_large_allocation_is_refused_before_it_is_made(LuaJitMode mode)
    {
        using var lua = new LuaState(Sandbox(mode) with { MemoryLimit = 8 * Megabyte });
        lua.Run("text = ('x'):rep(3 << 20)");
        foreach (string source in new[] { "return text:rep(100)", "return text .. text .. text .. text .. text .. text .. text .. text" })
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Equal(LuaLimit.Memory, Assert.Throws<LuaLimitException>(() => lua.Run(source)).Limit);
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, Megabyte);
        }
    }

    [Theory]
    [EveryMode]
    public void Many_short_calls_cannot_add_up_without_bound(LuaJitMode mode)
    {
        using var lua = new LuaState(Sandbox(mode) with { MemoryLimit = Megabyte });
        LuaFunction grow = lua.Run<LuaFunction>("count = 0 return function() head = {head, ('x'):rep(4000)} count = count + 1 end");
        int refused = Enumerable.Range(0, 800).Count(_ => Record.Exception(() => grow.Call()) is LuaLimitException);
        Assert.InRange(lua["count"].As<int>(), 150, 700);
        Assert.Equal(800, lua["count"].As<int>() + refused);
        lua["head"] = default;
        grow.Call();
    }

    [Theory]
    [EveryMode]
    public void The_exception_says_where(LuaJitMode mode)
    {
        using var lua = new LuaState(Sandbox(mode) with { MemoryLimit = Megabyte });
        LuaFunction script = lua.Load(
            LuaChunk.Compile("local function make(n)\n  return #('x'):rep(n)\nend\nfor i = 1, 30 do make(1 << i) end", "big.lua"));
        LuaLimitException error = Assert.Throws<LuaLimitException>(() => script.Call());
        Assert.Equal(("big.lua:2: memory limit exceeded", "big.lua", 2), (error.Message, error.File, error.Line));
        Assert.Contains("big.lua:4: in main chunk", error.Traceback);
    }

    [Theory]
    [EveryMode]
    public async Task A_limit_ends_every_call_and_cancels_what_they_wait_for(LuaJitMode mode)
    {
        using var lua = new LuaState(Sandbox(mode) with { MemoryLimit = Megabyte });
        CancellationToken seen = default;
        lua["wait"] = HostFunction.Create((CancellationToken token) => Task.Delay(Timeout.Infinite, seen = token));
        Task waiting = lua.RunAsync("coroutine.wrap(function() thread = coroutine.running() wait() end)()");
        LuaFiber spawned = lua.Run<LuaFunction>("return wait").Spawn();
        Assert.Throws<LuaLimitException>(() => lua.Run("return ('x'):rep(1e9)"));
        await Assert.ThrowsAsync<LuaLimitException>(() => waiting.WaitAsync(Patience));
        Assert.True(seen.IsCancellationRequested && spawned.HasEnded);
        Assert.Equal("dead", lua.Run<string>("coroutine.close(thread) return coroutine.status(thread)"));
    }

    [Fact]
    public async Task Each_call_has_its_own_time()
    {
        using var lua = new LuaState(Sandbox() with { TimeLimit = TimeSpan.FromSeconds(1) });
        LuaFunction add = lua.Run<LuaFunction>("return function(a, b) return a + b end");
        Assert.Equal(3, await add.CallAsync<int>(1, 2));
        await Task.Delay(TimeSpan.FromSeconds(1.1));
        Assert.Equal(7, add.Call<int>(3, 4));
    }

    [Theory]
    [EveryMode]
    public async Task The_time_limit_holds_in_every_way_of_running(LuaJitMode mode)
    {
        using var lua = new LuaState(Sandbox(mode) with { TimeLimit = Short });
        lua["forward"] = HostFunction.Create((LuaFunction function) => function.Call());
        lua.Load(LuaChunk.Compile("while true do end")).Spawn();
        await Assert.ThrowsAsync<LuaLimitException>(() => lua.RunFibersAsync().WaitAsync(Patience));

        // A slice cannot end under a host function.
        lua.Load(LuaChunk.Compile("forward(function() while true do end end)")).Spawn();
        Assert.Throws<LuaLimitException>(() => Enumerable.Range(0, 1000).All(_ => lua.RunSlice(Short / 2)));
        Assert.Equal(0, lua.FiberCount);
    }

    [Theory]
    [EveryMode]
    public async Task The_time_limit_ends_a_close_handler_that_defies_cancellation(LuaJitMode mode)
    {
        using var lua = new LuaState(Sandbox(mode) with { TimeLimit = Short * 4 });
        using var cancellation = new CancellationTokenSource();
        lua["cancel"] = HostFunction.Create(() => cancellation.Cancel());
        await Assert.ThrowsAsync<LuaLimitException>(() => lua.RunAsync("""
            local _ <close> = setmetatable({}, {__close = function() while true do end end})
            cancel()
            while true do end
            """, cancellation.Token).WaitAsync(Patience));
    }

    [Theory]
    [EveryMode]
    public async Task An_endless_finalizer_cannot_hold_up_disposal(LuaJitMode mode)
    {
        // On a busy machine the limit can come before the finalizer has begun.
        for (TimeSpan limit = Short; Output != "began\n"; limit *= 4)
        {
            Assert.True(limit < Patience, "The finalizer never began.");
            var lua = new LuaState(Sandbox(mode) with { TimeLimit = limit });
            Record.Exception(() => lua.Run("kept = setmetatable({}, {__gc = function() print 'began' while true do end end})"));
            await Task.Run(lua.Dispose).WaitAsync(Patience);
        }
    }

    [Fact]
    public void The_time_limit_ends_a_blocking_read()
    {
        using var writer = new AnonymousPipeServerStream(PipeDirection.Out);
        using var reader = new AnonymousPipeClientStream(PipeDirection.In, writer.ClientSafePipeHandle);
        using var lua = new LuaState(Sandbox() with { TimeLimit = Short, Input = reader });
        Assert.Equal(LuaLimit.Time, Assert.Throws<LuaLimitException>(() => lua.Run("io.read()")).Limit);
        writer.WriteByte(0);
    }

    [Fact]
    public void The_limits_hold_while_source_text_is_compiled()
    {
        using var lua = new LuaState(Sandbox() with { MemoryLimit = Megabyte });
        Assert.Throws<LuaLimitException>(
            () => lua.Run("local function unused() " + string.Concat(Enumerable.Repeat("x = {} ", 100_000)) + " end"));
        Assert.Equal(1, lua.Run<int>("return 1"));
    }

    [Fact]
    public void Nothing_keeps_a_disposed_state_alive()
    {
        WeakReference state = RunAndDispose();
        Assert.True(SpinWait.SpinUntil(() =>
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
            return !state.IsAlive;
        }, Patience));
    }

    [Fact]
    public void A_limit_that_makes_no_sense_is_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => new LuaOptions { TimeLimit = TimeSpan.Zero });
        Assert.Throws<ArgumentOutOfRangeException>(() => new LuaOptions { MemoryLimit = -1 });
        Assert.Throws<ArgumentOutOfRangeException>(() => new LuaOptions { StackLimit = 0 });
        Assert.Throws<ArgumentOutOfRangeException>(() => new LuaOptions { FiberLimit = -1 });
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference RunAndDispose()
    {
        using var lua = new LuaState(LuaOptions.Sandbox with { Jit = LuaJitMode.Optimizing, TimeLimit = TimeSpan.FromHours(1) });
        _ = lua.RunAsync("local sum = 0 for i = 1, 1000 do sum = sum + i end require 'fiber'.sleep(1e6)");
        return new WeakReference(lua);
    }

    private LuaOptions Sandbox(LuaJitMode mode = LuaJitMode.Auto) =>
        LuaOptions.Sandbox with { Jit = mode, TimeLimit = Patience, Output = Options(mode).Output, Error = Options(mode).Error };
}
