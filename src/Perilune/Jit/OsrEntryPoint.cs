using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>
/// A place in the middle of a function where compiled code takes over a frame: a loop's header, or the instruction after a call
/// that left.
/// </summary>
/// <remarks>If the frame's values are not of these kinds, the interpreter goes on from the same pc.</remarks>
internal sealed class OsrEntryPoint(LinkedFunction function, int pc)
{
    public int Pc { get; } = pc;

    /// <summary>Whether a back edge leads here. The code is then for that loop alone, and the interpreter goes on after it.</summary>
    public bool IsLoop { get; set; }

    /// <summary>For each register, the kinds that it has had here; None unless it is live.</summary>
    public Kinds[] Locals { get; } = new Kinds[function.Prototype.RegisterCount];

    /// <summary>For each register, the cell that it has held every time.</summary>
    public UpValue?[] Cells { get; } = new UpValue[function.Prototype.RegisterCount];

    /// <summary>Widens the entry so that it admits a frame.</summary>
    public void Admit(ReadOnlySpan<Value> registers)
    {
        Liveness liveness = Liveness.Of(function.Prototype);
        for (int i = 0; i < Locals.Length; i++)
        {
            if (liveness.IsLive(Pc, i))
            {
                Cells[i] = Locals[i] == Kinds.None || Cells[i] == registers[i].Reference ? registers[i].Reference as UpValue : null;
                Locals[i] |= registers[i].Kind;
            }
        }
    }
}
