using System.Globalization;
using Perilune.Bytecode;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>The report of a limit that was reached. It holds no Lua value, since the memory may have to go.</summary>
internal sealed record Breach(bool IsTime, string Message, string? File, int Line, string? Traceback)
{
    /// <summary>Null if the fiber is in no Lua function.</summary>
    public static (Prototype Function, int Pc)? PlaceOf(Fiber? fiber)
    {
        for (; fiber is not null; fiber = fiber.Resumer)
        {
            for (int index = fiber.Depth - 1; index >= 0; index--)
            {
                if (fiber.Frames[index].Function is Closure closure)
                {
                    return (closure.Function.Prototype, fiber.Frames[index].Pc);
                }
            }
        }

        return null;
    }

    public static Breach At(bool isTime, string problem, (Prototype Function, int Pc)? place, string? traceback)
    {
        if (place is not var (function, pc))
        {
            return new Breach(isTime, problem, null, 0, traceback);
        }

        int line = function.LineAt(pc);
        string message = string.Create(CultureInfo.InvariantCulture, $"{ChunkNames.Short(function.ChunkName)}:{line}: {problem}");
        return new Breach(isTime, message, ChunkNames.File(function.ChunkName), Math.Max(line, 0), traceback);
    }

    public override string ToString() => Traceback is null ? Message : Message + "\n" + Traceback;
}
