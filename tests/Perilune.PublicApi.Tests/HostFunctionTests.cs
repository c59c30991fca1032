namespace Perilune.PublicApi.Tests;

public class HostFunctionTests : StateTest
{
    [Theory, EveryMode]
    public void Arguments_and_results_are_converted_by_type(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        long total = 0;
        lua["note"] = HostFunction.Create((long amount) => { total += amount; });
        lua["mix"] = HostFunction.Create((int a, double b, bool c, string d, LuaTable e, long? f) => $"{a} {b:0} {c} {d} {e.Length} {f}");
        lua["reverse"] = HostFunction.Create((LuaValue[] values) => values.Reverse().ToArray());
        lua["half"] = HostFunction.Create((double x) => x / 2);
        lua.Run("""
            for i = 1, 300 do
              assert(select('#', note(i)) == 0)
              assert(mix(i, 2, nil, 3, { 1, 2 }) == i .. ' 2 False 3 2 ')
              assert(table.concat({ reverse(1, 'b', 3.5) }) == '3.5b1' and select('#', reverse()) == 0)
              assert(half(i) == i / 2 and half(i + 0.5) == (i + 0.5) / 2 and half('4') == 2)
            end
            assert(select('#', reverse(table.unpack({}, 1, 5000))) == 5000)
            """);
        Assert.Equal(300 * 301 / 2, total);
    }

    [Theory, EveryMode]
    public void A_hot_delegate_of_numbers_can_throw_and_can_change_what_its_caller_assumed(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["scale"] = 1;
        lua["step"] = HostFunction.Create((int n, bool fails) =>
        {
            lua["scale"] = n == 40 ? 2 : lua["scale"];
            return fails ? throw new TimeoutException("too late") : n + 1L;
        });
        lua.Run("""
            function f(n, fails) return step(n, fails) * scale end
            local function loop()
              scale = 1
              for i = 1, 60 do assert(f(i) == (i + 1) * (i < 40 and 1 or 2)) end
            end
            loop()

            -- A compiled loop may inline f. An interpreted one makes it run as code of its own.
            require("perilune").interpret(loop)()
            """);
        Assert.Equal(mode is LuaJitMode.Off or LuaJitMode.Auto, lua.Run<int>("return require('perilune').tier(f)") == 0);
        Assert.IsType<TimeoutException>(Assert.Throws<LuaException>(() => lua.Run("f(1, true)")).InnerException);
        Assert.Contains("bad argument #1", Assert.Throws<LuaException>(() => lua.Run("f(1 << 31)")).Message, StringComparison.Ordinal);
    }

    [Theory, EveryMode]
    public void A_bad_argument_is_reported_as_Lua_does(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["f"] = HostFunction.Create((int a, CancellationToken _, string b) => b + a);
        lua["g"] = HostFunction.Create((int a) => a);
        Assert.EndsWith(":1: bad argument #1 to 'f' (number expected, got table)", ErrorOf(lua, "f({})"));
        Assert.EndsWith("bad argument #2 to 'f' (string expected, got no value)", ErrorOf(lua, "f(1)"));
        Assert.EndsWith("(number has no integer representation)", ErrorOf(lua, "f(1.5, '')"));
        Assert.EndsWith("bad argument #1 to 'g' (number out of range)", ErrorOf(lua, "for i = 1, 1000 do g(i * 3000000) end"));
    }

    [Theory, EveryMode]
    public void A_callback_reads_its_own_arguments(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["f"] = HostFunction.FromCallback(call =>
            call.Count == 0 ? default
            : call.KindOf(0) == LuaValueKind.String ? call.ReturnAll(call.Get<string>(0), call.Count, call.State.Globals)
            : call.Return(call.Get<long>(0) + (call.TryGet(1, out long more) ? more : 100)));
        lua.Run("for _ = 1, 100 do assert(select('#', f()) == 0 and f(1) == 101 and f(1, 2) == 3 and select(3, f('a')) == _G) end");
        Assert.EndsWith("bad argument #1 to 'f' (number expected, got boolean)", ErrorOf(lua, "f(true)"));

        lua["forgets"] = HostFunction.FromCallback(call =>
        {
            call.Await(new TaskCompletionSource().Task);
            return default;
        });
        Assert.Contains("must return the result", ErrorOf(lua, "forgets()"));
    }

    [Theory, EveryMode]
    public void Host_and_script_call_each_other(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["apply"] = HostFunction.Create((LuaFunction f, long n) => f.Call<long>(n));
        lua.Run("function triangle(n) if n == 0 then return 0 end local kept = n * 2 return apply(triangle, n - 1) + kept // 2 end");
        for (int i = 0; i < 20; i++)
        {
            Assert.Equal(1275, lua["triangle"].As<LuaFunction>().Call<long>(50));
        }

        Assert.Contains("outside a coroutine", ErrorOf(lua, "coroutine.wrap(apply)(coroutine.yield, 1)"));
    }

    [Theory, EveryMode]
    public void Endless_mutual_recursion_is_an_error_even_on_a_small_stack(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["apply"] = HostFunction.Create((LuaFunction f) => f.Call<long>());
        const string Endless = "local function again() return apply(again) + 1 end again()";
        Exception? failure = null;
        var thread = new Thread(() => failure = Record.Exception(() => lua.Run(Endless)), 256 * 1024);
        thread.Start();
        thread.Join();
        Assert.Contains("stack overflow", Assert.IsType<LuaException>(failure).Message);
        Assert.Contains("stack overflow", ErrorOf(lua, Endless));
    }

    [Theory]
    [InlineData(LuaJitMode.Off)]
    [InlineData(LuaJitMode.Baseline)]
    public void Calls_with_numbers_allocate_nothing(LuaJitMode mode)
    {
        using LuaState lua = Open(mode);
        lua["add"] = HostFunction.Create((long a, double b) => a + b);
        LuaFunction function = lua.Run<LuaFunction>("return function(a, b) return add(a, b) + 1 end");
        long BytesOfARound()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int i = 0; i < 1000; i++)
            {
                function.Call<double>(i, 0.5);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The first round warms up. .NET's own tiering may allocate a little in any other.
        Assert.Equal(0, Enumerable.Range(0, 4).Min(_ => BytesOfARound()));
    }
}
