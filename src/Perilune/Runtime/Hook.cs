using System.Runtime.CompilerServices;
using Perilune.Bytecode;

namespace Perilune.Runtime;

/// <summary>What a hook can be told of. Events that are due at one instruction are reported in this order.</summary>
[Flags]
internal enum HookEvents : byte
{
    None = 0,
    Call = 1,
    Count = 2,
    Line = 4,
    Return = 8,
}

/// <summary>What a fiber's debug hook asks for, and how far the fiber has got towards its next event.</summary>
internal sealed class Hook
{
    private int _remaining;
    private int _lastPc = int.MaxValue;
    private int _lastLine;

    public HookEvents Events { get; private set; }

    /// <summary>The instructions between two count events.</summary>
    public int Period { get; private set; }

    /// <summary>
    /// Whether the top frame's next instruction has been counted. If so, <see cref="Due"/> is what remains to report before it.
    /// </summary>
    public bool HasArrived { get; set; }

    public HookEvents Due { get; set; }

    /// <summary>The depth of the frame that runs a hook or finalizers, above which nothing is reported; 0 if there is none.</summary>
    public int PausedAt { get; set; }

    /// <summary>While a call or a return is being reported: the arguments or the results, numbered as locals.</summary>
    public (int First, int Count) Transfer { get; set; }

    public void Ask(HookEvents events, int period) => (Events, Period, _remaining) = (events, period, period);

    /// <summary>Notes that a function starts.</summary>
    public void Begin() => (_lastPc, HasArrived) = (int.MaxValue, false);

    /// <summary>Notes that control is back in an instruction that made a call.</summary>
    public void ComeBack(Prototype prototype, int pc) => (_lastPc, _lastLine, HasArrived) = (pc, prototype.LineAt(pc), false);

    /// <summary>Counts the instruction that is about to run. True if something must be reported first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Arrive(Prototype prototype, int pc, OpCode op)
    {
        HookEvents due = op == OpCode.Return ? HookEvents.Return : HookEvents.None;
        if (--_remaining == 0)
        {
            _remaining = Period;
            due |= HookEvents.Count;
        }

        // An instruction that closes variables runs again after each, which is not a jump.
        int line = prototype.LineAt(pc);
        if (line != _lastLine || pc < _lastPc || (pc == _lastPc && op is not (OpCode.Close or OpCode.Return)))
        {
            due |= HookEvents.Line;
        }

        (_lastPc, _lastLine, Due) = (pc, line, due);
        return HasArrived = (due & Events) != 0;
    }
}
