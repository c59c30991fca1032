using System.Text.RegularExpressions;

namespace Perilune.Tests.Protocol;

public partial class TracebackTests
{
    public static TheoryData<string, string> Cases => TieredScript.EachRouteAndSetting;

    /// <summary>The first failure of each kind deoptimizes. Later ones come from code that has been compiled to expect them.</summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void An_error_deep_in_a_compiled_chain_has_every_frame_in_its_traceback(string routeName, string setting)
    {
        Route route = Route.Named(routeName);
        string output = TieredScript.Run(setting, $$"""
            local entered, left, wait, raise, operand = 0, 0, false, false, 1
            {{route.Define("D", "entered = entered + 1 if wait then fiber.sleep(0) end if raise then error('deep') end return n + operand")}}
            {{route.Define("C", Frame(route.Call("D", "n")))}}
            {{route.Define("B", Frame($"n > 0 and {route.Call("B", "n - 1")} or {route.Call("C", "n")}"))}}
            {{route.Define("A", Frame(route.Call("B", "n")))}}
            local start = perilune.interpret(function() local result = {{route.Call("A", "3")}} return result end)
            for _, case in ipairs { {false, true, 1}, {true, true, 1}, {false, false, {} }, {true, false, {} } } do
              wait, raise, operand = case[1], false, 1
              warm(perilune.interpret(function() return {{route.Call("D", "0")}}, {{route.Call("C", "0")}}, start() end), A, B, C, D)
              local first
              for _ = 1, 30 do
                entered, left, raise, operand = 0, 0, case[2], case[3]
                local report = select(2, xpcall(start, debug.traceback))
                first = first or report
                equal(report, first)
                equal(entered, 7)
                equal(left, 0)
              end
              print(first)
            end
            """).Output;

        string[] reports = Report().Matches(output).Select(match => match.Value).ToArray();
        Assert.Equal(4, reports.Length);
        for (int i = 0; i < reports.Length; i++)
        {
            string message = i < 2 ? "deep" : "attempt to perform arithmetic on a table value (upvalue 'operand')";
            Assert.StartsWith($"test.lua:2: {message}\n", reports[i], StringComparison.Ordinal);
            Assert.Equal("2 3 4 4 4 4 5 6 13", string.Join(' ', FrameLine().Matches(reports[i]).Select(match => match.Groups[1].Value)));
        }
    }

    private static string Frame(string inner) => $"entered = entered + 1 local result = {inner} left = left + 1 return result";

    [GeneratedRegex(@"^test\.lua.*\nstack traceback:\n(\t.*\n)+", RegexOptions.Multiline)]
    private static partial Regex Report();

    [GeneratedRegex(@"\ttest\.lua:(\d+):")]
    private static partial Regex FrameLine();
}
