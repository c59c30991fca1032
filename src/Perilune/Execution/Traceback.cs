using System.Globalization;
using System.Text;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Tracebacks in reference Lua's layout.</summary>
internal static class Traceback
{
    private const int InnermostShown = 10;
    private const int OutermostShown = 11;

    /// <summary>"stack traceback:" and a line for each frame from a level down.</summary>
    public static string Of(VirtualMachine machine, Fiber fiber, long level) => BytesOf(machine, fiber, level).ToString();

    /// <summary>The same, with names as they are, which need not be UTF-8.</summary>
    public static LuaString BytesOf(VirtualMachine machine, Fiber fiber, long level)
    {
        List<int> frames = [];
        for (int index = CallStack.FrameAt(fiber, level); index >= 0; index--)
        {
            if (!CallStack.IsHidden(fiber.Frames[index]))
            {
                frames.Add(index);
            }
        }

        var text = new StringBuilder("stack traceback:");
        for (int i = 0; i < frames.Count; i++)
        {
            int skipped = frames.Count - InnermostShown - OutermostShown;
            if (i == InnermostShown && skipped > 1)
            {
                text.Append(CultureInfo.InvariantCulture, $"\n\t...\t(skipping {skipped - 1} levels)");
                i += skipped;
            }

            Describe(text, machine, fiber, frames[i]);
        }

        return LuaString.Adopt(Encoding.Latin1.GetBytes(text.ToString()));
    }

    /// <summary>One character for each byte, of no more than a reader can use.</summary>
    private static string Widen(LuaString name) => Encoding.Latin1.GetString(name.Span[..Math.Min(name.Length, 4096)]);

    private static void Describe(StringBuilder text, VirtualMachine machine, Fiber fiber, int index)
    {
        ResumePoint frame = fiber.Frames[index];
        Prototype? prototype = (frame.Function as Closure)?.Function.Prototype;
        string source = prototype is null ? "[C]" : Widen(ChunkNames.ShortBytes(prototype.ChunkName));
        int line = prototype?.LineAt(frame.Pc) ?? -1;
        text.Append("\n\t").Append(source).Append(line > 0 ? string.Create(CultureInfo.InvariantCulture, $":{line}: in ") : ": in ");
        text.Append(
            CallStack.GlobalNameOf(machine, frame.Function) is { } global ? $"function '{Widen(global)}'"
            : CallStack.NameOf(fiber, index) is { } name ? $"{name.Kind} '{Widen(name.Name)}'"
            : prototype is null ? "?"
            : prototype.LineDefined == 0 ? "main chunk"
            : string.Create(CultureInfo.InvariantCulture, $"function <{source}:{prototype.LineDefined}>"));
        if ((frame.Flags & FrameFlags.TailCalled) != 0)
        {
            text.Append("\n\t(...tail calls...)");
        }
    }
}
