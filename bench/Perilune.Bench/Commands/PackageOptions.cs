using System.CommandLine;
using Perilune.Bench.Application;
using Perilune.Bench.Running;

namespace Perilune.Bench.Commands;

/// <summary>The options that choose the packages that the application is built on.</summary>
internal static class PackageOptions
{
    private static readonly Option<FileInfo> Package = new Option<FileInfo>("--package")
    {
        Description = "The Perilune.VERSION.nupkg to measure. Without it, the runner packs this clone.",
        HelpName = "file",
    }.AcceptExistingOnly();

    private static readonly Option<FileInfo> Baseline = new Option<FileInfo>("--baseline")
    {
        Description = "Another Perilune.VERSION.nupkg, to compare with.",
        HelpName = "file",
    }.AcceptExistingOnly();

    private static readonly Option<bool> NoBuild = new("--no-build") { Description = "Use the applications that the last run built." };

    public static Option<string[]> CreateCollectors(params string[] usual) => new Option<string[]>("--gc")
    {
        Description = "The garbage collectors to run Perilune with.",
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => usual,
    }.AcceptOnlyFromAmong("workstation", "server");

    public static void AddTo(Command command)
    {
        foreach (var option in new Option[] { Package, Baseline, NoBuild, SharedOptions.Filter, SharedOptions.Runs, SharedOptions.Timeout })
        {
            command.Options.Add(option);
        }
    }

    /// <summary>Builds the applications, and gives each with each collector. The baseline's come first.</summary>
    public static List<Engine> CreateEngines(ParseResult options, string[] collectors, params string[] arguments)
    {
        var baseline = options.GetValue(Baseline);
        if (!options.GetValue(NoBuild))
        {
            ApplicationBuilder.Build("perilune", options.GetValue(Package) ?? ApplicationBuilder.PackClone());
            if (baseline is not null)
            {
                ApplicationBuilder.Build("baseline", baseline);
            }
        }

        string[] names = baseline is null ? ["perilune"] : ["baseline", "perilune"];
        return [.. names.SelectMany(_ => collectors.Distinct(), (name, collector) =>
            new Engine(collector == "server" ? name + ", server GC" : name, name == "baseline" ? Role.Reference : Role.Perilune,
                ApplicationBuilder.Executable(name), arguments, WarmsUp: true)
            {
                Variables = [("DOTNET_gcServer", collector == "server" ? "1" : "0")],
            })];
    }
}
