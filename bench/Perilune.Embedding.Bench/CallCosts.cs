using System.Runtime.CompilerServices;
using Perilune.Bench.Reporting;

namespace Perilune.Bench;

/// <summary>What each way through the call protocol costs.</summary>
internal static class CallCosts
{
    public static void Calls()
    {
        // The baseline tier inlines nothing, so its calls are real ones.
        using var lua = new LuaState(new LuaOptions { Jit = LuaJitMode.Baseline });
        Work Loop(string callee)
        {
            var loop = lua.Run<LuaFunction>(
                $"local step = {callee} return function(times) local n = 0 for _ = 1, times do n = step(n) end return n end");
            return times => loop.Call<double>(times);
        }

        string[] names =
            ["plain C# call", "direct call between compiled functions", "call through the dispatcher, to an interpreted function"];
        var costs = Cost.Of(PlainCalls, Loop("function(n) return n + 1 end"),
            Loop("require('perilune').interpret(function(n) return n + 1 end)"));
        var table = new MarkdownTable(["", "ns", "plain calls"]);
        foreach (var (name, cost) in names.Zip(costs))
        {
            table.Add([name, $"{cost.Nanoseconds:F1}", $"{cost.Nanoseconds / costs[0].Nanoseconds:F1}"]);
        }

        table.Print("Calls", "One call and return, with one turn of the loop around it.");
    }

    public static void Waits()
    {
        var table = new MarkdownTable(["depth", "Perilune, ns", "bytes", "C# async methods, ns", "bytes", "speed"]);
        foreach (var depth in new[] { 1, 10, 100 })
        {
            using var lua = new LuaState();
            var loop = lua.Run<LuaFunction>("""
                local yield = require("fiber").yield
                local function descend(depth)
                  if depth == 1 then yield() return 1 end
                  return descend(depth - 1) + 1
                end
                return function(times, depth)
                  local n = 0
                  for _ = 1, times do n = n + descend(depth) end
                  return n / depth
                end
                """);
            var costs = Cost.Of(times => loop.CallAsync<double>(times, depth).Result, times => AwaitRepeatedly(times, depth).Result);
            var figures = costs.SelectMany(cost => new[] { $"{cost.Nanoseconds:F0}", $"{cost.Bytes:F0}" });
            table.Add([$"{depth}", .. figures, $"{costs[1].Nanoseconds / costs[0].Nanoseconds:F1}×"]);
        }

        table.Print("Waits",
            "Calls down to the depth, one trip through the scheduler, and the returns; beside `await Task.Yield()` as deep.");
    }

    private static double PlainCalls(int times)
    {
        long count = 0;
        for (var i = 0; i < times; i++)
        {
            count = Step(count);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long Step(long count) => count + 1;

    private static async Task<double> AwaitRepeatedly(int times, int depth)
    {
        double count = 0;
        for (var i = 0; i < times; i++)
        {
            count += await Descend(depth);
        }

        return count / depth;
    }

    private static async ValueTask<int> Descend(int depth)
    {
        if (depth > 1)
        {
            return await Descend(depth - 1) + 1;
        }

        await Task.Yield();
        return 1;
    }
}
