using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>
/// A place in the middle of a function where compiled code takes over a frame: a loop's header, or the instruction after a call
/// that left.
/// </summary>
/// <remarks>If the frame's values are not of these kinds, the interpreter goes on from the same pc.</remarks>
internal sealed class OsrEntryPoint(Prototype prototype, int pc)
{
    public int Pc { get; } = pc;

    /// <summary>Whether a back edge leads here. The code is then for that loop alone, and the interpreter goes on after it.</summary>
    public bool IsLoop { get; set; }

    /// <summary>For each register, the kinds that it has had here; None unless it is live.</summary>
    public Kinds[] Locals { get; } = new Kinds[prototype.RegisterCount];

    /// <summary>For each register, the cell that it has held every time.</summary>
    public UpValue?[] Cells { get; } = new UpValue[prototype.RegisterCount];

    /// <summary>Widens the entry so that it admits a frame.</summary>
    /// <param name="notesCells">False for shared code, which must not hold any.</param>
    public void Admit(ReadOnlySpan<Value> registers, bool notesCells)
    {
        Liveness liveness = Liveness.Of(prototype);
        for (int i = 0; i < Locals.Length; i++)
        {
            if (liveness.IsLive(Pc, i))
            {
                bool isSame = Locals[i] == Kinds.None || Cells[i] == registers[i].Reference;
                Cells[i] = notesCells && isSame ? registers[i].Reference as UpValue : null;
                Locals[i] |= registers[i].Kind;
            }
        }
    }
}
