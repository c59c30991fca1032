using System.Net.Sockets;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>client:receive([pattern [, prefix]])</c></summary>
/// <remarks>Bytes leave the socket's buffer only in the run that returns them, so a cancelled fiber takes none with it.</remarks>
internal static class SocketReceiving
{
    // The patterns other than a number of bytes.
    private const long Line = -1;
    private const long Everything = -2;

    public static JitResult Receive(ExternCall call)
    {
        var run = new SocketCall(call);
        if (!TcpSocket.Check(call, SocketRole.Client, out TcpSocket? socket) || !CheckPattern(call, out long pattern)
            || !call.OptionalString(3, out LuaString? prefix))
        {
            return JitResult.Panic;
        }

        prefix ??= LuaString.Empty;
        if (run.IsOutdated)
        {
            return call.Return(Value.Nil, SocketErrors.Closed, prefix);
        }

        ReceiveBuffer buffer = socket.Received;
        long wanted = Math.Max(0, pattern - prefix.Length);

        // Asking for nothing at all waits for a byte and leaves it, which is how scripts test a connection.
        long needed = pattern == 0 && prefix.Length == 0 ? 1 : wanted;
        for (bool hasRead = false; ; hasRead = true)
        {
            int length = pattern == Line ? buffer.FindLine() : pattern != Everything && needed <= buffer.Count ? (int)wanted : -1;
            if (length >= 0)
            {
                return Finish(call, buffer, length, pattern, prefix, null);
            }

            if (hasRead && call.Context.Interrupted)
            {
                return run.Pause();
            }

            SocketError error = Read(call.State, socket);
            if (error == SocketError.Success)
            {
                continue;
            }

            if (error == SocketError.NoBufferSpaceAvailable)
            {
                return ByteBuilder.Refuse(call, buffer.Count + 1L);
            }

            bool mayBeWhole = error == SocketError.Shutdown && pattern == Everything && buffer.Count > 0;
            SocketActivity? witness = mayBeWhole ? socket.FindWitness() : null;
            if (error == SocketError.WouldBlock || witness is not null)
            {
                return run.TimeLeft(socket) is > 0 and var seconds
                    ? run.Wait(witness ?? (socket.IsOpening ? socket.Opening : socket.WatchForInput()), seconds)
                    : Finish(call, buffer, buffer.Count, pattern, prefix, SocketErrors.Timeout);
            }

            LuaString? reason = mayBeWhole && !socket.IsBroken ? null : SocketErrors.Describe(socket.TakeError(error));
            return Finish(call, buffer, buffer.Count, pattern, prefix, reason);
        }
    }

    /// <summary>Moves at least one byte from the system to the buffer, or says why not.</summary>
    private static SocketError Read(GlobalState state, TcpSocket socket)
    {
        if (socket.Connection is not { } connection)
        {
            return socket.IsOpening ? SocketError.WouldBlock : SocketError.NotConnected;
        }

        Span<byte> room = socket.Received.MakeRoom(state);
        if (room.IsEmpty)
        {
            return SocketError.NoBufferSpaceAvailable;
        }

        int count = connection.Receive(room, SocketFlags.None, out SocketError error);
        socket.Received.Add(count);
        socket.Note(error);
        return error == SocketError.Success && count == 0 ? SocketError.Shutdown : error;
    }

    private static JitResult Finish(ExternCall call, ReceiveBuffer buffer, int length, long pattern, LuaString prefix, LuaString? failure)
    {
        ReadOnlySpan<byte> bytes = buffer.Waiting[..length];
        bytes = pattern == Line ? bytes.TrimEnd("\r\n"u8) : bytes;
        ByteBuilder builder = ByteBuilder.Rent(call.State);
        builder.Append(prefix);

        // LuaSocket drops every carriage return of a line, not just the last.
        while (pattern == Line && bytes.IndexOf((byte)'\r') is >= 0 and var index)
        {
            builder.Append(bytes[..index]);
            bytes = bytes[(index + 1)..];
        }

        builder.Append(bytes);
        if (builder.Finish(call) is not { } text)
        {
            return JitResult.Panic;
        }

        buffer.Drop(length);
        return failure is null ? call.Return(text, Value.Nil, Value.Nil) : call.Return(Value.Nil, failure, text);
    }

    private static bool CheckPattern(ExternCall call, out long pattern)
    {
        Value given = call[2];
        ReadOnlySpan<byte> name = given.IsString ? given.String.Span : [];
        pattern = name.StartsWith("*a"u8) ? Everything : Line;
        if (given.IsNil || pattern == Everything || name.StartsWith("*l"u8))
        {
            return true;
        }

        if (Arithmetic.ToNumber(given) is { IsNil: false, Number: >= 0 and var count })
        {
            pattern = (long)Math.Min(count, long.MaxValue / 2);
            return true;
        }

        call.ArgumentError(2, "invalid receive pattern");
        return false;
    }
}
