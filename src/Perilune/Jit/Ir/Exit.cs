using Perilune.Runtime;

namespace Perilune.Jit;

/// <summary>
/// The frame state of a side exit: the interpreter frames, inlined ones included, that compiled code stands for at one point.
/// </summary>
/// <remarks>
/// Guards with no effect between them share an exit. The interpreter then repeats a few instructions that changed nothing.
/// </remarks>
internal sealed class Exit(ExitKind kind, ExitFrame[] frames, int[] slots, Node[] values) : ExitPlan(kind, frames, slots)
{
    public readonly Node[] Values = values;

    public Exit With(Node[] values) => new(Kind, Frames, Slots, values) { Count = Count, TailWindow = TailWindow, Guards = Guards };
}
