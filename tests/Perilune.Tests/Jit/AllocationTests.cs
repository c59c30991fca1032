using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Jit;

/// <summary>What compiled code does not allocate. These count bytes, which does not depend on the machine's speed.</summary>
public class AllocationTests
{
    private const string Vectors = """
        local Vector = {}
        Vector.__index = Vector
        local function vector(x, y) return setmetatable({x = x, y = y}, Vector) end
        Vector.__add = function(a, b) return vector(a.x + b.x, a.y + b.y) end

        """;

    [Theory]
    [InlineData(Vectors + "function f(n) local sum = 0.0 for i = 1, n do local v = vector(i + 0.5, 1.0) + vector(2.0, 3.0) sum = sum + v.x * v.y end return sum end")]
    [InlineData(Vectors + "function f(n) local p, step = vector(0.0, 0.0), vector(1.0, 0.5) for _ = 1, n do p = p + step end return p end")]
    [InlineData("local function apply(g, x) return g(x) end function f(n) local s = 0 for i = 1, n do s = s + apply(function(x) return x + i end, 1) end return s end")]
    [InlineData("local function sum(...) local t = {...} return t[1] + t[2] + #t end function f(n) local s = 0 for i = 1, n do s = s + sum(i, 2) end return s end")]
    public void A_loop_of_temporaries_allocates_nothing_for_each_iteration(string source)
    {
        using ProgramRunner state = Run(source + " for _ = 1, 50 do f(20) end f(100000)", JitSetting.Optimizing);
        Value f = state.Machine.Globals.Get(LuaString.From("f"));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Null(state.Call(f, [100_000], out _));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
        Assert.Equal(2, TierManager.TierOf(f.As<Closure>().Function));
    }

    [Fact]
    public void A_metatable_that_is_made_for_one_object_is_allocated_only_when_asked_for()
    {
        using ProgramRunner state = Run(
            """
            local Class = {}
            local function new() return setmetatable({}, {__index = Class}) end
            require("perilune").interpret(function() for _ = 1, 50 do hidden, shown = new(), new() end end)()
            getmetatable(shown)
            """,
            JitSetting.Optimizing);
        Assert.True(state.Machine.Globals.Get(LuaString.From("hidden")).Table.Metatable.IsStandIn());
        Assert.False(state.Machine.Globals.Get(LuaString.From("shown")).Table.Metatable.IsStandIn());
    }

    [Theory]
    [InlineData("off")]
    [InlineData("optimizing")]
    public void An_array_of_numbers_takes_8_bytes_an_element(string mode)
    {
        using ProgramRunner state =
            Run("t = {} for i = 1, 1 << 23 do t[i] = i % 2 == 0 and i or i + 0.5 end", Enum.Parse<JitSetting>(mode, ignoreCase: true));
        Assert.InRange(state.Machine.Globals.Get(LuaString.From("t")).Table.Size, 8L << 23, (8L << 23) + 1000);
    }

    private static ProgramRunner Run(string source, JitSetting setting)
    {
        var state = new ProgramRunner(new JitOptions(setting), new HostEnvironment());
        Assert.Null(state.ErrorOf(source));
        return state;
    }
}
