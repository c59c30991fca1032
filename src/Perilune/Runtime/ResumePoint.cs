using System.Runtime.CompilerServices;

namespace Perilune.Runtime;

/// <summary>A shadow frame: all that is needed, beside the values in its window, to continue a function. 32 bytes.</summary>
/// <remarks>
/// A window starts with the slot of the function, and its arguments follow. The results replace them, from that first slot.
/// Positions are offsets into the fiber's stack, so the stack may move.
/// </remarks>
internal struct ResumePoint
{
    public Function Function;

    /// <summary>The instruction of a closure, or the step of an extern.</summary>
    public int Pc;
    public int Window;

    /// <summary>
    /// Register 0 of a closure: the slot after the function, or after the arguments of a vararg function, whose extra
    /// arguments stay where they were passed. For an extern, the slot after its arguments.
    /// </summary>
    public int Base;

    /// <summary>
    /// The callee's window, while <see cref="FrameState.Calling"/>. Otherwise the end of an extern's slots, or of the open
    /// list that a closure's next instruction takes.
    /// </summary>
    public int Top;

    /// <summary>The results wanted from the callee; missing ones become nil. An interpreted frame leaves that to its instruction.</summary>
    public short Wanted;
    public FrameState State;
    public FrameFlags Flags;

    public readonly int ArgumentCount => Base - Window - 1;

    /// <summary>Field by field: a frame has just been written so, and a wider read of it would stall the processor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Swap(ref ResumePoint first, ref ResumePoint second)
    {
        (first.Function, second.Function) = (second.Function, first.Function);
        (first.Pc, second.Pc) = (second.Pc, first.Pc);
        (first.Window, second.Window) = (second.Window, first.Window);
        (first.Base, second.Base) = (second.Base, first.Base);
        (first.Top, second.Top) = (second.Top, first.Top);
        (first.Wanted, second.Wanted) = (second.Wanted, first.Wanted);
        (first.State, second.State) = (second.State, first.State);
        (first.Flags, second.Flags) = (second.Flags, first.Flags);
    }
}

internal enum FrameState : byte
{
    /// <summary>The instruction or step is about to run, or is running.</summary>
    Ready,

    /// <summary>The instruction or step has begun, and needs the results of a call to go on; or it failed.</summary>
    Calling,

    /// <summary>The extern waits for an operation, and its step will run again with the token.</summary>
    Waiting,
}

[Flags]
internal enum FrameFlags : byte
{
    None = 0,

    /// <summary>The frame left compiled code, or has compiled code waiting for it, and should go on there.</summary>
    Compiled = 1,

    /// <summary>A tail call made the frame.</summary>
    TailCalled = 2,

    /// <summary>The extern's pending call counts in <see cref="Fiber.Callbacks"/>.</summary>
    InCallback = 4,

    /// <summary>The extern catches errors of its pending call, and counts in <see cref="Fiber.Catchers"/>.</summary>
    Catching = 8,
}
