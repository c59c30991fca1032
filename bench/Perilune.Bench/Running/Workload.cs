namespace Perilune.Bench.Running;

/// <summary>A program for the Lua harness, with its arguments.</summary>
internal sealed record Workload(string Name, string Script, params string[] Arguments)
{
    /// <summary>The number of rounds in the whole job, or 0 for the program's own choice.</summary>
    public int Rounds { get; init; }

    /// <summary>If set, the job has as many rounds as take reference Lua so long.</summary>
    public double? JobSeconds { get; init; }

    public static IEnumerable<Workload> InFolder(string folder) =>
        Directory.GetFiles(Repository.Bench(folder), "*.lua")
            .Select(path => new Workload(Path.GetFileNameWithoutExtension(path), path))
            .OrderBy(workload => workload.Name, StringComparer.Ordinal);
}
