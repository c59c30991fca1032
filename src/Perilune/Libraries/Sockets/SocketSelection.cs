using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>socket.select(readers, writers [, timeout])</c>: the sockets that one call watches.</summary>
internal sealed class SocketSelection(List<TcpSocket> readers, List<TcpSocket> writers) : ExternState
{
    /// <summary>.NET cannot wait for room to send without sending, so a full socket is looked at again after so many seconds.</summary>
    private const double FullSocketInterval = 0.005;

    /// <summary>The clock is read before .NET loads and starts its sockets, or a process's first call would wake that much late.</summary>
    public static JitResult Select(ExternCall call) => Select(call, call.Machine.Scheduler.Clock.GetTimestamp());

    /// <summary>Whether an operation would not have to wait. One that would fail does not.</summary>
    public static bool Poll(Socket handle, SelectMode mode)
    {
        bool isReady = true;
        SocketErrors.Attempt(() => isReady = handle.Poll(0, mode));
        return isReady;
    }

    public override void Trace(ITracer tracer)
    {
        foreach (TcpSocket socket in readers.Concat(writers))
        {
            tracer.Reach(socket);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static JitResult Select(ExternCall call, long began)
    {
        var run = new SocketCall(call, began);
        double limit = -1;
        if (!call[3].IsNil && !FiberLibrary.CheckSeconds(call, 3, out limit))
        {
            return JitResult.Panic;
        }

        return run.State is SocketSelection selection ? selection.Look(call, run, limit)
            : ReadList(call, 1) is { } readers
                && ReadList(call, 2) is { } writers ? new SocketSelection(readers, writers).Look(call, run, limit)
            : JitResult.Panic;
    }

    /// <summary>
    /// Leaves out sockets that are closed already, as LuaSocket does. One that is closed during the wait counts as ready.
    /// </summary>
    private static List<TcpSocket>? ReadList(ExternCall call, int argument)
    {
        List<TcpSocket> sockets = [];
        if (call[argument].IsNil)
        {
            return sockets;
        }

        if (!call.CheckTable(argument, out Table? list))
        {
            return null;
        }

        for (long i = 1; list.Get(i) is { IsNil: false } item; i++)
        {
            if (!item.Is(out TcpSocket? socket))
            {
                call.ArgumentError(argument, $"list of sockets expected, got a {item.TypeName} in it");
                return null;
            }

            if (!socket.IsClosed && socket.Role != SocketRole.Master)
            {
                sockets.Add(socket);
            }
        }

        return sockets;
    }

    private static bool IsReady(TcpSocket socket, SelectMode mode)
    {
        socket.Settle();
        return socket.IsClosed || (socket.Role, mode) switch
        {
            (SocketRole.Server, SelectMode.SelectWrite) => false,
            (SocketRole.Server, _) => socket.IsOpening ? !socket.Opening.IsUnderWay : Poll(socket.Handle, mode),
            _ when socket.Connection is null => !socket.IsOpening,
            (_, SelectMode.SelectWrite) => SocketSending.FindObstacle(socket) is null && Poll(socket.Connection, mode),
            _ => socket.Received.Count > 0 || Poll(socket.Connection, mode),
        };
    }

    /// <summary>Makes a list in which each socket is also a key for its index. True if it is not empty.</summary>
    private static bool ListReady(GlobalState state, List<TcpSocket> sockets, SelectMode mode, out Table ready)
    {
        ready = state.NewTable();
        long count = 0;
        foreach (TcpSocket socket in sockets)
        {
            if (IsReady(socket, mode) && ready.Get(socket).IsNil)
            {
                ready.Set(++count, socket);
                ready.Set(socket, count);
            }
        }

        return count > 0;
    }

    private static SocketActivity WatchForInput(TcpSocket socket)
    {
        if (socket.Role == SocketRole.Server && !socket.IsOpening)
        {
            socket.BeginAccept();
        }

        return socket.Connection is null ? socket.Opening : socket.WatchForInput();
    }

    private JitResult Look(ExternCall call, SocketCall run, double limit)
    {
        if (ListReady(call.State, readers, SelectMode.SelectRead, out Table readable) | ListReady(call.State, writers,
            SelectMode.SelectWrite, out Table writable))
        {
            return call.Return(readable, writable);
        }

        if (run.TimeLeft(limit) <= 0)
        {
            return call.Return(readable, writable, SocketErrors.Timeout);
        }

        List<SocketActivity> activities = readers.ConvertAll(WatchForInput);
        double seconds = Math.Max(run.TimeLeft(limit), 0);
        foreach (TcpSocket socket in writers)
        {
            if (socket.Role == SocketRole.Client && socket.IsOpening)
            {
                activities.Add(socket.Opening);
            }
            else
            {
                seconds = Math.Min(seconds, FullSocketInterval);
            }
        }

        return run.Wait(new SocketWait([.. activities]) { Timeout = seconds }, this);
    }
}
