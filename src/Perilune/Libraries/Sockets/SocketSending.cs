using System.Net.Sockets;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>client:send(data [, first [, last]])</c></summary>
/// <remarks>
/// A timeout must say exactly how much was sent. .NET has no wait for room to send, and does not tell how far a cancelled send
/// got. So the wait is an asynchronous send of the next byte alone, which either happens or does not.
/// </remarks>
internal static class SocketSending
{
    public static JitResult Send(ExternCall call)
    {
        var run = new SocketCall(call);
        if (!TcpSocket.Check(call, SocketRole.Client, out TcpSocket? socket) || !call.CheckString(2, out LuaString? data)
            || !call.OptionalTruncated(3, 1, out long first) || !call.OptionalTruncated(4, -1, out long last))
        {
            return JitResult.Panic;
        }

        var turn = run.State as Turn;
        if (turn is { NextByte.IsCompleted: false })
        {
            // A byte that is being recalled is settled promptly, and the result has to know which way.
            return turn.Wait(run, socket, turn.IsOver ? double.PositiveInfinity : run.TimeLeft(socket));
        }

        long end = Substrings.EndOffset(last, data.Length);
        long position = turn?.Position ?? Substrings.StartOffset(first, data.Length);
        SocketActivity? obstacle = turn is null ? FindObstacle(socket) : null;
        SocketError error = position >= end ? SocketError.Success
            : run.IsOutdated ? SocketError.OperationAborted
            : turn is { IsOver: true } ? SocketError.TimedOut
            : obstacle is not null ? SocketError.WouldBlock
            : Write(socket, data.Span[..(int)end], ref position);
        if (error == SocketError.WouldBlock && run.TimeLeft(socket) is > 0 and var seconds)
        {
            return obstacle is not null
                ? run.Wait(obstacle, seconds)
                : (turn ?? new Turn(socket)).SendByte(run, socket, data, position, seconds);
        }

        turn?.End();
        return error == SocketError.Success
            ? call.Return(position, Value.Nil, Value.Nil)
            : call.Return(Value.Nil, error == SocketError.WouldBlock ? SocketErrors.Timeout : SocketErrors.Describe(error), position);
    }

    /// <summary>What has to end before a send may start.</summary>
    public static SocketActivity? FindObstacle(TcpSocket socket) =>
        socket.IsClosed ? null
        : socket.IsOpening ? socket.Opening
        : socket.SendTurn.IsUnderWay ? socket.SendTurn
        : socket.Writing.IsUnderWay ? socket.Writing
        : null;

    /// <summary>Gives the system as much as it takes now.</summary>
    private static SocketError Write(TcpSocket socket, ReadOnlySpan<byte> data, ref long position)
    {
        SocketError error = socket.Connection is null ? SocketError.NotConnected : SocketError.Success;
        while (error == SocketError.Success && position < data.Length)
        {
            position += socket.Connection!.Send(data[(int)position..], SocketFlags.None, out error);
            socket.Note(error);
        }

        return error is SocketError.Success or SocketError.WouldBlock ? error : socket.TakeError(error);
    }

    /// <summary>A send that has had to wait for room. Until it is over, other fibers' sends wait behind it.</summary>
    private sealed class Turn : ExternState
    {
        private readonly TaskCompletionSource _over = new();
        private Action? _recall;
        private long _position;

        public Turn(TcpSocket socket) => socket.SendTurn.Begin(_over.Task);

        public Task<int>? NextByte { get; private set; }

        public bool IsOver => _over.Task.IsCompleted;

        public JitResult SendByte(SocketCall run, TcpSocket socket, LuaString data, long position, double seconds)
        {
            var cancellation = new CancellationTokenSource();
            (_position, _recall) = (position, cancellation.Cancel);
            NextByte = socket.Connection!.SendAsync(data.Memory.Slice((int)position, 1), SocketFlags.None, cancellation.Token).AsTask();
            socket.BeginWrite(NextByte);
            return Wait(run, socket, seconds);
        }

        public JitResult Wait(SocketCall run, TcpSocket socket, double seconds) =>
            run.Wait(new SocketWait([socket.Writing]) { Timeout = seconds, Abandoned = End }, this);

        /// <summary>Where the data goes on, once the byte is settled.</summary>
        public long Position => _position + (NextByte is { IsCompletedSuccessfully: true } ? NextByte.Result : 0);

        public void End()
        {
            _recall?.Invoke();
            _over.TrySetResult();
        }
    }
}
