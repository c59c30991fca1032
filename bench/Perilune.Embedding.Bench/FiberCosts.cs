using Perilune.Bench.Reporting;

namespace Perilune.Bench;

/// <summary>What a fiber takes in memory, and what a switch takes in time.</summary>
internal static class FiberCosts
{
    private const int Fibers = 1_000_000;

    private const string ResumeAndYield = """
        local yield, resume = coroutine.yield, coroutine.resume
        local thread = coroutine.create(function(n) while true do n = yield(n + 1) end end)
        return function(times)
          local n, ok = 0
          for _ = 1, times do ok, n = resume(thread, n) end
          return n
        end
        """;

    private const string WrapAndYield = """
        local yield = coroutine.yield
        local step = coroutine.wrap(function(n) while true do n = yield(n + 1) end end)
        return function(times)
          local n = 0
          for _ = 1, times do n = step(n) end
          return n
        end
        """;

    public static void Memory()
    {
        using var lua = new LuaState();
        var before = GC.GetTotalMemory(forceFullCollection: true);
        lua.Run($"""
            local fiber = require "fiber"
            channel, woken = fiber.channel(), 0
            local function worker(id)
              local value = channel:receive()
              woken = woken + 1
            end
            for id = 1, {Fibers} do fiber.spawn(worker, id) end
            """);
        lua.RunSlice(TimeSpan.FromMinutes(10));
        var ours = (double)(GC.GetTotalMemory(forceFullCollection: true) - before) / Fibers;
        lua.Run("channel:close()");
        if (lua.RunSlice(TimeSpan.FromMinutes(10)) || lua["woken"] != Fibers)
        {
            throw new InvalidOperationException("Not every fiber was woken.");
        }

        var reference = ReferenceLua.Evaluate("""
            local threads = {}
            for id = 1, 100000 do threads[id] = false end
            local function worker(id) local value = coroutine.yield() end
            local before = collectgarbage "count"
            for id = 1, #threads do threads[id] = coroutine.create(worker) coroutine.resume(threads[id], id) end
            return (collectgarbage "count" - before) * 1024 / #threads
            """);
        var table = new MarkdownTable(["", "Perilune", "lua5.4", "ratio"]);
        table.Add(["bytes each", $"{ours:F0}", $"{reference:F0}", $"{ours / reference:F2}"]);
        table.Print("Memory", "1,000,000 fibers parked on a channel, beside suspended coroutines.");
    }

    public static void Switches()
    {
        var table = new MarkdownTable(["", "Perilune, ns", "lua5.4, ns", "speed"]);
        foreach (var (name, source) in new[] { ("resume and yield", ResumeAndYield), ("wrap and yield", WrapAndYield) })
        {
            using var lua = new LuaState();
            var function = lua.Run<LuaFunction>(source);
            var ours = Cost.Of(times => function.Call<double>(times))[0].Nanoseconds;
            var reference = ReferenceLua.Evaluate($$"""
                local run, rounds = (function() {{source}} end)(), {}
                for i = 1, 15 do
                  local start = os.clock()
                  assert(run(300000) == 300000)
                  rounds[i] = (os.clock() - start) * 1e9 / 300000
                end
                table.sort(rounds)
                return rounds[8]
                """);
            table.Add([name, $"{ours:F1}", $"{reference:F1}", $"{reference / ours:F2}×"]);
        }

        table.Print("Coroutines", "One switch in and one out, passing a number each way.");
    }
}
