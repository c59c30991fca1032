using System.Text.RegularExpressions;
using Perilune.Bench.Running;

namespace Perilune.Bench.Application;

/// <summary>Builds <c>Perilune.Application</c> on a package, as a user of that package would.</summary>
internal static partial class ApplicationBuilder
{
    private const string CloneVersion = "0.0.0-bench";

    public static string Executable(string name) => Repository.Executable(Output(name), "application");

    public static FileInfo PackClone()
    {
        Console.Error.WriteLine("Packing Perilune");
        var feed = Repository.Artifacts("feed");
        Repository.Dotnet("pack", Repository.Source("Perilune"), feed,
            $"-p:PackageVersion={CloneVersion}", "-p:PackForThisMachine=true", "-p:RunAnalyzers=false");
        return new(Path.Combine(feed, $"Perilune.{CloneVersion}.nupkg"));
    }

    public static void Build(string name, FileInfo package)
    {
        if (PackageName().Match(package.Name) is not { Success: true } match)
        {
            throw new SetupException($"{package} is not named Perilune.VERSION.nupkg.");
        }

        // NuGet never extracts a version twice, and MSBuild compares times. So nothing of an earlier package may be left.
        var cache = Repository.Artifacts("packages");
        var intermediate = Output(name) + "-build";
        foreach (var folder in new[] { Path.Combine(cache, "perilune"), intermediate, Output(name) }.Where(Directory.Exists))
        {
            Directory.Delete(folder, recursive: true);
        }

        Console.Error.WriteLine($"Building the application on {package.Name}");
        Repository.Dotnet("build", Repository.Bench("Perilune.Application"), Output(name),
            "--artifacts-path", intermediate, $"-p:RestorePackagesPath={cache}", "-p:RunAnalyzers=false",
            $"-p:PeriluneVersion={match.Groups["version"]}", $"-p:PeriluneFeed={package.DirectoryName}");
    }

    private static string Output(string name) => Repository.Artifacts("application-" + name);

    [GeneratedRegex(@"^Perilune\.(?<version>\d.*)\.nupkg$", RegexOptions.IgnoreCase)]
    private static partial Regex PackageName();
}
