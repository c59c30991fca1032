using System.Net;
using System.Net.Sockets;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The functions that make clients and servers: <c>bind</c>, <c>listen</c>, <c>accept</c> and <c>connect</c>.</summary>
internal static class SocketOpening
{
    /// <summary><c>socket.bind(host, port [, backlog])</c></summary>
    public static JitResult NewServer(ExternCall call, SocketLibrary library)
    {
        var run = new SocketCall(call);
        if (!CheckAddress(call, 1, out HostAndPort local) || !CheckBacklog(call, 3, out int backlog))
        {
            return JitResult.Panic;
        }

        if (run.State is not TcpSocket socket)
        {
            socket = library.NewSocket(IpFamily.Either);
            socket.Settings = [SocketOptions.ReusesAddress];
            socket.BeginBind(local);
        }

        socket.Settle();
        return socket.IsOpening ? WaitForNew(run, socket)
            : ReturnNew(call, socket, socket.Failure == SocketError.Success ? StartListening(socket, backlog) : socket.Failure);
    }

    /// <summary><c>socket.connect(host, port [, localHost [, localPort [, family]]])</c></summary>
    public static JitResult NewClient(ExternCall call, SocketLibrary library, IpFamily family)
    {
        var run = new SocketCall(call);
        if (run.State is not TcpSocket socket)
        {
            int localPort = 0;
            if (!CheckAddress(call, 1, out HostAndPort remote) || !call.OptionalString(3, out LuaString? localHost)
                || !(call[4].IsNil || CheckPort(call, 4, out localPort))
                    || !call.CheckOption(5, "unspec", ["unspec", "inet", "inet6"], out int named))
            {
                return JitResult.Panic;
            }

            socket = library.NewSocket(family == IpFamily.Either ? (IpFamily)named : family);
            socket.BeginConnect(remote, localHost is null ? null : new HostAndPort(localHost.ToString(), localPort));
            socket.UnreportedTarget = null;
        }

        socket.Settle();
        return socket.IsOpening ? WaitForNew(run, socket) : ReturnNew(call, socket, socket.Failure);
    }

    public static JitResult Bind(ExternCall call)
    {
        var run = new SocketCall(call);
        if (!TcpSocket.Check(call, SocketRole.Master, out TcpSocket? socket) || !CheckAddress(call, 2, out HostAndPort local))
        {
            return JitResult.Panic;
        }

        if (WasClosed(run, socket))
        {
            return call.Return(Value.Nil, SocketErrors.Closed);
        }

        if (run.IsFirstRun)
        {
            socket.Reopen();
            if (socket.IsOpening || socket.BoundAddress is not null)
            {
                return SocketErrors.Report(call, SocketError.InvalidArgument);
            }

            socket.BeginBind(local);
        }

        return socket.IsOpening ? run.Wait(socket.Opening, double.PositiveInfinity) : SocketErrors.Report(call, socket.Failure);
    }

    public static JitResult Listen(ExternCall call) =>
        !TcpSocket.Check(call, SocketRole.Master, out TcpSocket? socket) || !CheckBacklog(call, 2, out int backlog) ? JitResult.Panic
        : socket.IsClosed ? call.Return(Value.Nil, SocketErrors.Closed)
        : SocketErrors.Report(call, socket.BoundAddress is null ? SocketError.InvalidArgument : StartListening(socket, backlog));

    /// <summary>After a timeout the attempt goes on, and a call with the same address takes it up again.</summary>
    public static JitResult Connect(ExternCall call)
    {
        var run = new SocketCall(call);
        if (!TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket) || !CheckAddress(call, 2, out HostAndPort remote))
        {
            return JitResult.Panic;
        }

        if (WasClosed(run, socket))
        {
            return call.Return(Value.Nil, SocketErrors.Closed);
        }

