namespace Perilune.Bench.Running;

/// <summary>Runs workloads through the Lua harness, one process at a time, and checks that the engines agree.</summary>
internal sealed record Runner(IReadOnlyList<Engine> Engines, int Runs, double SteadySeconds, TimeSpan Timeout)
{
    public Results Measure(IReadOnlyList<Workload> workloads)
    {
        var results = new Results(workloads, Engines);
        foreach (var workload in workloads)
        {
            Console.Error.WriteLine($"Running {workload.Name}");
            (string Text, Engine Engine)? agreed = null;
            var rounds = RoundsFor(workload);

            // The engines take turns, so a change in the machine's speed falls on all of them.
            for (var run = 0; run < Runs; run++)
            {
                foreach (var engine in Engines.Where(engine => !results[workload, engine].IsStopped))
                {
                    var measurement = results[workload, engine];
                    if (RunOnce(workload, rounds, engine, measurement) is not { } result)
                    {
                        continue;
                    }

                    agreed ??= (result, engine);
                    if (result != agreed.Value.Text)
                    {
                        measurement.Failure = $"its result is {result}, and {agreed.Value.Engine.Name} gave {agreed.Value.Text}";
                    }
                }
            }
        }

        return results;
    }

    /// <summary>A trial just before the runs, since the machine's speed drifts.</summary>
    private int RoundsFor(Workload workload)
    {
        if (workload.JobSeconds is not { } seconds)
        {
            return workload.Rounds;
        }

        var trial = new Measurement();
        RunOnce(workload, 4, Engines[0], trial);
        return trial.SteadySeconds is { } round ? Math.Max(1, (int)Math.Round(seconds / round)) : workload.Rounds;
    }

    /// <returns>The program's result, or null if it was skipped or failed.</returns>
    private string? RunOnce(Workload workload, int rounds, Engine engine, Measurement measurement)
    {
        string[] arguments =
        [
            .. engine.Arguments, Repository.Bench("lua", "harness.lua"), workload.Script,
            $"{rounds}", $"{(engine.WarmsUp ? SteadySeconds : 0)}", .. workload.Arguments,
        ];
        var completion = Processes.Run(engine.Command, arguments, Timeout, engine.Variables);
        measurement.Failure = completion.Problem;
        measurement.SkipReason = completion.Text("skipped");
        if (measurement.IsStopped)
        {
            return null;
        }

        if (completion.Number("steady_seconds") is not { } steady || completion.Number("extra_seconds") is not { } extra
            || completion.Text("result") is not { } result)
        {
            measurement.Failure = "it ended without a report";
            return null;
        }

        var peak = completion.Number("peak_kilobytes") / 1024;
        measurement.Add(new(completion.Seconds - extra, steady, peak, (int?)completion.Number("compile_failures")));
        return result;
    }
}
