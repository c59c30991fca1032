using System.Collections.Concurrent;
using System.Diagnostics;
using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench;

/// <summary>What polite tenants notice of neighbours that run the scripts in <c>tests/hostile</c>, one after another.</summary>
internal sealed class Tenants
{
    private const int Polite = 180;
    private const int Runaways = 20;
    private const int Stages = 10;

    private const string Handler = """
        local json, fiber = require "json", require "fiber"
        local totals = {}
        return function(number)
          local order = json.decode('{"items": [3, 4, 5], "name": "order"}')
          local worker = fiber.spawn(function() return look_up(number) end)
          fiber.sleep(0.01)
          totals[number % 50] = #order.name:upper() + order.items[3]
          return select(2, worker:join()) + totals[number % 50]
        end
        """;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);

    private static readonly LuaOptions Options = LuaOptions.Sandbox with
    {
        TimeLimit = TimeSpan.FromSeconds(5),
        MemoryLimit = 16 << 20,
        StackLimit = 20_000,
        Output = Stream.Null,
        Error = Stream.Null,
    };

    private readonly LuaChunk[] _hostile =
    [
        .. Directory.EnumerateFiles(Repository.Tests("hostile"), "*.lua", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
            .Select(path => LuaChunk.Compile(File.ReadAllText(path), Path.GetFileName(path))),
    ];

    private readonly ConcurrentQueue<double> _times = new();
    private volatile bool _isOver;
    private int _errors;
    private int _started;
    private int _stopped;

    /// <summary>False if a polite tenant got an error or a wrong answer.</summary>
    public static bool Run(int seconds) => new Tenants().Measure(TimeSpan.FromSeconds(seconds));

    private static async ValueTask<long> LookUp(long number)
    {
        await Task.Yield();
        return 2 * number;
    }

    private static LuaValue[]? CallQuietly(LuaFunction function)
    {
        try
        {
            return function.Call();
        }
        catch (LuaException)
        {
            return null;
        }
    }

    private static string[] Percentiles(List<double> times)
    {
        times.Sort();
        double At(double share) => times.Count == 0 ? double.NaN : times[(int)Math.Ceiling(times.Count * share) - 1];
        return [$"{times.Count:N0}", $"{At(0.5):0}", $"{At(0.99):0}", $"{At(1):0}"];
    }

    private bool Measure(TimeSpan length)
    {
        Task[] tenants = [.. Enumerable.Range(0, Polite + Runaways).Select(number => Task.Run(number < Polite ? Serve : RunAway))];
        var table = new MarkdownTable(
            ["seconds", "requests", "median", "99th percentile", "worst", "errors", "runaways stopped", "resident MB", "threads"]);
        List<double> all = [];
        for (var stage = 1; stage <= Stages; stage++)
        {
            Thread.Sleep(length / Stages);
            List<double> times = [];
            while (_times.TryDequeue(out var time))
            {
                times.Add(time);
            }

            all.AddRange(times);
            using var process = Process.GetCurrentProcess();
            table.Add([
                $"{(length * stage / Stages).TotalSeconds:0}", .. Percentiles(times), $"{_errors}", $"{_stopped}",
                $"{process.WorkingSet64 / 1048576.0:0}", $"{process.Threads.Count}"]);
        }

        _isOver = true;
        Task.WaitAll(tenants);
        table.Add(["**all**", .. Percentiles(all), $"{_errors}", $"{_stopped}", "", ""]);
        table.Print(
            "Tenants",
            $"{Polite} polite tenants, whose requests sleep for 10 ms, beside {Runaways} that take turns at "
            + $"{_hostile.Length} hostile scripts. Milliseconds from when a request is due until its answer.");
        return _errors == 0;
    }

    private async Task Serve()
    {
        using var lua = new LuaState(Options);
        lua["look_up"] = HostFunction.Create((long number) => LookUp(number));
        var handler = lua.Run<LuaFunction>(Handler);
        for (long number = 0; !_isOver; number++)
        {
            // The wait for a thread counts too.
            var pause = Interval * (0.5 + Random.Shared.NextDouble());
            var start = Stopwatch.GetTimestamp();
            await Task.Delay(pause);
            try
            {
                Interlocked.Add(ref _errors, await handler.CallAsync<long>(number) == (2 * number) + 10 ? 0 : 1);
            }
            catch (LuaException error)
            {
                Interlocked.Increment(ref _errors);
                Console.Error.WriteLine(error.Message);
            }

            _times.Enqueue((Stopwatch.GetElapsedTime(start) - pause).TotalMilliseconds);
        }
    }

    private async Task RunAway()
    {
        while (!_isOver)
        {
            using var lua = new LuaState(Options);
            lua["begin"] = HostFunction.Create(() => true);
            lua["forward"] = HostFunction.Create((LuaFunction function) => function.Call());
            lua["swallow"] = HostFunction.Create((LuaFunction function) => CallQuietly(function) is not null);
            try
            {
                // A prime stride mixes the kinds, which are in folders.
                await lua.Load(_hostile[Interlocked.Increment(ref _started) * 1009L % _hostile.Length]).CallAsync();
            }
            catch (LuaException)
            {
                Interlocked.Increment(ref _stopped);
            }

            await Task.Yield();
        }
    }
}
