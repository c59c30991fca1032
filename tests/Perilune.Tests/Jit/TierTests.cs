using Perilune.Execution;
using Perilune.Tests.Protocol;
using Perilune.Tests.Support;

namespace Perilune.Tests.Jit;

/// <summary>When code is compiled, and that it settles.</summary>
public class TierTests
{
    /// <summary>Compilation is in the background, so this repeats some work until the tier is reached, however slow the machine.</summary>
    private const string Until = """
        local perilune = require "perilune"
        local until_tier = perilune.interpret(function(f, tier, work)
          for calls = 1, 1e9 do
            work()
            if perilune.tier(f) >= tier then return calls end
          end
        end)
        """;

    [Fact]
    public void A_function_is_interpreted_for_100_calls_and_stays_in_tier_1_for_10000() => Script.Run(
        Until + """

        local function f() return 1 end
        local calls = until_tier(f, 1, f)
        assert(calls >= 100 and perilune.tier(f) == 1, calls)
        calls = calls + until_tier(f, 2, f)
        assert(calls >= 10000, calls)
        """,
        JitSetting.Auto).Succeeded();

    [Fact]
    public void One_long_loop_goes_through_both_tiers_by_OSR()
    {
        ScriptResult result = Script.Run(
            """
            local tier = require("perilune").tier
            local function spin()
              local n = 0
              repeat n = n + 1 until tier(spin) == 2
              return n
            end
            assert(spin() > 50000)
            """,
            JitSetting.Auto).Succeeded();
        Assert.True(result.Counters is { BaselineCompiles: > 0, OptimizingCompiles: > 0, OsrEntries: > 0 });
    }

    [Fact]
    public void A_nest_of_short_loops_ends_in_the_code_of_the_outermost() => Script.Run(
        """
        local stats, entries, quiet = require("perilune").stats, 0, 0
        repeat
          for _ = 1, 3 do for _ = 1, 4 do end end
          local now = stats().osr_entries
          entries, quiet = now, now == entries and now > 0 and quiet + 1 or 0
        until quiet == 1000000
        """,
        JitSetting.Auto).Succeeded();

    [Fact]
    public void A_large_function_reaches_tier_2_though_tier_1_is_never_idle() => Script.Run(
        Until + """

        local large = load("local t = ... " .. ("t.x = (t.x + t[1]) % 7 "):rep(100))
        local state = {1, x = 0}
        until_tier(large, 2, perilune.interpret(function()
          local fresh = load "return 1"
          for _ = 1, 200 do fresh() end
          for _ = 1, 20000 do large(state) end
        end))
        """,
        JitSetting.Auto).Succeeded();

    [Fact]
    public void The_first_code_for_a_resumption_admits_each_kind_that_a_local_has_had_there()
    {
        List<string> log = [];
        Script.Run(
            """
            local perilune, fiber = require "perilune", require "fiber"
            local values, resumed = {1, "one", {}}, 0
            local function pass(value) fiber.yield() return value end
            perilune.interpret(function()
              while resumed < 1000 do
                local before = perilune.stats().compiled_resumes
                for i = 1, #values do assert(pass(values[i]) == values[i]) end
                resumed = resumed + perilune.stats().compiled_resumes - before
              end
            end)()
            """,
            new JitOptions(JitSetting.Auto) { LogsEvents = true, Log = log.Add }).Succeeded();
        Assert.Contains(log, line => line.StartsWith("[jit] test.lua:3: compiled an entry", StringComparison.Ordinal));
        Assert.DoesNotContain(log, line => line.Contains("a local of another type", StringComparison.Ordinal));
    }

    [Fact]
    public void Off_compiles_nothing()
    {
        ScriptResult result = Script.Run(
            "local function f(n) return n + 1 end for i = 1, 20000 do f(i) end assert(require('perilune').tier(f) == 0)").Succeeded();
        Assert.True(result.Counters is { BaselineCompiles: 0, OptimizingCompiles: 0, OsrEntries: 0, Deopts: 0 });
    }

    [Theory]
    [InlineData("baseline")]
    [InlineData("optimizing")]
    public void A_site_whose_types_keep_changing_settles(string setting) => TieredScript.Run(setting, """
        local function combine(a, b, t) return a + b, t.x, #t, t[a] end
        local Vector = {__add = function() return 7 end}
        local numbers = {1, 2.5, "3", setmetatable({}, Vector), math.mininteger}
        local churn = perilune.interpret(function()
          for round = 1, 400 do
            local t = {x = numbers[round % 5 + 1], ["key" .. round % 20] = true, table.unpack(numbers, 1, round % 6)}
            if round % 7 == 0 then setmetatable(t, {__index = function() return round end, __len = function() return 1 end}) end
            for _ = 1, 6 do combine(numbers[round % 5 + 1], numbers[round // 5 % 5 + 1], t) end
          end
        end)
        local first = measure(churn)
        counted(first.deopts, 1, 40)
        local second = measure(churn)
        equal(second.deopts, 0)
        equal(perilune.tier(combine), TIER)
        """);

    [Theory]
    [InlineData("baseline")]
    [InlineData("optimizing")]
    public void A_guard_that_no_feedback_explains_is_given_up(string setting) => TieredScript.Run(setting, """
        local function floor(x) local whole = math.floor(x) return whole end
        warm(perilune.interpret(function() floor(1.5) end), floor)
        local huge = perilune.interpret(function() for _ = 1, 200 do equal(floor(1e300), 1e300) end end)
        counted(measure(huge).deopts, 1, 5)
        equal(measure(huge).deopts, 0)
        equal(perilune.tier(floor), TIER)
        """);

    [Fact]
    public void A_function_too_large_to_compile_stays_interpreted_and_the_log_says_why()
    {
        List<string> log = [];
        ScriptResult result = Script.Run(
            "local f = load('local t = ... ' .. ('t.x = t.x + t.y * t.x print = print '):rep(8000), '=big') for _ = 1, 9 do f {x = 0, y = 0} end print(require('perilune').tier(f))",
            new JitOptions(JitSetting.Baseline) { LogsEvents = true, Log = log.Add });
        Assert.Equal(("0\n", 1), (result.Output, result.Counters.CompileFailures));
        Assert.Contains("[jit] big:0: refused: the function is too large", log);
    }

    [Fact]
    public void The_log_names_each_event_with_its_position()
    {
        List<string> log = [];
        Script.Run(
            """
            local function f(t)
              return t.x + 1
            end
            for _ = 1, 5 do f {x = 1} end
            f {x = 0.5}
            """,
            new JitOptions(JitSetting.Baseline) { LogsEvents = true, Log = log.Add }).Succeeded();
        Assert.Contains(log, line => line.StartsWith("[jit] test.lua:1: compiled the function for tier 1 in ", StringComparison.Ordinal));
        Assert.Contains("[jit] test.lua:4: OSR entry into tier 1", log);
        Assert.Contains("[jit] test.lua:2: deopt from tier 1: a table of another shape or a value of another type", log);
    }

    [Fact]
    public void Each_dump_can_be_asked_for()
    {
        List<string> log = [];
        var options = new JitOptions(JitSetting.Baseline) { Dumps = JitDumps.Bytecode | JitDumps.Ir | JitDumps.Il, Log = log.Add };
        Script.Run("local function f(a) return a * 3 end f(1) f(2) f(3)", options).Succeeded();
        Assert.All(["MultiplyConstant", "Integer = Multiply v", "  mul\n"],
            part => Assert.Contains(part, Assert.Single(log), StringComparison.Ordinal));
    }
}
