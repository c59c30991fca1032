using System.Text;
using Perilune.Bench.Reporting;

namespace Perilune.Bench;

/// <summary>The time and memory of compiling a script, and one ten times as long.</summary>
internal static class CompileGrowth
{
    private const int Runs = 3;

    private static readonly (string Name, string Head, Func<int, string> Part, string Tail)[] Shapes =
    [
        ("functions", "",
            i => $"function f{i}(a, b)\n  local c = a * {i} + b\n  if c > 0 then return c, 'positive' end\n  return g(c)\nend\n", ""),
        ("statements", "", i => $"total = total + weights.w{i % 500} * {i}\n", ""),
        ("records", "return {\n", i => $"  {{id = {i}, name = 'item {i}', price = {i}.5}},\n", "}"),
        ("one table of keys", "return {\n", i => $"  key{i} = {i},\n", "}"),
        ("one expression", "return x", i => $" + y{i}", ""),
        ("one chain of elseif", "if x then\n", i => $"elseif x == {i} then y = {i}\n", "end"),
        ("labels", "", i => $"if x then goto l{i} end y = 1 ::l{i}::\n", ""),
    ];

    public static void Run(int size)
    {
        var table = new MarkdownTable(["script", "ms", "ms at 10×", "ratio", "ms collecting at 10×", "MB allocated", "MB at 10×", "ratio"]);
        foreach (var (name, head, part, tail) in Shapes)
        {
            byte[] Source(int length)
            {
                var text = new StringBuilder(head);
                for (var i = 0; text.Length < length; i++)
                {
                    text.Append(part(i));
                }

                return Encoding.UTF8.GetBytes(text.Append(tail).ToString());
            }

            // The large one goes first, so that both meet a compiler that .NET has optimized.
            Cost large = Measure(Source(10 * size)), small = Measure(Source(size));
            table.Add([
                name, $"{small.Milliseconds:0}", $"{large.Milliseconds:0}", $"{large.Milliseconds / small.Milliseconds:0.0}",
                    $"{large.Paused:0}",
                $"{small.Megabytes:0.0}", $"{large.Megabytes:0.0}", $"{large.Megabytes / small.Megabytes:0.0}"]);
        }

        table.Print(
            "Growth of compilation",
            $"Source text of {size / 1024:N0} KB and of ten times that, in processor time, the best of {Runs} runs. A ratio of 10 is linear.");
    }

    private static Cost Measure(byte[] source) => Enumerable.Range(0, Runs).Select(_ =>
    {
        // This gives free pages back, or the small script would reuse those that the large one had to ask the system for.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        var (bytes, paused, start) = (GC.GetAllocatedBytesForCurrentThread(), GC.GetTotalPauseDuration(), Environment.CpuUsage.TotalTime);
        LuaChunk.CompileBytes(source, "large.lua");
        return new Cost(
            (Environment.CpuUsage.TotalTime - start).TotalMilliseconds,
            (GC.GetTotalPauseDuration() - paused).TotalMilliseconds,
            (GC.GetAllocatedBytesForCurrentThread() - bytes) / 1048576.0);
    }).MinBy(cost => cost.Milliseconds);

    private readonly record struct Cost(double Milliseconds, double Paused, double Megabytes);
}
