using System.Numerics;
using System.Text;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>utf8</c> library. A lax function accepts surrogates, and the sequences of up to six bytes that reach 2^31.</summary>
internal static class Utf8Library
{
    private const string InvalidCode = "invalid UTF-8 code";

    /// <summary>The bytes walked between two looks at the interrupt flag.</summary>
    private const int Stride = 1 << 16;

    private static readonly LuaString CharacterPattern = LuaString.Literal(Encoding.Latin1.GetBytes("[\0-\x7F\xC2-\xFD][\x80-\xBF]*"));
    private static readonly Extern StrictStep = new(static call => NextCode(call, isLax: false));
    private static readonly Extern LaxStep = new(static call => NextCode(call, isLax: true));

    private static readonly FieldSet Functions = new FieldSet()
        .Add("char"u8, Characters)
        .Add("codepoint"u8, CodePoints)
        .Add("codes"u8, Codes)
        .Add("len"u8, Length)
        .Add("offset"u8, Offset)
        .Add("charpattern"u8, CharacterPattern);

    public static Table Open(HostAccess host) => Functions.NewTable(host);

    private static JitResult Characters(ExternCall call)
    {
        var text = ByteBuilder.Rent(call.State);
        Span<byte> room = stackalloc byte[Utf8Sequence.MaxLength];
        for (int argument = 1; argument <= call.Count; argument++)
        {
            if (!call.CheckInteger(argument, out long code))
            {
                return JitResult.Panic;
            }

            if ((ulong)code > int.MaxValue)
            {
                return call.ArgumentError(argument, "value out of range");
            }

            text.Append(Utf8Sequence.Encode((uint)code, room));
        }

        return text.Return(call);
    }

