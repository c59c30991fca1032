using System.Net;
using System.Net.Sockets;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The methods of a socket that never wait.</summary>
internal static class SocketMethods
{
    public static JitResult Close(ExternCall call)
    {
        if (!TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket))
        {
            return JitResult.Panic;
        }

        socket.Dispose();
        return call.Return(1);
    }

    public static JitResult Shutdown(ExternCall call)
    {
        if (!TcpSocket.Check(call, SocketRole.Client, out TcpSocket? socket)
            || !call.CheckOption(2, "both", ["receive", "send", "both"], out int side))
        {
            return JitResult.Panic;
        }

        // LuaSocket reports no failure here: a connection that is gone is as shut down as it can be.
        SocketErrors.Attempt(
            () => socket.Connection?.Shutdown(side == 0 ? SocketShutdown.Receive : side == 1 ? SocketShutdown.Send : SocketShutdown.Both));
        return call.Return(1);
    }

    public static JitResult SetTimeout(ExternCall call)
    {
        double seconds = -1;
        if (!TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket)
            || !(call[2].IsNil || FiberLibrary.CheckSeconds(call, 2, out seconds))
            || !call.OptionalString(3, out LuaString? mode))
        {
            return JitResult.Panic;
        }

        switch (mode is null ? "b"u8 : mode.Span)
        {
            case [(byte)'b', ..]:
                socket.BlockTimeout = seconds;
                return call.Return(1);
            case [(byte)'t' or (byte)'r', ..]:
                socket.TotalTimeout = seconds;
                return call.Return(1);
            default:
                return call.ArgumentError(3, "invalid timeout mode");
        }
    }

    public static JitResult GetTimeout(ExternCall call) =>
        TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket)
            ? call.Return(socket.BlockTimeout, socket.TotalTimeout)
            : JitResult.Panic;

    public static JitResult GetSocketName(ExternCall call) => ReturnAddress(call, static socket =>
        socket.IsClosed
            ? null
            : socket.BoundAddress ?? new IPEndPoint(socket.Family == IpFamily.Version6 ? IPAddress.IPv6Any : IPAddress.Any, 0));

    public static JitResult GetPeerName(ExternCall call) =>
        ReturnAddress(call, static socket => socket.IsBroken ? null : socket.Connection?.RemoteEndPoint);

    public static JitResult GetFamily(ExternCall call) =>
        TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket)
            ? call.Return(LuaString.From(socket.Family == IpFamily.Version6 ? "inet6"u8 : "inet4"u8))
            : JitResult.Panic;

    public static JitResult Dirty(ExternCall call) =>
        TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket) ? call.Return(socket.Received.Count > 0) : JitResult.Panic;

    public static JitResult Describe(ExternCall call) =>
        TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket)
            ? call.Return(LuaString.From($"{socket.ClassName}: {call.State.AddressOf(socket)}"))
            : JitResult.Panic;

    private static JitResult ReturnAddress(ExternCall call, Func<TcpSocket, EndPoint?> find)
    {
        if (!TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket))
        {
            return JitResult.Panic;
        }

        EndPoint? found = null;
        SocketError error = SocketErrors.Attempt(() => found = find(socket));
        if (found is not IPEndPoint address)
        {
            return call.Return(Value.Nil, socket.IsClosed ? SocketErrors.Closed
                : SocketErrors.InSystemWords(error == SocketError.Success ? SocketError.NotConnected : error));
        }

        LuaString family = LuaString.From(address.AddressFamily == AddressFamily.InterNetworkV6 ? "inet6"u8 : "inet"u8);
        return call.Return(LuaString.From(address.Address.ToString()), address.Port, family);
    }
}
