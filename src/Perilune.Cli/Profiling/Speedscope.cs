using System.Text.Json;
using Perilune.Execution;

namespace Perilune.Cli;

/// <summary>
/// Writes a profile in the "sampled" file format of the speedscope viewer, with one weighted sample for each chain of calls.
/// </summary>
internal static class Speedscope
{
    /// <summary>The viewer knows its format by this name. Nothing fetches it.</summary>
    private const string Schema = "https://www.speedscope.app/file-format-schema.json";

    public static void Write(Profiler profiler, Stream stream)
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        json.WriteString("$schema", Schema);
        json.WriteString("exporter", "perilune");
        Dictionary<ProfiledFunction, int> frames = WriteFrames(json, profiler);

        json.WriteStartArray("profiles");
        json.WriteStartObject();
        json.WriteString("type", "sampled");
        json.WriteString("name", "Lua");
        json.WriteString("unit", "milliseconds");

        List<long> weights = [];
        json.WriteStartArray("samples");
        WriteSamples(profiler.Root, []);
        json.WriteEndArray();

        json.WriteStartArray("weights");
        weights.ForEach(json.WriteNumberValue);
        json.WriteEndArray();
        json.WriteNumber("startValue", 0);
        json.WriteNumber("endValue", weights.Sum());
        json.WriteEndObject();
        json.WriteEndArray();
        json.WriteEndObject();

        void WriteSamples(CallNode node, List<int> chain)
        {
            if (node.SelfTicks > 0)
            {
                json.WriteStartArray();
                chain.ForEach(json.WriteNumberValue);
                json.WriteEndArray();
                weights.Add(node.SelfTicks * Profiler.PeriodMilliseconds);
            }

            foreach ((ProfiledFunction function, CallNode callee) in node.Callees)
            {
                chain.Add(frames[function]);
                WriteSamples(callee, chain);
                chain.RemoveAt(chain.Count - 1);
            }
        }
    }

    /// <summary>Gives the index by which samples name each function.</summary>
    private static Dictionary<ProfiledFunction, int> WriteFrames(Utf8JsonWriter json, Profiler profiler)
    {
        Dictionary<ProfiledFunction, int> frames = [];
        json.WriteStartObject("shared");
        json.WriteStartArray("frames");
        foreach (ProfiledFunction function in profiler.Functions)
        {
            frames.Add(function, frames.Count);
            json.WriteStartObject();
            json.WriteString("name", ProfileTable.Describe(function));
            if (function.File is not null)
            {
                json.WriteString("file", function.File);
                json.WriteNumber("line", Math.Max(function.Line, 1));
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
        return frames;
    }
}
