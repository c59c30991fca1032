using System.ComponentModel;
using System.Diagnostics;
using SharpFuzz;

namespace Perilune.Fuzz;

/// <summary>Runs AFL++ on an instrumented copy of this program.</summary>
internal static class Campaign
{
    public const string WorkerOption = "--worker";

    private const int HangMilliseconds = 5000;
    private const int MaxInputLength = 16 * 1024;

    /// <summary>The rest also runs on the ticker's thread, or depends on timing, and would make coverage unsteady.</summary>
    private static readonly string[] Instrumented =
        ["Perilune.Compiler", "Perilune.Libraries", "Perilune.Values.Number", "Perilune.Runtime.ByteBuilder"];

    private static readonly string[] Settings =
        ["AFL_SKIP_BIN_CHECK", "AFL_SKIP_CPUFREQ", "AFL_NO_AFFINITY", "AFL_NO_UI", "AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES"];

    public static int Run(string name, int seconds)
    {
        // This program is in artifacts/bin/Perilune.Fuzz/CONFIGURATION.
        string folder = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "..", "..", "..", "fuzz", name));
        string findings = Path.Combine(folder, $"run-{DateTime.Now:yyyyMMdd-HHmmss}"), log = findings + ".log";
        WriteInputs(name, folder);
        var start = new ProcessStartInfo("afl-fuzz", [
            "-i", Path.Combine(folder, "seeds"), "-x", Path.Combine(folder, "words"), "-o", findings,
            "-V", $"{seconds}", "-t", $"{HangMilliseconds}", "-G", $"{MaxInputLength}", "-m", "none",
            "--", "dotnet", Instrument(Path.Combine(folder, "bin")), WorkerOption, name])
        {
            RedirectStandardOutput = true,
        };
        Array.ForEach(Settings, setting => start.Environment[setting] = "1");
        start.Environment["AFL_MAP_SIZE"] = "65536";
        try
        {
            using Process fuzzer = Process.Start(start)!;
            File.WriteAllText(log, fuzzer.StandardOutput.ReadToEnd());
            fuzzer.WaitForExit();
            return Report(name, Path.Combine(findings, "default"), fuzzer.ExitCode, log);
        }
        catch (Win32Exception)
        {
            Console.Error.WriteLine("afl-fuzz is not on PATH. On Debian, it is in the package afl++.");
            return 2;
        }
    }

    private static void WriteInputs(string name, string folder)
    {
        using var target = new Target(name);
        foreach ((string kind, IEnumerable<byte[]> items) in new[] { ("seeds", target.Seeds), ("words", target.Words) })
        {
            string path = Directory.CreateDirectory(Path.Combine(folder, kind)).FullName;
            foreach ((int index, byte[] item) in items.Index())
            {
                File.WriteAllBytes(Path.Combine(path, $"{index}"), item);
            }
        }
    }

    /// <returns>The path of the copy's main assembly.</returns>
    private static string Instrument(string folder)
    {
        foreach (string path in Directory.EnumerateFiles(AppContext.BaseDirectory, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine(folder, Path.GetRelativePath(AppContext.BaseDirectory, path));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(path, copy, overwrite: true);
        }

        string engine = Path.Combine(folder, Path.GetFileName(typeof(LuaState).Assembly.Location));
        Fuzzer.Instrument(engine, type => Array.Exists(Instrumented, prefix => type.StartsWith(prefix, StringComparison.Ordinal)),
            Options.Value);
        return Path.Combine(folder, Path.GetFileName(typeof(Campaign).Assembly.Location));
    }

    private static int Report(string name, string folder, int status, string log)
    {
        string statistics = Path.Combine(folder, "fuzzer_stats");
        if (status != 0 || !File.Exists(statistics))
        {
            Console.Error.WriteLine($"afl-fuzz failed: see {log}");
            return 2;
        }

        var figures = File.ReadLines(statistics).Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))
            .ToDictionary(pair => pair[0], pair => pair[1]);
        Console.WriteLine(
            $"{name}: {figures["execs_done"]} inputs in {figures["run_time"]} s, {figures["edges_found"]} edges, {figures["corpus_count"]} in the corpus, "
            + $"{figures["saved_crashes"]} crashes, {figures["saved_hangs"]} hangs");
        string[] found =
            [.. Directory.GetFiles(Path.Combine(folder, "crashes"), "id*"), .. Directory.GetFiles(Path.Combine(folder, "hangs"), "id*")];
        Array.ForEach(found, Console.WriteLine);
        return found.Length == 0 ? 0 : 1;
    }
}
