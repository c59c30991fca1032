namespace Perilune.PublicApi.Tests;

public class ErrorTests : StateTest
{
    [Theory, EveryMode]
    public void An_error_has_a_file_a_line_and_a_traceback(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        string file = string.Concat(Enumerable.Repeat("folder/", 12)) + "rules.lua";
        LuaChunk chunk = LuaChunk.Compile("""
            local function check(n, level)
              if n == 200 then error("too big", level) end
            end
            local level = ...
            local _ <close> = guard(function(_, message) closed = message end)
            for n = 1, 200 do check(n, level) end
            """, file);
        LuaException error = Assert.Throws<LuaException>(() => lua.Load(chunk).Call(1));
        Assert.Equal((file, 2), (error.File, error.Line));
        Assert.EndsWith("rules.lua:2: too big", error.Message);
        Assert.Matches("(?s)rules.lua:2: in local 'check'.*rules.lua:6: in main chunk", error.Traceback);
        Assert.Contains(error.Traceback!, error.ToString());
        Assert.Equal(error.Value, lua["closed"]);
        Assert.Equal(6, Assert.Throws<LuaException>(() => lua.Load(chunk).Call(2)).Line);
        Assert.Equal(2, lua.Run<int>("return 1 + 1"));
    }

    [Fact]
    public async Task A_syntax_error_has_a_file_and_a_line()
    {
        LuaException error = Assert.Throws<LuaException>(() => LuaChunk.CompileBytes("#!/bin/lua\n\nx = = 1"u8, "bad.lua"));
        Assert.Equal(("bad.lua", 3, "bad.lua:3: unexpected symbol near '='"), (error.File, error.Line, error.Message));
        using LuaState lua = Open(LuaJitMode.Auto);
        Task run = lua.RunAsync("x =");
        await Assert.ThrowsAsync<LuaException>(() => run);
    }

    [Theory, EveryMode]
    public void A_host_exception_is_a_Lua_error_and_comes_back(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        var thrown = new FormatException("no good");
        lua["fail"] = HostFunction.Create((long n) => n < 300 ? n : throw thrown);
        Assert.EndsWith(":1: no good", ErrorOf(lua, "for i = 1, 300 do fail(i) end"));
        foreach (string source in new[] { "fail(300)", "error(select(2, pcall(fail, 300)))", "coroutine.wrap(function() fail(300) end)()" })
        {
            Assert.Same(thrown, Assert.Throws<LuaException>(() => lua.Run(source)).InnerException);
        }

        Assert.Null(Assert.Throws<LuaException>(() => lua.Run("pcall(fail, 300) error('no good')")).InnerException);
    }

    [Theory, EveryMode]
    public void An_error_can_be_any_value_in_both_directions(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["raise"] = HostFunction.Create((LuaValue value) => { throw new LuaException(value); });
        lua["through"] = HostFunction.Create((LuaFunction f) => f.Call());
        lua.Run("local t = {} assert(select(2, pcall(raise, t)) == t and select(2, pcall(through, function() error(t) end)) == t)");
        Assert.Equal("exact", ErrorOf(lua, "through(function() error('exact', 0) end)"));

        LuaException error = Assert.Throws<LuaException>(
            () => lua.Run("error(setmetatable({ code = 7 }, { __tostring = function(e) return 'code ' .. e.code end }))"));
        Assert.Equal(("code 7", 7), (error.Message, error.Value.As<LuaTable>().Get<int>("code")));
        Assert.Equal("(error object is a table value)",
            Assert.Throws<LuaException>(() => lua.Run("error(setmetatable({}, { __tostring = error }))")).Message);

        error = Assert.Throws<LuaException>(() => lua.Run("through(function()\nerror('deep')\nend)"));
        Assert.Equal(2, error.Line);
        Assert.Contains("'error'", Assert.IsType<LuaException>(error.InnerException).Traceback);
    }

    [Theory, EveryMode]
    public async Task Waiting_in_a_synchronous_call_is_an_error_that_names_the_remedy(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        CancellationToken given = default;
        lua["never"] = HostFunction.Create((CancellationToken token) => Task.Delay(Timeout.Infinite, given = token));
        lua["through"] = HostFunction.Create((LuaFunction f) => f.Call());
        Assert.Matches(":1: attempt to wait inside a synchronous call.*CallAsync", ErrorOf(lua, "never()"));
        Assert.True(given.IsCancellationRequested);

        string message = await lua.RunAsync<string>("""
            local channel = fiber.channel()
            local _, message = pcall(through, function() coroutine.wrap(channel.receive)(channel) end)
            assert(not fiber.select({ { send = channel, value = 1 } }, 0), "the receive was withdrawn")
            fiber.yield()
            return message
            """).WaitAsync(Patience);
        Assert.Contains("CallAsync", message);
    }

    [Theory, EveryMode]
    public async Task A_stream_that_throws_fails_only_the_call_that_used_it(LuaJitMode mode)
    {
        using var lua = new LuaState(Options(mode) with { Output = new BrokenStream() });
        const string Source = "local _ <close> = setmetatable({}, { __close = function() closed = (closed or 0) + 1 end }) print(1)";
        Assert.IsType<FormatException>(Assert.Throws<LuaException>(() => lua.Run(Source)).InnerException);
        Assert.IsType<FormatException>((await Assert.ThrowsAsync<LuaException>(() => lua.RunAsync(Source))).InnerException);
        Assert.Equal((2, 0), (lua.Run<int>("return closed"), lua.FiberCount));
    }

    private sealed class BrokenStream : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer) => throw new FormatException("broken");
    }
}
