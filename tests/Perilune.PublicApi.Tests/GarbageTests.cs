namespace Perilune.PublicApi.Tests;

/// <summary>What a script has dropped does not count against its limit, and is freed.</summary>
public class GarbageTests
{
    public static TheoryData<LuaJitMode> Modes => [.. Enum.GetValues<LuaJitMode>()];

    public static IEnumerable<object[]> StraightSteps =>
        from mode in Enum.GetValues<LuaJitMode>()
        from step in new[]
        {
            "s = 'a' .. s", "s = 1 .. s .. 2", "s = 'a' .. s .. 'b' .. n", "s = 'a' .. s .. joiner", "t = s:sub(n, n + 1000000)",
            "t = s:upper()", "t = {...}",
        }
        select new object[] { mode, step };

    [Theory]
    [MemberData(nameof(StraightSteps))]
    public void Temporaries_in_code_with_no_loop_do_not_count(LuaJitMode mode, string step)
    {
        using LuaState lua = Limited(mode);
        lua["step"] = step;
        Assert.True(lua.Run<bool>("""
            local joiner = setmetatable({}, { __concat = function(left) return left end })
            local run = load("local joiner = ... return function(s, n, ...) local t " .. (step .. " "):rep(100) .. " return #s end")(joiner)
            for i = 1, 300 do run("a", 1, table.unpack({ "b", "c" }, 1, i % 3)) end
            local many = {}
            for i = 1, 50000 do many[i] = "d" end
            return run(("x"):rep(2e6), 2, table.unpack(many)) >= 2e6
            """));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void A_long_concatenation_that_leaves_for_a_pass_keeps_its_result(LuaJitMode mode)
    {
        using LuaState lua = Limited(mode);
        Assert.True(lua.Run<bool>("""
            local function join(s, i) local before, joined, after = i, "<" .. s .. i, -i return before + after, joined end
            for i = 1, 300 do assert(join("x", i) == 0) end
            local long = ("x"):rep(1e6)
            for i = 1, 300 do
              local zero, joined = join(long, i)
              assert(zero == 0 and joined:sub(1, 2) == "<x" and joined:sub(1e6 + 1) == "x" .. i)
            end
            return true
            """));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Weak_entries_under_a_host_function_do_not_count(LuaJitMode mode)
    {
        using LuaState lua = Limited(mode);
        lua.Run("""
            local cache = setmetatable({}, { __mode = "v" })
            local function fill(i) cache[i] = { ("x"):rep(1e5) .. i } end
            each(1, function() for i = 1, 2000 do fill(i) end end)
            each(2000, fill)
            each(2, function() each(2, function() each(500, fill) end) end)
            """);
        Assert.Equal(1, lua.Run<int>("return 1"));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void Objects_with_finalizers_under_a_host_function_do_not_count(LuaJitMode mode)
    {
        using LuaState lua = Limited(mode);
        Assert.InRange(lua.Run<int>("""
            local finalized = 0
            local meta = { __gc = function() finalized = finalized + 1 end }
            each(2000, function(i) setmetatable({ ("x"):rep(1e5) .. i }, meta) end)
            return finalized
            """), 1000, 2000);
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void What_only_the_frames_under_a_host_function_hold_stays_alive(LuaJitMode mode)
    {
        using LuaState lua = Limited(mode);
        Assert.Equal(300, lua.Run<int>("""
            local weak = setmetatable({}, { __mode = "v" })
            local function body(turn)
              if turn == 2 then
                weak.held.child = {}
                weak.child, weak.garbage = weak.held.child, {}
              end
              collectgarbage()
            end
            local function visit()
              local held = {}
              weak.held = held
              each(3, body)
              return weak.held == held and weak.child == held.child and weak.garbage == nil
            end
            local right = 0
            for i = 1, 300 do right = right + (visit() and 1 or 0) end
            return right
            """));
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public void What_is_kept_under_a_host_function_still_counts(LuaJitMode mode)
    {
        using LuaState lua = Limited(mode);
        Assert.Throws<LuaLimitException>(() => lua.Run("local all = {} each(400, function(i) all[i] = ('x'):rep(1e5) .. i end)"));
    }

    [Theory]
    [InlineData(1_000_000)]
    [InlineData(5_000_000)]
    public void Tables_that_the_host_has_seen_and_dropped_do_not_count(int size)
    {
        using LuaState lua = Limited(LuaJitMode.Auto);
        int seen = 0;
        lua["log"] = HostFunction.Create((LuaTable _) => ++seen);
        lua.Run($"for i = 1, 100 do log {{ ('x'):rep({size}) }} end");
        Assert.Equal(100, seen);
    }

    [Theory]
    [InlineData("object")]
    [InlineData("{ object }")]
    [InlineData("function() return object end")]
    public void A_removed_key_is_freed_without_a_pass(string key)
    {
        using var lua = new LuaState();
        var made = new List<WeakReference>();
        lua.AddType(new HostType<Version>("Version"));
        lua["make"] = HostFunction.Create(() =>
        {
            var version = new Version();
            made.Add(new WeakReference(version));
            return version;
        });
        lua.Run($"set = {{}} for i = 1, 100 do local object = make() set[{key}] = true end for key in pairs(set) do set[key] = nil end");
        GC.Collect();

        // The latest may still be in a dead slot.
        Assert.InRange(made.Count(version => version.IsAlive), 0, 2);
    }

    [Fact]
    public void A_frame_in_which_fibers_only_yield_allocates_nothing()
    {
        using var lua = new LuaState(new LuaOptions { Jit = LuaJitMode.Optimizing });
        LuaFunction actor = lua.Run<LuaFunction>("local yield = require('fiber').yield return function() while true do yield() end end");
        for (int i = 0; i < 1000; i++)
        {
            actor.Spawn();
        }

        // The first frames warm up, and .NET's own tiering may allocate a little in any other.
        Assert.Equal(0, Enumerable.Range(0, 50).Min(_ =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            lua.RunSlice(TimeSpan.FromMinutes(1));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }));
    }

    private static LuaState Limited(LuaJitMode mode)
    {
        var lua = new LuaState(new LuaOptions { MemoryLimit = 16 << 20, Jit = mode });
        lua["each"] = HostFunction.Create((int count, LuaFunction body) =>
        {
            for (int i = 1; i <= count; i++)
            {
                body.Call(i);
            }
        });
        return lua;
    }
}