        if (run.IsFirstRun && (socket.IsClosed || socket.UnreportedTarget != remote))
        {
            if (socket.Connection is not null || socket is { Role: SocketRole.Server, IsClosed: false })
            {
                return SocketErrors.Report(call, SocketError.IsConnected);
            }

            socket.Reopen();
            socket.BeginConnect(remote, null);

            // A call that may not wait never has the peer's answer, however soon that comes. So its outcome does not hang on a race.
            if (run.TimeLeft(socket) <= 0 && socket.Failure is SocketError.Success or SocketError.ConnectionRefused)
            {
                return call.Return(Value.Nil, SocketErrors.Timeout);
            }
        }

        if (socket.IsOpening)
        {
            return WaitForOpening(call, run, socket);
        }

        socket.UnreportedTarget = null;
        return SocketErrors.Report(call, socket.Failure == SocketError.Success ? SocketError.Success : socket.TakeError(socket.Failure));
    }

    public static JitResult Accept(ExternCall call)
    {
        var run = new SocketCall(call);
        if (run.IsOutdated)
        {
            return call.Return(Value.Nil, SocketErrors.Closed);
        }

        if (!TcpSocket.Check(call, SocketRole.Server, out TcpSocket? server))
        {
            return JitResult.Panic;
        }

        if (server.IsClosed)
        {
            return call.Return(Value.Nil, SocketErrors.Closed);
        }

        // A script that only polls leaves no attempt under way, which would deliver its next client a moment late.
        if (!server.IsOpening && (run.TimeLeft(server) > 0 || SocketSelection.Poll(server.Handle, SelectMode.SelectRead)))
        {
            server.BeginAccept();
        }

        if (server.TakeOpened() is not { } accepted)
        {
            return WaitForOpening(call, run, server);
        }

        if (accepted.Handle is null)
        {
            return SocketErrors.Report(call, accepted.Error);
        }

        TcpSocket client = server.Library.NewSocket(server.Family);
        (client.Role, client.Settings) = (SocketRole.Client, server.Settings);
        client.Adopt(accepted.Handle);
        return call.Return(client);
    }

    private static bool WasClosed(SocketCall run, TcpSocket socket) => !run.IsFirstRun && (socket.IsClosed || run.IsOutdated);

    private static JitResult WaitForOpening(ExternCall call, SocketCall run, TcpSocket socket) =>
        run.TimeLeft(socket) is > 0 and var seconds ? run.Wait(socket.Opening, seconds) : call.Return(Value.Nil, SocketErrors.Timeout);

    /// <summary>No script has the socket yet, so nobody else could close it after a cancellation.</summary>
    private static JitResult WaitForNew(SocketCall run, TcpSocket socket) =>
        run.Wait(new SocketWait([socket.Opening]) { Abandoned = socket.Dispose }, socket);

    private static JitResult ReturnNew(ExternCall call, TcpSocket socket, SocketError error)
    {
        if (error == SocketError.Success)
        {
            return call.Return(socket);
        }

        socket.Dispose();
        return SocketErrors.Report(call, error);
    }

    private static SocketError StartListening(TcpSocket socket, int backlog) => SocketErrors.Attempt(() =>
    {
        socket.Handle.Listen(backlog);
        socket.Role = SocketRole.Server;
    });

    private static bool CheckAddress(ExternCall call, int argument, out HostAndPort address)
    {
        address = default;
        if (!call.CheckString(argument, out LuaString? host) || !CheckPort(call, argument + 1, out int port))
        {
            return false;
        }

        address = new HostAndPort(host.ToString(), port);
        return true;
    }

    private static bool CheckPort(ExternCall call, int argument, out int port)
    {
        if (call.CheckInteger(argument, out long number) && number is < IPEndPoint.MinPort or > IPEndPoint.MaxPort)
        {
            call.ArgumentError(argument, "port out of range");
        }

        port = (int)number;
        return call.Leave == JitResult.Ok;
    }

    /// <summary>The system lowers a backlog to its own limit, which is thus the default.</summary>
    private static bool CheckBacklog(ExternCall call, int argument, out int backlog)
    {
        bool isValid = call.OptionalTruncated(argument, int.MaxValue, out long number);
        backlog = (int)Math.Clamp(number, 0, int.MaxValue);
        return isValid;
    }
}
