using System.Diagnostics;

namespace Perilune.Application;

/// <summary>The four ways to serve requests. A time for each request is that of the second half of the run.</summary>
internal static class Measures
{
    private const int WarmBatch = 500;

    public static void First(string engineName, Script script)
    {
        var clock = Stopwatch.StartNew();
        long answer = Compile(engineName, script).Open().Handle(1);
        Report(clock.Elapsed, 1, answer);
    }

    public static void Fresh(string engineName, Script script, int requests)
    {
        IEngine engine = Compile(engineName, script);
        InRounds(requests, 1, request =>
        {
            using IState state = engine.Open();
            return state.Handle(request);
        });
    }

    public static void Tenants(string engineName, Script script, int states, int requests)
    {
        IEngine engine = Compile(engineName, script);
        IState[] live = [.. Enumerable.Range(0, states).Select(_ => engine.Open())];
        InRounds(requests, states, request =>
        {
            long sum = 0;
            foreach (IState state in live)
            {
                sum += state.Handle(request);
            }

            return sum;
        });
        GC.KeepAlive(live);
    }

    /// <summary>Repeats one batch of requests, so that engines of any speed have the same checksum.</summary>
    public static void Warm(string engineName, Script script, double seconds)
    {
        using IState state = Compile(engineName, script).Open();
        long checksum = Batch(state);
        Repeat(out _);
        Report(Repeat(out int requests), requests, checksum);

        TimeSpan Repeat(out int requests)
        {
            var clock = Stopwatch.StartNew();
            for (requests = 0; requests == 0 || clock.Elapsed.TotalSeconds < seconds / 2; requests += WarmBatch)
            {
                if (Batch(state) != checksum)
                {
                    throw new InvalidOperationException("The same requests got different answers.");
                }
            }

            return clock.Elapsed;
        }
    }

    private static IEngine Compile(string engineName, Script script) =>
        engineName == "native" ? new NativeEngine(script) : new PeriluneEngine(script);

    private static long Batch(IState state)
    {
        long sum = 0;
        for (int request = 0; request < WarmBatch; request++)
        {
            sum += state.Handle(request);
        }

        return sum;
    }

    private static void InRounds(int rounds, int requestsInRound, Func<int, long> serve)
    {
        var clock = new Stopwatch();
        long checksum = 0;
        for (int round = 0; round < rounds; round++)
        {
            if (round == rounds / 2)
            {
                clock.Start();
            }

            checksum += serve(round);
        }

        Report(clock.Elapsed, (rounds - (rounds / 2)) * requestsInRound, checksum);
    }

    private static void Report(TimeSpan time, int requests, long checksum)
    {
        TimeSpan processor = Environment.CpuUsage.TotalTime;
        using var process = Process.GetCurrentProcess();
        Console.WriteLine(FormattableString.Invariant($"""
            microseconds {time.TotalMicroseconds / requests:F3}
            processor_milliseconds {processor.TotalMilliseconds:F3}
            peak_megabytes {process.PeakWorkingSet64 / 1e6:F1}
            checksum {checksum}
            """));
    }
}
