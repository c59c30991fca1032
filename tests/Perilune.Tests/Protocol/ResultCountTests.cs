namespace Perilune.Tests.Protocol;

/// <summary>Arguments and results share a window, which must hold whichever are more, however the callee finishes.</summary>
public class ResultCountTests
{
    public static TheoryData<string, bool> Cases
    {
        get
        {
            TheoryData<string, bool> data = [];
            foreach (string setting in TieredScript.Settings)
            {
                data.Add(setting, true);
                data.Add(setting, false);
            }

            return data;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void More_results_than_arguments(string setting, bool isCalleeCompiled) => Check(setting, isCalleeCompiled, """
        local function callee(n) pause(n) return n, n + 0.5, "s" .. n, nil, false, n + 1, n + 2, n + 3 end
        local function caller(n)
          local before = n * 2
          local a, b, c, d, e, f, g, h, beyond = callee(n)
          local first = callee(n)
          return show(before, a, b, c, d, e, f, g, h, beyond, first, select("#", callee(n)), callee(n))
        end
        local function expected(n)
          return show(n * 2, n, n + 0.5, "s" .. n, nil, false, n + 1, n + 2, n + 3, nil, n, 8, n, n + 0.5, "s" .. n, nil, false, n + 1, n + 2, n + 3)
        end
        """, calls: 4);

    [Theory]
    [MemberData(nameof(Cases))]
    public void Fewer_results_than_arguments(string setting, bool isCalleeCompiled) => Check(setting, isCalleeCompiled, """
        local function callee(n, a, b, c, d, wanted)
          pause(n)
          if wanted then return a + b + c + d end
        end
        local function caller(n)
          local before = n / 2
          local sum, stale, staler = callee(n, 1, 2, 3, n, true, "extra", "extra")
          local nothing, still_nothing = callee(n, 1, 2, 3, 4)
          return show(before, sum, stale, staler, nothing, still_nothing, select("#", callee(n, 1, 2, 3, 4)))
        end
        local function expected(n) return show(n / 2, n + 6, nil, nil, nil, nil, 0) end
        """, calls: 3);

    [Theory]
    [MemberData(nameof(Cases))]
    public void Results_that_outgrow_the_stack(string setting, bool isCalleeCompiled) => Check(setting, isCalleeCompiled, """
        local many = {}
        for index = 1, 1000 do many[index] = index end
        local function callee(n, ...) pause(n) return n, ..., table.unpack(many, 1, n * 5) end
        local function caller(n)
          local before, all = n * 2, {callee(n, "kept", "dropped")}
          return show(before, #all, all[1], all[2], all[#all])
        end
        local function expected(n) return show(n * 2, n * 5 + 2, n, "kept", n * 5) end
        """, calls: 1);

    /// <summary>The callee waits for odd arguments, and finishes at once for even ones.</summary>
    private static void Check(string setting, bool isCalleeCompiled, string functions, int calls) => TieredScript.Run(setting, $$"""
        local effects = 0
        local function pause(n)
          effects = effects + 1
          if n % 2 == 1 then fiber.sleep(0) end
        end
        local function show(...)
          local parts = table.pack(...)
          for index = 1, parts.n do parts[index] = tostring(parts[index]) end
          return table.concat(parts, " ")
        end
        {{functions}}
        local is_callee_compiled = {{(isCalleeCompiled ? "true" : "false")}}
        if not is_callee_compiled then perilune.interpret(callee) end
        warm(perilune.interpret(function() caller(1) caller(2) end), caller, is_callee_compiled and callee or caller)

        effects = 0
        local change = measure(perilune.interpret(function()
          for n = 1, 200 do equal(caller(n), expected(n)) end
        end))
        equal(effects, 200 * {{calls}})
        equal(change.wait_io_exits, 100 * {{calls}})
        counted(change.compiled_resumes, 100 * {{calls}} * (is_callee_compiled and 3 or 2), math.huge)
        if not is_callee_compiled then equal(perilune.tier(callee), 0) end
        """);
}
