using Perilune.Bytecode;
using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>Makes the <see cref="LuaException"/> of a fiber that has failed.</summary>
internal static class ErrorReports
{
    public static LuaException Of(Embedding embedding, Fiber root, Fiber frames)
    {
        // Describing an error can run its __tostring, and so reach a limit too.
        LuaException error = embedding.LimitError() ?? Describe(embedding, root, frames);
        return embedding.LimitError() ?? error;
    }

    private static LuaException Describe(Embedding embedding, Fiber root, Fiber frames)
    {
        VirtualMachine machine = embedding.Machine;
        Value error = root.Error!.Value;
        Exception? cause = machine.HostErrors?.CauseOf(error);
        (string? file, int line) = cause is LuaException { File: not null } nested ? (nested.File, nested.Line) : PositionOf(frames, error);
        string traceback = Traceback.Of(machine, frames, 0);
        return new LuaException(LuaValue.From(embedding, error), machine.SynchronousCalls.Describe(error), cause)
        {
            File = file,
            Line = line,
            Traceback = traceback
        };
    }

    /// <summary>The frame that the message blames, which <c>error</c> can choose; or else the innermost Lua function's.</summary>
    private static (string? File, int Line) PositionOf(Fiber frames, Value error)
    {
        int chosen = -1;
        for (int index = frames.Depth - 1; index >= 0; index--)
        {
            if (CallStack.Position(frames, index) is not { } position)
            {
                continue;
            }

            bool isBlamed = error.IsString && error.String.Span.StartsWith(position.Span);
            chosen = isBlamed || chosen < 0 ? index : chosen;
            if (isBlamed || !error.IsString)
            {
                break;
            }
        }

        Prototype? prototype = chosen < 0 ? null : ((Closure)frames.Frames[chosen].Function).Function.Prototype;
        return prototype is null
            ? default
            : (ChunkNames.File(prototype.ChunkName), Math.Max(prototype.LineAt(frames.Frames[chosen].Pc), 0));
    }
}
