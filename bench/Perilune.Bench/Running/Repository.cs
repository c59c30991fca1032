using System.Runtime.InteropServices;

namespace Perilune.Bench.Running;

/// <summary>Finds the clone that this runner was built in, and publishes projects from it.</summary>
internal static class Repository
{
    public static string Bench(params string[] parts) => Path.Combine([Root(), "bench", .. parts]);

    public static string Tests(string folder) => Path.Combine(Root(), "tests", folder);

    public static string Source(string project) => Path.Combine(Root(), "src", project);

    public static string Artifacts(string name) => Path.Combine(Root(), "artifacts", "bench", name);

    /// <summary>The command's own project asks for ReadyToRun.</summary>
    public static string PublishPerilune() => Publish(Source("Perilune.Cli"), "perilune", readyToRun: false);

    /// <returns>The path of the executable.</returns>
    public static string Publish(string project, string executable, bool readyToRun)
    {
        var folder = Artifacts(readyToRun ? executable + "-ready-to-run" : executable);
        string[] options = readyToRun
            ? ["-r", RuntimeInformation.RuntimeIdentifier, "--no-self-contained", "-p:PublishReadyToRun=true"]
            : [];
        Console.Error.WriteLine($"Publishing {executable}");
        Dotnet("publish", project, folder, options);
        return Executable(folder, executable);
    }

    /// <summary>Runs a command of the SDK that makes the release build of a project in a folder.</summary>
    public static void Dotnet(string verb, string project, string folder, params string[] options)
    {
        var build = Processes.Run("dotnet", [verb, project, "-c", "Release", "-o", folder, "--disable-build-servers", .. options],
            Timeout.InfiniteTimeSpan);
        if (build.ExitCode != 0)
        {
            throw new SetupException($"Cannot {verb} {project}:\n{build.Output}{build.Errors}");
        }
    }

    public static string Executable(string folder, string name) => Path.Combine(folder, OperatingSystem.IsWindows() ? name + ".exe" : name);

    private static string Root()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "Perilune.slnx")))
            {
                return folder.FullName;
            }
        }

        throw new SetupException("The benchmark runner works only inside a clone of Perilune.");
    }
}
