using System.CommandLine;
using Perilune.Bench.Application;
using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench.Commands;

/// <summary>Serves requests in an ordinary application, with the package and with native Lua.</summary>
internal static class RequestsCommand
{
    private static readonly Option<string[]> Collectors = PackageOptions.CreateCollectors("workstation", "server");

    private static readonly Option<string[]> Measures = new Option<string[]>("--measures")
    {
        Description = "The ways to serve requests.",
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => [.. RequestMeasure.All.Select(measure => measure.Name)],
    }.AcceptOnlyFromAmong([.. RequestMeasure.All.Select(measure => measure.Name)]);

    private static readonly Option<DirectoryInfo> Modules = new("--modules")
    {
        Description = "The folder that has dkjson.lua.",
        HelpName = "folder",
        DefaultValueFactory = _ => new("/usr/share/lua/5.4"),
    };

    public static Command Create()
    {
        var command = new Command("requests", "Serves requests in an application that references the package, beside native Lua.")
        {
            Measures, Collectors, Modules,
        };
        PackageOptions.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult options)
    {
        var scripts = SharedOptions.Select(options, "requests", Workload.InFolder("requests"));
        if (scripts.Count == 0)
        {
            throw new SetupException("The filter matches no script.");
        }

        // Native Lua has its own heap, so it runs once, with the collector that costs it least.
        var packages = PackageOptions.CreateEngines(options, options.GetRequiredValue(Collectors), "perilune");
        var native = new Engine("native Lua", Role.Reference, packages[^1].Command, ["native"], WarmsUp: false)
        {
            Variables = [("DOTNET_gcServer", "0")],
        };

        var count = options.GetValue(SharedOptions.Runs);
        Report.Conditions(count);
        var passed = true;
        foreach (var measure in RequestMeasure.All.Where(measure => options.GetRequiredValue(Measures).Contains(measure.Name)))
        {
            var runs = new RequestRuns(measure, scripts, [native, .. packages]);
            runs.Run(count, options.GetRequiredValue(Modules), TimeSpan.FromSeconds(options.GetValue(SharedOptions.Timeout)));
            RequestReport.Print(runs);
            passed &= runs.Failures.Count == 0;
        }

        return passed ? 0 : 1;
    }
}
