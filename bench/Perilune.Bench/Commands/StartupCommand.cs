using System.CommandLine;
using Perilune.Bench.Reporting;
using Perilune.Bench.Running;

namespace Perilune.Bench.Commands;

/// <summary>Measures what Perilune adds to the time that .NET itself takes to start and stop.</summary>
internal static class StartupCommand
{
    private static readonly Option<int> Runs = SharedOptions.CreateRuns(41);

    public static Command Create()
    {
        var command = new Command("startup",
            "Times a one-line script beside an empty .NET program, both published ReadyToRun.") { SharedOptions.Perilune, Runs };
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult options)
    {
        var perilune = options.GetValue(SharedOptions.Perilune) ?? Repository.PublishPerilune();
        var empty = PublishEmptyProgram();

        // The first pair only brings the files into the system's cache.
        var runs = options.GetValue(Runs);
        var pairs = Enumerable.Range(0, runs + 1)
            .Select(_ => (Empty: Time(empty, [], ""), Perilune: Time(perilune, ["-e", "print(1)"], "1")))
            .ToArray()[1..];
        var emptySeconds = Statistics.Median(pairs.Select(pair => pair.Empty));
        var periluneSeconds = Statistics.Median(pairs.Select(pair => pair.Perilune));

        var table = new MarkdownTable(["command", "ms", "time"]);
        table.Add(["an empty .NET program", $"{emptySeconds * 1000:F1}", "1.00×"]);
        table.Add(["`perilune -e \"print(1)\"`", $"{periluneSeconds * 1000:F1}", $"{periluneSeconds / emptySeconds:F2}×"]);
        Report.Conditions(runs);
        table.Print("Startup", "From the start of the process to its end. Lower is better.");
        return 0;
    }

    private static double Time(string command, string[] arguments, string expected)
    {
        var completion = Processes.Run(command, arguments, TimeSpan.FromSeconds(30));
        if (completion.Problem is not null || completion.Output.Trim() != expected)
        {
            throw new SetupException($"{command} failed: {completion.Problem ?? "it printed " + completion.Output}");
        }

        return completion.Seconds;
    }

    /// <summary>The project is written under the clone's root, so that it has the same target framework.</summary>
    private static string PublishEmptyProgram()
    {
        var project = Directory.CreateDirectory(Repository.Artifacts("empty-source")).FullName;
        File.WriteAllText(Path.Combine(project, "Program.cs"), "return;\n");
        File.WriteAllText(Path.Combine(project, "empty.csproj"), """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <EnableDefaultItems>false</EnableDefaultItems>
              </PropertyGroup>
              <ItemGroup><Compile Include="Program.cs" /></ItemGroup>
            </Project>
            """);
        return Repository.Publish(project, "empty", readyToRun: true);
    }
}
