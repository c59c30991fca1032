using Perilune.Hosting;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune;

/// <summary>A Lua error that reached the host, or one that a host function raises. The state stays usable.</summary>
/// <remarks>If the error began as an exception in the host's code, that is the <see cref="Exception.InnerException"/>.</remarks>
public class LuaException : Exception, IFaultSource
{
    private readonly bool _isComplete;

    /// <summary>An error for a host function to throw. Like <c>error(message)</c>, it gets the position of the call.</summary>
    public LuaException(string message)
        : this(message, null)
    {
    }

    /// <inheritdoc cref="LuaException(string)"/>
    public LuaException(string message, Exception? innerException)
        : base(message, innerException) => Value = message;

    /// <summary>An error for a host function to throw, which <c>pcall</c> gets exactly as it is: a table, for example.</summary>
    public LuaException(LuaValue value)
        : this(value, value.ToString(), null)
    {
    }

    internal LuaException(LuaValue value, string message, Exception? innerException)
        : base(message, innerException) => (Value, _isComplete) = (value, true);

    /// <summary>The error as <c>pcall</c> would give it.</summary>
    public LuaValue Value { get; }

    /// <summary>The name of the chunk where the error happened; null if it was not in Lua code.</summary>
    public string? File { get; internal init; }

    /// <summary>The line in <see cref="File"/>; 0 if it is not known.</summary>
    public int Line { get; internal init; }

    /// <summary>The Lua calls that led to the error, as <c>debug.traceback</c> writes them; null if no Lua code ran.</summary>
    public string? Traceback { get; internal init; }

    /// <summary>The Lua traceback, and then the .NET one.</summary>
    public override string? StackTrace => Traceback is null ? base.StackTrace : Traceback + Environment.NewLine + base.StackTrace;

    Fault? IFaultSource.ToFault(GlobalState state)
    {
        var embedding = Embedding.Of(state);
        if (!_isComplete || !Value.CanEnter(embedding))
        {
            return null;
        }

        Value error = Value.ToValue(embedding);
        return new Fault(FaultKind.Value, error.IsString ? HostErrors.MessageFor(state, this, error.String) : error);
    }
}
