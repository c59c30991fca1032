using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The bytes that have been read from a stream, and that no script has taken yet.</summary>
/// <remarks>
/// A format takes nothing until all of it is here, and the buffer grows to hold it. So a read that has to wait keeps no state
/// of its own: it starts again when more has arrived. If its fiber is cancelled meanwhile, the next reader gets every byte.
/// </remarks>
internal sealed class InputBuffer(Stream stream)
{
    private const int Size = 8 * 1024;

    private byte[] _bytes = [];
    private int _start;
    private int _end;

    /// <summary>How many of the unread bytes are known to hold no line feed.</summary>
    private int _searched;

    /// <summary>Where an asynchronous read puts its bytes, since the buffer may move meanwhile.</summary>
    private byte[]? _incoming;
    private Task<int>? _arrival;

    /// <summary>How <see cref="FillToEnd"/> ended, as an error's number. A terminal reports its end only once.</summary>
    private int? _ending;

    public ReadOnlySpan<byte> Unread => _bytes.AsSpan(_start, _end - _start);

    /// <summary>Whether a read may take more from the stream than its format needs.</summary>
    public bool ReadsAhead { get; set; } = true;

    public int Capacity => _bytes.Length;

    public void Skip(int count)
    {
        _start += count;
        _searched = 0;
        if (_start == _end && _bytes.Length > Size * 16)
        {
            (_bytes, _start, _end) = ([], 0, 0);
        }
    }

    public LuaString Take(int count)
    {
        LuaString text = LuaString.From(_bytes.AsSpan(_start, count));
        Skip(count);
        return text;
    }

    /// <summary>Takes a line, if its end is here.</summary>
    public LuaString? TakeLine(bool keepsEnd)
    {
        int found = Unread[_searched..].IndexOf((byte)'\n');
        if (found < 0)
        {
            _searched = _end - _start;
            return null;
        }

        int length = _searched + found + 1;
        LuaString line = LuaString.From(_bytes.AsSpan(_start, keepsEnd ? length : length - 1));
        Skip(length);
        return line;
    }

    /// <summary>Prepares for <see cref="Fill"/>. False if the unread bytes are already as many as the state allows in a string.</summary>
    public bool MakeRoom(GlobalState state)
    {
        int length = _end - _start;
        if (_bytes.Length - _end >= Size)
        {
            return true;
        }

        long size = Math.Max(Math.Min(2L * (length + Size), state.MaxStringLength), (long)length + Size);
        bool isLargeEnough = _bytes.Length >= size || _bytes.Length - length >= Math.Max(Size, length);
        if ((isLargeEnough ? _bytes : ByteBuilder.Allocate(state, size, _bytes.Length)) is not { } target)
        {
            return false;
        }

        Unread.CopyTo(target);
        (_bytes, _start, _end) = (target, 0, length);
        return true;
    }

    /// <summary>
    /// Reads once from the stream, and says whether that is at its end. Where the bytes have to be waited for, it gives a task
    /// instead, and is to be called again after that. <paramref name="needed"/> is how many more bytes the reader is sure to take.
    /// </summary>
    public Task? Fill(out bool isAtEnd, out SystemError error, long needed = long.MaxValue)
    {
        (isAtEnd, error) = (_ending == 0, (SystemError)_ending.GetValueOrDefault());
        if (_ending is not null)
        {
            _ending = null;
            return null;
        }

        try
        {
            int room = (int)Math.Min(_bytes.Length - _end, ReadsAhead ? long.MaxValue : needed);
            int? count = stream.CanSeek ? stream.Read(_bytes.AsSpan(_end, room)) : Receive(Math.Min(room, Size));
            _end += count.GetValueOrDefault();
            isAtEnd = count == 0;
        }
        catch (Exception exception) when (SystemErrors.IsFailure(exception))
        {
            error = SystemErrors.Of(exception);
        }

        return _arrival;
    }

    /// <summary>
    /// Reads on until the end or a failure, which the next <see cref="Fill"/> reports. Gives a task if it has to wait first.
    /// </summary>
    public Task? FillToEnd(GlobalState state)
    {
        while (_ending is null && MakeRoom(state))
        {
            if (Fill(out bool isAtEnd, out SystemError error) is { } arrival)
            {
                return arrival;
            }

            _ending = isAtEnd || error != SystemError.None ? (int)error : null;
        }

        return null;
    }

    private int? Receive(int room)
    {
        _incoming ??= new byte[Size];
        Task<int> arrival = _arrival ?? stream.ReadAsync(_incoming.AsMemory(0, room)).AsTask();
        _arrival = arrival.IsCompleted ? null : arrival;
        if (_arrival is not null)
        {
            return null;
        }

        int count = arrival.GetAwaiter().GetResult();
        _incoming.AsSpan(0, count).CopyTo(_bytes.AsSpan(_end));
        return count;
    }
}
