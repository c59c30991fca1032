using Perilune.Tests.Support;

namespace Perilune.Tests.Protocol;

/// <summary>The depth of Lua calls does not depend on the thread's stack, in any setting.</summary>
public class DeepRecursionTests
{
    // In the default setting the code comes from the background, so the work is repeated until it has.
    private const string Compile = """
        local function compile(work, target)
          if SETTING == "auto" then
            for _ = 1, 100000 do
              if perilune.tier(target) > 0 then return end
              work()
              fiber.sleep(0.001)
            end
            error("the function is never compiled")
          elseif SETTING ~= "off" then
            warm(work, target)
          end
        end
        """;

    public static TheoryData<string, string> Cases
    {
        get
        {
            TheoryData<string, string> data = [];
            foreach (string route in Route.Names)
            {
                foreach (string setting in Script.ModeNames)
                {
                    data.Add(route, setting);
                }
            }

            return data;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Recursion_150000_deep_waits_and_returns_on_a_small_stack(string routeName, string setting)
    {
        Route route = Route.Named(routeName);
        RunOnSmallStack(setting, $$"""
            {{Compile}}
            {{route.Define("sum", $"if n == 0 then fiber.sleep(0) return 0 end return {route.Call("sum", "n - 1")} + n")}}
            compile(perilune.interpret(function() equal({{route.Call("sum", "20")}}, 210) end), sum)
            local function descend() equal({{route.Call("sum", "150000")}}, 150000 * 150001 // 2) end
            local change = measure(descend)
            equal(change.wait_io_exits, 1)
            if SETTING == "off" then
              equal(change.compiled_resumes + perilune.tier(sum), 0)
            else
              counted(change.call_exits, 1, 150000)

              -- In the default setting, the code to resume in is compiled while the first frames return.
              for _ = 1, SETTING == "auto" and 1000 or 0 do
                if change.compiled_resumes < 150000 then change = measure(descend) end
              end
              counted(change.compiled_resumes, 150000, math.huge)
            end
            """);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Endless_recursion_is_a_catchable_stack_overflow(string routeName, string setting)
    {
        Route route = Route.Named(routeName);
        RunOnSmallStack(setting, $$"""
            {{Compile}}
            {{route.Define("down", $"if n == 0 then return 0 end return {route.Call("down", "n - 1")} + 1")}}
            local start = perilune.interpret(function(n) return {{route.Call("down", "n")}} end)
            compile(function() equal(start(20), 20) end, down)
            local change = measure(function()
              local succeeded, message = pcall(start, -1)
              assert(not succeeded and message:find("stack overflow"), message)
              succeeded, message = coroutine.wrap(xpcall)(start, debug.traceback, -1)
              assert(not succeeded and message:find("stack overflow.*stack traceback"), message)
            end)
            equal(change.call_exits > 0, SETTING ~= "off")
            equal(start(1000), 1000)
            """);
    }

    private static void RunOnSmallStack(string setting, string source)
    {
        Exception failure = null;
        var thread = new Thread(() => failure = Record.Exception(() => TieredScript.Run(setting, source)), 256 * 1024);
        thread.Start();
        thread.Join();
        Assert.Null(failure);
    }
}
