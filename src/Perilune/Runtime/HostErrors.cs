using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>An exception that stands for a particular Lua error.</summary>
internal interface IFaultSource
{
    /// <summary>Null to be raised as any other exception is.</summary>
    Fault? ToFault(GlobalState state);
}

/// <summary>Turns the host's exceptions into Lua errors, and finds them again when such an error reaches the host.</summary>
/// <remarks>Scripts expect an error to be a string, so the exception is filed under the identity of its message.</remarks>
internal sealed class HostErrors
{
    private readonly ConditionalWeakTable<LuaString, Exception> _causes = [];

    /// <summary>Makes an exception that an extern's host code threw the pending panic. A broken invariant is thrown on.</summary>
    public static JitResult Raise(JitContext context, Exception exception) => context.Panic(
        exception is InternalErrorException ? throw exception
        : (exception as IFaultSource)?.ToFault(context.State)
        ?? new Fault(FaultKind.Value, MessageFor(context.State, exception, LuaString.From(exception.Message)), Number: 1));

    /// <summary>A new string with the text, which stands for the exception.</summary>
    public static LuaString MessageFor(GlobalState state, Exception exception, LuaString text)
    {
        LuaString message = LuaString.Concat(LuaString.Empty, text.Span);
        (state.HostErrors ??= new())._causes.Add(message, exception);
        return message;
    }

    public Exception? CauseOf(Value error) => error.IsString && _causes.TryGetValue(error.String, out Exception? cause) ? cause : null;

    /// <summary>Gives a message that was made from another, by adding a position, the same cause.</summary>
    public void Carry(LuaString original, LuaString derived)
    {
        if (CauseOf(original) is { } cause)
        {
            _causes.AddOrUpdate(derived, cause);
        }
    }
}
