using Perilune.Execution;

namespace Perilune;

/// <summary>A limit that no script can catch.</summary>
public enum LuaLimit
{
    /// <summary><see cref="LuaOptions.TimeLimit"/>.</summary>
    Time,

    /// <summary><see cref="LuaOptions.MemoryLimit"/>, or else the memory of the process.</summary>
    Memory,
}

/// <summary>
/// A state reached its limit on time or memory. All its fibers have ended, without their close handlers, and it can be used again.
/// </summary>
public sealed class LuaLimitException : LuaException
{
    internal LuaLimitException(Breach breach)
        : base(breach.Message, breach.Message, null) =>
        (Limit, File, Line, Traceback) = (breach.IsTime ? LuaLimit.Time : LuaLimit.Memory, breach.File, breach.Line, breach.Traceback);

    /// <summary>Which limit it was.</summary>
    public LuaLimit Limit { get; }
}
