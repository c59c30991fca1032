using System.Net.Sockets;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Failures in LuaSocket's words, which scripts compare against.</summary>
internal static class SocketErrors
{
    public static readonly LuaString Timeout = LuaString.Literal("timeout"u8);
    public static readonly LuaString Closed = LuaString.Literal("closed"u8);

    public static LuaString Describe(SocketError error) => error switch
    {
        SocketError.TimedOut => Timeout,
        SocketError.ConnectionReset or SocketError.ConnectionAborted or SocketError.OperationAborted or SocketError.Shutdown
            or SocketError.NotConnected => Closed,
        SocketError.ConnectionRefused => LuaString.From("connection refused"u8),
        SocketError.AddressAlreadyInUse => LuaString.From("address already in use"u8),
        SocketError.IsConnected => LuaString.From("already connected"u8),
        SocketError.AccessDenied => LuaString.From("permission denied"u8),
        SocketError.HostNotFound or SocketError.NoData => LuaString.From("host not found"u8),
        SocketError.TryAgain => LuaString.From("temporary failure in name resolution"u8),
        _ => InSystemWords(error),
    };

    public static LuaString InSystemWords(SocketError error) => LuaString.From(new SocketException((int)error).Message);

    /// <summary>Returns 1, or nil and a message.</summary>
    public static JitResult Report(ExternCall call, SocketError error) =>
        error == SocketError.Success ? call.Return(1) : call.Return(Value.Nil, Describe(error));

    /// <summary>Runs one of .NET's socket methods that can report a failure only by throwing.</summary>
    public static SocketError Attempt(Action action)
    {
        try
        {
            action();
            return SocketError.Success;
        }
        catch (Exception error) when (CodeOf(error) is { } code)
        {
            return code;
        }
    }

    /// <summary>Null for an exception that no socket operation is expected to throw.</summary>
    public static SocketError? CodeOf(Exception error) => error switch
    {
        SocketException failure => failure.SocketErrorCode,
        ObjectDisposedException or OperationCanceledException => SocketError.OperationAborted,
        NotSupportedException => SocketError.OperationNotSupported,
        ArgumentException or InvalidOperationException => SocketError.InvalidArgument,
        _ => null,
    };
}
