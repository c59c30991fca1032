using System.Text.RegularExpressions;

namespace Perilune.Bench.Running;

/// <summary>Reads the names and sizes of the Are We Fast Yet benchmarks from a copy of that suite.</summary>
internal static partial class AreWeFastYet
{
    public static IEnumerable<Workload> Find(DirectoryInfo folder)
    {
        var configuration = Path.GetFullPath(Path.Combine(folder.FullName, "..", "..", "rebench.conf"));
        if (!File.Exists(configuration))
        {
            throw new SetupException($"{configuration} is missing. Pass the benchmarks/Lua folder of a whole copy of the suite.");
        }

        // The first list in the file has the steady-state sizes. Later ones are smoke tests.
        var workloads = Entry().Matches(File.ReadAllText(configuration))
            .Select(entry => (Name: entry.Groups["name"].Value, Size: entry.Groups["size"].Value))
            .DistinctBy(entry => entry.Name)
            .Where(entry => File.Exists(Path.Combine(folder.FullName, entry.Name.ToLowerInvariant() + ".lua")))
            .Select(entry => new Workload(entry.Name, Repository.Bench("lua", "awfy.lua"), folder.FullName, entry.Name, entry.Size))
            .ToList();
        return workloads.Count > 0 ? workloads : throw new SetupException($"{folder} has none of the benchmarks in {configuration}.");
    }

    [GeneratedRegex(@"- (?<name>\w+):\s+extra_args: (?<size>\d+)")]
    private static partial Regex Entry();
}
