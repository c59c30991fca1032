using Perilune.Runtime;

namespace Perilune.Libraries;

/// <summary>Bytes that have arrived on a socket, and that no script has been given yet.</summary>
internal sealed class ReceiveBuffer
{
    private const int FirstCapacity = 4096;
    private const int MaxIdleCapacity = 64 * 1024;

    private byte[] _bytes = [];
    private int _start;
    private int _end;

    /// <summary>How many of the waiting bytes are known to hold no line feed, so that a long line is searched once.</summary>
    private int _searched;

    public int Count => _end - _start;

    public int Capacity => _bytes.Length;

    public ReadOnlySpan<byte> Waiting => _bytes.AsSpan(_start, Count);

    /// <summary>The length of the first line with its line feed; -1 if it has not ended.</summary>
    public int FindLine()
    {
        int found = Waiting[_searched..].IndexOf((byte)'\n');
        _searched = found < 0 ? Count : _searched + found;
        return found < 0 ? -1 : _searched + 1;
    }

    /// <summary>Room for more bytes; empty if the state allows no more. It grows with what arrives, never with what is asked for.</summary>
    public Span<byte> MakeRoom(GlobalState state)
    {
        if (_end == _bytes.Length)
        {
            long capacity = Math.Min(Math.Max(2L * Count, FirstCapacity), state.MaxStringLength);
            if ((capacity <= _bytes.Length ? _bytes : ByteBuilder.Allocate(state, capacity, _bytes.Length)) is not { } bytes)
            {
                return [];
            }

            Waiting.CopyTo(bytes);
            (_bytes, _start, _end) = (bytes, 0, Count);
        }

        return _bytes.AsSpan(_end);
    }

    /// <summary>Counts bytes that were put in the room.</summary>
    public void Add(int count) => _end += count;

    public void Drop(int count)
    {
        _start += count;
        _searched = Math.Max(0, _searched - count);
        if (_start == _end)
        {
            (_start, _end) = (0, 0);
            _bytes = _bytes.Length > MaxIdleCapacity ? [] : _bytes;
        }
    }
}
