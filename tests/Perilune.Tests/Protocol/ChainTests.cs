namespace Perilune.Tests.Protocol;

/// <summary>Chains of calls that wait at their far end, by every route, entered from the interpreter and from an OSR loop.</summary>
/// <remarks>
/// Each frame holds a 64-bit integer, a float and a table across its call, and puts them in its result.
/// It logs its way in and out, so a side effect that is repeated or skipped shows.
/// </remarks>
public class ChainTests
{
    private const string Frames = """
        local BIG, log = 1 << 60, {}
        local function text(name, n, inner) return ("%s %d %s %d (%s)"):format(name, n + BIG, n / 4, n, inner) end
        """;

    public static TheoryData<string, string> Cases => TieredScript.EachRouteAndSetting;

    [Theory]
    [MemberData(nameof(Cases))]
    public void Three_compiled_frames_wait_and_resume_in_order(string routeName, string setting)
    {
        Route route = Route.Named(routeName);
        Check(setting, route, compiled: "A, B, C", interpreted: "", waits: 1, resumes: 3, $$"""
            {{route.Define("C", Frame("C", "fiber.sleep(0) or 'woken'"))}}
            {{route.Define("B", Frame("B", route.Call("C", "n + 1")))}}
            {{route.Define("A", Frame("A", route.Call("B", "n + 1")))}}
            local LOG = "A< B< C< C> B> A>"
            local function expected(n) return text("A", n, text("B", n + 1, text("C", n + 2, "woken"))) end
            """);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_compiled_frame_resumes_after_an_interpreted_callee_waits(string routeName, string setting)
    {
        Route route = Route.Named(routeName);
        Check(setting, route, compiled: "A", interpreted: "B", waits: 1, resumes: 1, $$"""
            {{route.Define("B", Frame("B", "fiber.sleep(0) or 'woken'"))}}
            {{route.Define("A", Frame("A", route.Call("B", "n + 1")))}}
            local LOG = "A< B< B> A>"
            local function expected(n) return text("A", n, text("B", n + 1, "woken")) end
            """);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Compiled_recursion_calls_an_interpreted_function_at_each_depth(string routeName, string setting)
    {
        // Four frames of A resume after B, and three of them again after A.
        Route route = Route.Named(routeName);
        Check(setting, route, compiled: "A", interpreted: "B", waits: 4, resumes: 7, $$"""
            {{route.Define("B", Frame("B", "fiber.sleep(0) or 'woken'"))}}
            {{route.Define("A", Frame("A", $"{route.Call("B", "n")} .. (n % 4 == 3 and 'end' or {route.Call("A", "n + 1")})"))}}
            local LOG = ("A< B< B> "):rep(4) .. "A> A> A> A>"
            local function expected(n) return text("A", n, text("B", n, "woken") .. (n % 4 == 3 and "end" or expected(n + 1))) end
            """);
    }

    private static string Frame(string name, string inner) => $$"""

        local whole, fraction, box = n + BIG, n / 4, {n}
        log[#log + 1] = "{{name}}<"
        local inner = {{inner}}
        log[#log + 1] = "{{name}}>"
        return "{{name}} " .. whole .. " " .. fraction .. " " .. box[1] .. " (" .. inner .. ")"

        """;

    /// <summary>The counts are those of one call of A, with a multiple of 4.</summary>
    private static void Check(string setting, Route route, string compiled, string interpreted, int waits, int resumes, string chain) => TieredScript.Run(setting, $$"""
        {{Frames}}
        {{chain}}
        local CALLS, interpreted = 50, { {{interpreted}} }
        for _, target in ipairs(interpreted) do perilune.interpret(target) end
        for _, helper in ipairs {text, expected, equal} do perilune.interpret(helper) end

        local call_often = perilune.interpret(function()
          for n = 4, 4 * CALLS, 4 do
            log = {}
            equal({{route.Call("A", "n")}}, expected(n))
            equal(table.concat(log, " "), LOG)
          end
        end)
        warm(perilune.interpret(function() log = {} local n = 0 return {{route.Call("A", "n")}} end), {{compiled}})
        local change = measure(call_often)
        equal(change.wait_io_exits, CALLS * {{waits}})
        counted(change.compiled_resumes, CALLS * {{resumes}})
        counted(change.deopts, 0)
        if #interpreted > 0 then counted(change.call_exits, CALLS * {{waits}}) else counted(change.call_exits, 0) end

        -- This function is called once, so only OSR can bring it into compiled code.
        local results = {}
        local function loop(turns)
          local whole, fraction = BIG, 0.5
          for turn = 1, turns do
            results[turn] = {{route.Call("A", "turn * 4")}}
            whole, fraction = whole + turn, fraction + 1
          end
          return whole, fraction
        end
        log = {}
        change = measure(function()
          local whole, fraction = loop(200)
          equal(whole, BIG + 20100)
          equal(fraction, 200.5)
        end)
        for turn = 1, 200 do equal(results[turn], expected(turn * 4)) end
        equal(table.concat(log, " "), LOG:rep(200, " "))
        equal(change.wait_io_exits, 200 * {{waits}})
        assert(change.osr_entries > 0)
        counted(change.compiled_resumes, 200 * {{resumes}} + 150, 200 * ({{resumes}} + 1))
        for _, target in ipairs(interpreted) do equal(perilune.tier(target), 0) end
        """);
}
