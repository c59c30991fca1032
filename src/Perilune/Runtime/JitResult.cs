namespace Perilune.Runtime;

/// <summary>How the interpreter, a compiled function, an OSR entry or an extern ended.</summary>
/// <remarks>
/// On anything but <see cref="Ok"/>, every frame on the native stack records a <see cref="ResumePoint"/> and passes the
/// result up, until the dispatcher has it. <see cref="JitContext"/> carries the details.
/// </remarks>
internal enum JitResult
{
    /// <summary>The results are at the start of the window, and <see cref="JitContext.ResultCount"/> says how many.</summary>
    Ok,

    /// <summary>A Lua error is pending.</summary>
    Panic,

    /// <summary>The dispatcher must act on <see cref="JitContext.Request"/>.</summary>
    Call,

    /// <summary>An operation is pending, under <see cref="JitContext.WaitToken"/>.</summary>
    WaitIo,

    /// <summary>A guard failed, and the interpreter must go on.</summary>
    Deopt,
}

/// <summary>What a <see cref="JitResult.Call"/> asks of the dispatcher.</summary>
internal enum CallRequest : byte
{
    /// <summary>Run the function in the request's window.</summary>
    Function,

    /// <summary>Only resume the top frame: the native stack had to be emptied, or the frame has no compiled code waiting.</summary>
    Continue,

    /// <summary>Switch to the resumer, passing the values in the request's window.</summary>
    Yield,
}