    private static JitResult CodePoints(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? text) || !CheckPosition(call, 2, text, 1, out long first)
            || !CheckPosition(call, 3, text, first, out long last))
        {
            return JitResult.Panic;
        }

        if (first < 1 || last > text.Length)
        {
            return call.ArgumentError(first < 1 ? 2 : 3, "out of bounds");
        }

        if (!call.Reserve(Math.Max(0, last - first + 1)))
        {
            return call.Error("stack overflow (string slice too long)");
        }

        bool isLax = call[4].IsTruthy;
        int count = 0;
        for (long offset = first - 1; offset < last;)
        {
            int size = Decode(text.Span[(int)offset..], isLax, out uint code);
            if (size == 0)
            {
                return call.Error(InvalidCode);
            }

            call.Slot(count++).SetInteger(code);
            offset += size;
        }

        return call.ReturnSlots(count);
    }

    private static JitResult Length(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? text) || !CheckPosition(call, 2, text, 1, out long first)
            || !CheckPosition(call, 3, text, text.Length, out long last))
        {
            return JitResult.Panic;
        }

        if (first < 1 || first > text.Length + 1)
        {
            return call.ArgumentError(2, "initial position out of bounds");
        }

        if (last > text.Length)
        {
            return call.ArgumentError(3, "final position out of bounds");
        }

        (int offset, long count) = call.Step == 0 ? ((int)first - 1, 0) : Restore(call);
        bool isLax = call[4].IsTruthy;
        while (offset < last)
        {
            int end = (int)Math.Min(last, (long)offset + Stride);
            if (Ascii.IsValid(text.Span[offset..end]))
            {
                (count, offset) = (count + end - offset, end);
            }

            for (int size; offset < end; offset += size, count++)
            {
                if ((size = Decode(text.Span[offset..], isLax, out _)) == 0)
                {
                    return call.Return(Value.Nil, offset + 1);
                }
            }

            if (call.Context.Interrupted)
            {
                return Pause(call, offset, count);
            }
        }

        return call.Return(count);
    }

    private static JitResult Offset(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? text) || !call.CheckInteger(2, out long wanted)
            || !CheckPosition(call, 3, text, wanted >= 0 ? 1 : text.Length + 1, out long position))
        {
            return JitResult.Panic;
        }

        if (position < 1 || position > text.Length + 1)
        {
            return call.ArgumentError(3, "position out of bounds");
        }

        ReadOnlySpan<byte> bytes = text.Span;
        int offset = (int)position - 1;
        if (wanted == 0)
        {
            return call.Return(IsContinuation(bytes, offset)
                ? Math.Max(0, bytes[..offset].LastIndexOfAnyExceptInRange((byte)0x80, (byte)0xBF)) + 1
                : position);
        }

        if (IsContinuation(bytes, offset))
        {
            return call.Error("initial position is a continuation byte");
        }

        // The first character is the one at the position, so going forwards takes one move fewer. Both ends count as starts.
        int direction = wanted > 0 ? 1 : -1, limit = wanted > 0 ? bytes.Length : 0;
        (offset, long moves) = call.Step == 0 ? (offset, wanted > 0 ? wanted - 1 : wanted) : Restore(call);
        while (moves != 0 && offset != limit)
        {
            offset += direction;
            moves -= offset == 0 || !IsContinuation(bytes, offset) ? direction : 0;
            if (offset % Stride == 0 && call.Context.Interrupted)
            {
                return Pause(call, offset, moves);
            }
        }

        return moves == 0 ? call.Return(offset + 1) : call.Return(Value.Nil);
    }

    private static JitResult Codes(ExternCall call) =>
        !call.CheckString(1, out LuaString? text) ? JitResult.Panic
        : IsContinuation(text.Span, 0) ? call.ArgumentError(1, InvalidCode)
        : call.Return(call[2].IsTruthy ? LaxStep : StrictStep, text, 0L);

    /// <summary>
    /// The control value is the position of the previous character, so as an offset it is just past that one's first byte.
    /// </summary>
    private static JitResult NextCode(ExternCall call, bool isLax)
    {
        if (!call.CheckString(1, out LuaString? text))
        {
            return JitResult.Panic;
        }

        ReadOnlySpan<byte> bytes = text.Span;
        int offset = Numbers.TryToInteger(Arithmetic.ToNumber(call[2]), out long previous)
            ? (int)Math.Min((ulong)previous, (ulong)bytes.Length)
            : 0;
        while (IsContinuation(bytes, offset))
        {
            offset++;
        }

        if (offset == bytes.Length)
        {
            return call.Return();
        }

        int size = Decode(bytes[offset..], isLax, out uint code);
        return size == 0 || IsContinuation(bytes, offset + size) ? call.Error(InvalidCode) : call.Return(offset + 1, (long)code);
    }

    /// <summary>A position counted from 1; it is 0 if it lies before the text.</summary>
    private static bool CheckPosition(ExternCall call, int argument, LuaString text, long fallback, out long position)
    {
        bool isValid = call.OptionalInteger(argument, fallback, out position);
        position = position >= 0 ? position : Math.Max(0, text.Length + position + 1);
        return isValid;
    }

    private static JitResult Pause(ExternCall call, int offset, long count)
    {
        (call.Slot(call.Count + 1), call.Slot(call.Count + 2)) = (offset, count);
        return call.Pause(1, call.Count + 3);
    }

    private static (int Offset, long Count) Restore(ExternCall call) =>
        ((int)call.Slot(call.Count + 1).Integer, call.Slot(call.Count + 2).Integer);

    private static bool IsContinuation(ReadOnlySpan<byte> bytes, int offset) =>
        (uint)offset < (uint)bytes.Length && (bytes[offset] & 0xC0) == 0x80;

    /// <summary>The size of the sequence that the bytes start with, or 0 if it is invalid or longer than it need be.</summary>
    private static int Decode(ReadOnlySpan<byte> bytes, bool isLax, out uint code)
    {
        code = bytes[0];
        if (code < 0x80)
        {
            return 1;
        }

        int size = BitOperations.LeadingZeroCount(~(code << 24));
        if (size is < 2 or > 6)
        {
            return 0;
        }

        code &= 0x7Fu >> size;
        for (int i = 1; i < size; i++)
        {
            if (!IsContinuation(bytes, i))
            {
                return 0;
            }

            code = (code << 6) | (bytes[i] & 0x3Fu);
        }

        return Utf8Sequence.LengthOf(code) == size && (isLax || Rune.IsValid(code)) ? size : 0;
    }
}
