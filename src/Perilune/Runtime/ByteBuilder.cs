using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Runtime;

/// <summary>The text that a library function is putting together. An extern that leaves keeps it in a slot.</summary>
/// <remarks>
/// Appending never fails on the spot: a builder that could not grow drops the bytes and notes it in <see cref="HasFailed"/>, and
/// <see cref="Return"/> raises the error. A builder that an error abandons is simply garbage.
/// </remarks>
internal sealed class ByteBuilder : ExternState
{
    private const int FirstCapacity = 256;
    private const int MaxSpareCapacity = 1 << 20;

    private readonly GlobalState _state;
    private byte[] _bytes = new byte[FirstCapacity];

    /// <summary>The size that could not be had, or 0.</summary>
    private long _refused;

    private ByteBuilder(GlobalState state) => _state = state;

    public int Length { get; private set; }

    public bool HasFailed => _refused != 0;

    public Span<byte> Written => _bytes.AsSpan(0, Length);

    /// <summary>An empty builder: the state's spare one, unless a call in progress has that.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ByteBuilder Rent(GlobalState state)
    {
        ByteBuilder builder = state.SpareBuilder ?? new ByteBuilder(state);
        state.SpareBuilder = null;
        return builder;
    }

    /// <summary>Every buffer of the libraries whose size a script chooses comes from here. Null means <see cref="Refuse"/> it.</summary>
    public static byte[]? Allocate(GlobalState state, long length, long replaced = 0)
    {
        if (!state.TryAllocate(length, replaced) || length > state.MaxStringLength)
        {
            return null;
        }

        try
        {
            return LuaString.NewBuffer((int)length);
        }
        catch (OutOfMemoryException)
        {
            return null;
        }
    }

    /// <summary>Raises the error for a length that <see cref="Allocate"/> would not give.</summary>
    public static JitResult Refuse(ExternCall call, long length) =>
        length > call.State.MaxStringLength
            ? call.Error("resulting string too large")
            : call.Context.Raise(LuaString.From("not enough memory"u8));

    [MethodImpl(AggressiveInlining)]
    public void Append(byte value)
    {
        if (Length < _bytes.Length || Grow(1))
        {
            _bytes[Length++] = value;
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Append(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length <= _bytes.Length - Length || Grow(bytes.Length))
        {
            bytes.CopyTo(_bytes.AsSpan(Length));
            Length += bytes.Length;
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Append(LuaString text)
    {
        Span<byte> room = _bytes.AsSpan(Length);
        if (text.Length <= LuaString.HeadLength && room.Length >= LuaString.HeadLength)
        {
            // One store of the whole head; what lies past the text is overwritten later.
            MemoryMarshal.Write(room, in text.Head);
            Length += text.Length;
        }
        else
        {
            Append(text.Span);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Append(byte value, int count)
    {
        if (count > 0)
        {
            Fill(value, count);
        }
    }

    /// <summary>Appends a string or a number as <c>..</c> would. False for any other value.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool TryAppend(Value value)
    {
        if (value.IsString)
        {
            Append(value.String);
            return true;
        }

        if (value.IsNumber)
        {
            AppendNumber(value);
            return true;
        }

        return false;
    }

    public void AppendNumber(Value number)
    {
        if (NumberText.MaxLength <= _bytes.Length - Length || Grow(NumberText.MaxLength))
        {
            Length += NumberText.Format(number, _bytes.AsSpan(Length));
        }
    }

    /// <summary>Appends bytes that the caller must fill. The span is empty if the builder could not grow.</summary>
    [MethodImpl(AggressiveInlining)]
    public Span<byte> Extend(int count)
    {
        if (count > _bytes.Length - Length && !Grow(count))
        {
            return default;
        }

        Length += count;
        return _bytes.AsSpan(Length - count, count);
    }

    /// <summary>Says how long the whole text will be. A large one is then written once, into the buffer that its string keeps.</summary>
    public void Expect(long length)
    {
        if (length > MaxSpareCapacity)
        {
            MoveTo(length, length);
        }
    }

    /// <summary>For a long loop that cannot pause. False if the builder has failed, which it also does when the time is up.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool MayGoOn()
    {
        _refused = _state.MayGoOn() ? _refused : 1;
        return !HasFailed;
    }

    public void Truncate(int length) => Length = Math.Min(Length, length);

    /// <summary>Ends the extern with the text as its one result, or with the error, and gives the builder back.</summary>
    public JitResult Return(ExternCall call) => Finish(call) is { } text ? call.Return(text) : JitResult.Panic;

    /// <summary>Gives the text, and the builder back. Null, with the error raised, if there was no room for it.</summary>
    public LuaString? Finish(ExternCall call)
    {
        LuaString? text = null;
        if (HasFailed)
        {
            Refuse(call, _refused);
        }
        else if (Length <= LuaString.InlineLength)
        {
            text = LuaString.From(Written);
        }
        else if (Length == _bytes.Length && Length > MaxSpareCapacity)
        {
            text = LuaString.Adopt(_bytes);
        }
        else if (Allocate(_state, Length, replaced: _bytes.Length) is { } bytes)
        {
            Written.CopyTo(bytes);
            text = LuaString.Adopt(bytes);
        }
        else
        {
            Refuse(call, Length);
        }

        Release();
        return text;
    }

    /// <summary>Gives the builder back. The caller must not use it again.</summary>
    public void Release()
    {
        Length = 0;
        _refused = 0;
        if (_bytes.Length <= MaxSpareCapacity)
        {
            _state.SpareBuilder = this;
        }
    }

    public override void Trace(ITracer tracer) => tracer.Charge(_bytes.Length);

    /// <summary>.NET's own fill is never precompiled, so padding does without it.</summary>
    [MethodImpl(NoInlining)]
    private void Fill(byte value, int count)
    {
        Span<byte> bytes = Extend(count);
        if (bytes.Length > 16)
        {
            bytes.Fill(value);
            return;
        }

        foreach (ref byte place in bytes)
        {
            place = value;
        }
    }

    [MethodImpl(NoInlining)]
    private bool Grow(int extra)
    {
        long needed = (long)Length + extra;
        return MoveTo(HasFailed ? needed : Math.Max(needed, RoomyCapacity()), needed);
    }

    private bool MoveTo(long capacity, long needed)
    {
        if (HasFailed || Allocate(_state, capacity, replaced: _bytes.Length) is not { } larger)
        {
            _refused = Math.Max(_refused, needed);
            return false;
        }

        Written.CopyTo(larger);
        _bytes = larger;
        return true;
    }

    /// <summary>Spare room is not worth reaching the memory limit for.</summary>
    private long RoomyCapacity()
    {
        long doubled = Math.Min(2L * _bytes.Length, _state.MaxStringLength);
        return _state.Quota?.Affords(doubled, _bytes.Length) != false
            ? doubled
            : Math.Min(doubled, _bytes.Length + (_bytes.Length / 8L));
    }
}
