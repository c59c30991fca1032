using System.Diagnostics;
using Perilune.Bench.Reporting;

namespace Perilune.Bench;

/// <summary>The memory of a process whose threads create, run and dispose sandboxes without end.</summary>
internal static class Soak
{
    private const int Threads = 4;
    private const int Stages = 10;
    private const int HotShare = 100;

    private const string Ordinary = """
        local json, fiber = require "json", require "fiber"
        local order = json.decode('{"items": [3, 4, 5], "name": "order"}')
        setmetatable(order, {__gc = function() end})
        fiber.spawn(fiber.sleep, 1000)
        local worker = fiber.spawn(function() fiber.yield() return #order.name:gsub("%a", "%0%0") end)
        return select(2, worker:join()) + order.items[3]
        """;

    // It runs until the background compiler has delivered, so every hot state really has machine code.
    private const string Hot = """
        local engine = require "perilune"
        local function area(shape) return shape.width * shape.height end
        repeat
          for i = 1, 1000 do assert(area {width = i, height = 2} == 2 * i) end
        until engine.tier(area) > 0
        return 15
        """;

    public static void Run(int states)
    {
        var table = new MarkdownTable(["states", "seconds", "resident MB", "managed MB", "threads"]);
        var start = Stopwatch.GetTimestamp();
        for (var stage = 1; stage <= Stages; stage++)
        {
            int next = (int)((stage - 1L) * states / Stages), end = (int)((long)stage * states / Stages);
            Thread[] threads = [.. Enumerable.Range(0, Threads).Select(_ => new Thread(() =>
            {
                for (int number; (number = Interlocked.Increment(ref next)) <= end;)
                {
                    RunOne(number);
                }
            }))];
            Array.ForEach(threads, thread => thread.Start());
            Array.ForEach(threads, thread => thread.Join());

            // The resident size is taken first, as a host that never forces a collection would see it.
            using var process = Process.GetCurrentProcess();
            table.Add([
                $"{end:N0}", $"{Stopwatch.GetElapsedTime(start).TotalSeconds:0.0}", $"{process.WorkingSet64 / 1048576.0:0.0}",
                $"{GC.GetTotalMemory(forceFullCollection: true) / 1048576.0:0.00}", $"{process.Threads.Count}"]);
        }

        table.Print(
            "Soak",
            $"{Threads} threads. One state in {HotShare} is compiled, and one is stopped at its memory limit. Managed memory is after a collection.");
    }

    private static void RunOne(int number)
    {
        using var lua = new LuaState(LuaOptions.Sandbox);
        if (lua.RunAsync<int>(number % HotShare == 0 ? Hot : Ordinary).GetAwaiter().GetResult() != 15
            || (number % HotShare == 1 && lua.RunAsync("return ('x'):rep(1 << 30)").Exception?.InnerException is not LuaLimitException))
        {
            throw new InvalidOperationException($"State {number} gave a wrong result.");
        }
    }
}
