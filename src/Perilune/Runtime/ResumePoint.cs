namespace Perilune.Runtime;

/// <summary>A shadow frame: all that is needed, beside the values in its window, to continue a function. 32 bytes.</summary>
/// <remarks>
/// A window starts with the slot of the function, and its arguments follow. The results replace them, from that first slot.
/// Positions are offsets into the fiber's stack, so the stack may move.
/// </remarks>
internal struct ResumePoint
{
    /// <summary>For <see cref="Wanted"/>: as many results as there are.</summary>
    public const short AllResults = -1;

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

    /// <summary>The results that an extern wants from its callee; missing ones become nil. A closure's instruction says it.</summary>
    public short Wanted;
    public FrameState State;
    public FrameFlags Flags;

    public readonly int ArgumentCount => Base - Window - 1;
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
    Catching = 128,
}
