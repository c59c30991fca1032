namespace Perilune.Runtime;

internal enum ExitKind : byte
{
    /// <summary>A guard failed; or, if the result is already not Ok, a callee left.</summary>
    Guard,

    /// <summary>The guard of an entry failed, before any instruction.</summary>
    Entry,

    /// <summary>The function has returned, with results that its descriptor cannot carry.</summary>
    Result,

    /// <summary>A typed call cannot start, and goes to the dispatcher instead.</summary>
    Bounce,

    /// <summary>Nothing is wrong with the code, but the interpreter must run this instruction.</summary>
    Interpret,

    /// <summary>A deopt that the stress setting asked for.</summary>
    Forced,
}

/// <summary>How to find <see cref="ResumePoint.Top"/> when a frame leaves.</summary>
internal enum TopSource : byte
{
    Fixed,

    /// <summary>The fixed slot, plus <see cref="JitContext.ResultCount"/>.</summary>
    Results,

    /// <summary><see cref="JitContext.Top"/></summary>
    Context,
}

/// <summary>One frame to record. Its positions are slots, and <paramref name="Function"/> is an index among the exit's values.</summary>
internal readonly record struct ExitFrame(int Function, int Window, int Base, int Pc, int Top, TopSource TopSource, FrameState State,
    FrameFlags Flags, short Wanted = 0);

/// <summary>A speculation, for the log and for giving it up: with its site's feedback and count of deopts when it was made.</summary>
internal sealed record GuardSite(TieredFunction Function, int Pc, string Reason, int Digest, int Deopts);

/// <summary>All that an exit from compiled code does, apart from where its values come from.</summary>
internal class ExitPlan(ExitKind kind, ExitFrame[] frames, int[] slots)
{
    /// <summary>For a value that goes in no slot, and for the outermost frame's window.</summary>
    public const int NoSlot = int.MinValue;

    public readonly ExitKind Kind = kind;

    /// <summary>Innermost first.</summary>
    public readonly ExitFrame[] Frames = frames;

    /// <summary>Where each value goes. Copies of an exit share the array.</summary>
    public int[] Slots = slots;

    /// <summary>
    /// How many of the values are a finished callee's results, or a bounced call's arguments; -1 if the context has the count.
    /// </summary>
    public int Count { get; init; } = -1;

    /// <summary>The window that a tail call gave to the callee that is leaving.</summary>
    public int? TailWindow { get; init; }

    public List<GuardSite> Guards { get; init; } = [];
}
