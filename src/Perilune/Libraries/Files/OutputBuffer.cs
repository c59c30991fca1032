using System.Runtime.CompilerServices;

namespace Perilune.Libraries;

/// <summary>The modes of <c>setvbuf</c>, in the order of their names.</summary>
internal enum Buffering
{
    None,
    Full,
    Line,
}

/// <summary>The bytes on their way to a stream. Those that the stream refuses are dropped, as in C, and the error is returned.</summary>
internal sealed class OutputBuffer(Stream stream, Buffering buffering)
{
    private const int Size = 16 * 1024;
    private const int FirstSize = 256;

    private byte[] _bytes = [];
    private int _count;

    public Buffering Buffering { get; set; } = buffering;

    public bool IsEmpty => _count == 0;

    public int Capacity => _bytes.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SystemError Append(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.TryCopyTo(_bytes.AsSpan(_count)))
        {
            return AppendWithoutRoom(bytes);
        }

        _count += bytes.Length;
        return SystemError.None;
    }

    /// <summary>Ends one call of <c>write</c>, so that its pieces reach an unbuffered stream together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SystemError Commit() =>
        Buffering == Buffering.Full || (Buffering == Buffering.Line && !_bytes.AsSpan(0, _count).Contains((byte)'\n'))
            ? SystemError.None
            : Flush();

    public SystemError Flush()
    {
        int count = _count;
        _count = 0;
        return count == 0 ? SystemError.None : Send(_bytes.AsSpan(0, count));
    }

    private SystemError AppendWithoutRoom(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > Size - _count && Flush() is var error and not SystemError.None)
        {
            return error;
        }

        if (bytes.Length >= Size)
        {
            return Send(bytes);
        }

        if (_bytes.Length < Size)
        {
            Array.Resize(ref _bytes, _count + bytes.Length <= FirstSize ? FirstSize : Size);
        }

        return Append(bytes);
    }

    private SystemError Send(ReadOnlySpan<byte> bytes)
    {
        try
        {
            stream.Write(bytes);
            stream.Flush();
            return SystemError.None;
        }
        catch (Exception exception) when (SystemErrors.IsFailure(exception))
        {
            return SystemErrors.Of(exception);
        }
    }
}
