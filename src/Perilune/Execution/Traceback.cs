using System.Globalization;
using System.Text;
using Perilune.Bytecode;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Tracebacks in reference Lua's layout.</summary>
internal static class Traceback
{
    private const int InnermostShown = 10;
    private const int OutermostShown = 11;

    /// <summary>"stack traceback:" and a line for each frame from a level down.</summary>
    public static string Of(VirtualMachine machine, Fiber fiber, long level)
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

        return text.ToString();
    }

    private static void Describe(StringBuilder text, VirtualMachine machine, Fiber fiber, int index)
    {
        ResumePoint frame = fiber.Frames[index];
        Prototype? prototype = (frame.Function as Closure)?.Function.Prototype;
        string source = prototype is null ? "[C]" : ChunkNames.Short(prototype.ChunkName);
        int line = prototype?.LineAt(frame.Pc) ?? -1;
        text.Append("\n\t").Append(source).Append(line > 0 ? string.Create(CultureInfo.InvariantCulture, $":{line}: in ") : ": in ");
        text.Append(
            CallStack.GlobalNameOf(machine, frame.Function) is { } global ? $"function '{global}'"
            : CallStack.NameOf(fiber, index) is { } name ? $"{name.Kind} '{name.Name}'"
            : prototype is null ? "?"
            : prototype.LineDefined == 0 ? "main chunk"
            : string.Create(CultureInfo.InvariantCulture, $"function <{source}:{prototype.LineDefined}>"));
        if ((frame.Flags & FrameFlags.TailCalled) != 0)
        {
            text.Append("\n\t(...tail calls...)");
        }
    }
}
