using System.CommandLine;
using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench.Commands;

/// <summary>Runs the largest program for longer than the rest, since its warm-up is what it shows.</summary>
internal static class LuacheckCommand
{
    private const double ColdSeconds = 5;
    private const double SteadySeconds = 10;

    public static Command Create()
    {
        var command = new Command("luacheck", $"Times luacheck warm, and from cold over a job that takes reference Lua {ColdSeconds} s.");
        SharedOptions.AddTo(command, filters: false);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult options)
    {
        var runner = SharedOptions.CreateRunner(options, SteadySeconds);
        var luacheck = new Workload("luacheck", Repository.Bench("programs", "luacheck.lua")) { JobSeconds = ColdSeconds };
        var results = runner.Measure([luacheck]);
        if (results[luacheck, results.Reference] is { IsStopped: true } stopped)
        {
            throw new SetupException($"luacheck does not run in {results.Reference.Name}: {stopped.SkipReason ?? stopped.Failure}");
        }

        Report.Conditions(runner.Runs);
        Report.Speeds("luacheck: cold", results, measurement => measurement.WholeSeconds);
        Report.Speeds("luacheck: warm", results, measurement => measurement.SteadySeconds);
        Report.Notes(results);
        return results.Passed ? 0 : 1;
    }
}
