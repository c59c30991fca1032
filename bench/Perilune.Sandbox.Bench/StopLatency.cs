using System.Diagnostics;
using Perilune.Bench.Reporting;

namespace Perilune.Bench;

/// <summary>How long after its deadline the host has the exception of a script that would never end.</summary>
internal static class StopLatency
{
    private const int WarmUps = 5;

    private static readonly TimeSpan Limit = TimeSpan.FromMilliseconds(20);

    private static readonly (string Name, LuaJitMode Mode, string Source)[] Scripts =
    [
        ("compiled loop", LuaJitMode.Auto, "while true do end"),
        ("interpreted loop", LuaJitMode.Off, "while true do end"),
        ("tail calls", LuaJitMode.Auto, "local function spin(n) return spin(n + 1) end spin(0)"),
        ("recursion", LuaJitMode.Auto, "local function branch(n) if n > 0 then branch(n - 1) branch(n - 1) end end branch(100)"),
        ("loop around pcall", LuaJitMode.Auto, "local function spin() while true do end end while true do pcall(spin) end"),
        ("garbage", LuaJitMode.Auto, "local i = 0 while true do i = i + 1 last = {i, 'x' .. i} end"),
        ("backtracking pattern", LuaJitMode.Auto, "string.find(('a'):rep(3000), ('.-'):rep(30) .. 'b')"),
        ("string.rep", LuaJitMode.Auto, "while true do local text = ('x'):rep(1 << 22) end"),
        ("table.sort", LuaJitMode.Auto, "table.sort(setmetatable({}, {__len = function() return 1 << 30 end}), rawequal)"),
        ("table.move", LuaJitMode.Auto, "table.move({}, 1, 1 << 60, 2)"),
        ("json.decode", LuaJitMode.Auto,
            "local json, text = require 'json', '[' .. ('1,'):rep(1e5) .. '1]' while true do json.decode(text) end"),
        ("load", LuaJitMode.Auto, "local source = ('x = 1 '):rep(1e4) while true do load(source) end"),
        ("fiber.sleep", LuaJitMode.Auto, "require 'fiber'.sleep(1e9)"),
    ];

    public static async Task Run(int stops)
    {
        var table = new MarkdownTable(["script", "median", "99th percentile", "worst"]);
        List<double> all = [];
        foreach (var (name, mode, source) in Scripts)
        {
            using var lua = new LuaState(LuaOptions.Sandbox with { Jit = mode, TimeLimit = Limit });
            var script = lua.Load(LuaChunk.Compile(source));
            List<double> delays = [];
            for (var i = 0; i < WarmUps + stops; i++)
            {
                delays.Add(await Stop(script));
            }

            delays.RemoveRange(0, WarmUps);
            all.AddRange(delays);
            table.Add(Row(name, delays));
        }

        table.Add(Row("**all**", all));
        table.Print("Stop latency", $"Milliseconds from the deadline until the host has the exception, over {stops} stops of each script.");
    }

    private static async Task<double> Stop(LuaFunction script)
    {
        var start = Stopwatch.GetTimestamp();
        try
        {
            await script.CallAsync();
        }
        catch (LuaLimitException error) when (error.Limit == LuaLimit.Time)
        {
            return (Stopwatch.GetElapsedTime(start) - Limit).TotalMilliseconds;
        }

        throw new InvalidOperationException("A script that should never end has ended.");
    }

    private static string[] Row(string name, List<double> delays)
    {
        delays.Sort();
        return [name, $"{delays[delays.Count / 2]:0.0}", $"{delays[(int)Math.Ceiling(delays.Count * 0.99) - 1]:0.0}", $"{delays[^1]:0.0}"];
    }
}
