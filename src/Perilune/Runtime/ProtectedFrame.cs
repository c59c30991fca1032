namespace Perilune.Runtime;

/// <summary>
/// The frame of <c>pcall</c> while it awaits its callee: as the function leaves it, and as code that inlined it records it.
/// </summary>
internal static class ProtectedFrame
{
    public const int Step = 1;

    /// <summary>The callee's window, from that of <c>pcall</c>. Its results so land just above slot 0, where the status goes.</summary>
    public const int CalleeSlot = 1;

    /// <summary>The frame for an exit to record, for a <c>pcall</c> in a window.</summary>
    public static ExitFrame In(int window) =>
        new(0, window, window + CalleeSlot + 1, Step, window + CalleeSlot, TopSource.Fixed, FrameState.Calling, FrameFlags.Catching);

    /// <summary>
    /// The first slot of an extern's frame that holds a value. Compiled code does not fill those below the callee of a <c>pcall</c>.
    /// </summary>
    public static int FirstUsedSlot(in ResumePoint frame) =>
        frame.Window + (frame is { Function: Extern { Intrinsic: Intrinsic.ProtectedCall }, Pc: Step } ? CalleeSlot : 0);
}
