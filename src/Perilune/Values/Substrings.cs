using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Values;

/// <summary>Positions in strings as scripts give them: counted from 1, or from the end if negative.</summary>
internal static class Substrings
{
    /// <summary>The meaning of <c>string.sub</c>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static LuaString Sub(LuaString text, long first, long last)
    {
        long start = StartOffset(first, text.Length), end = EndOffset(last, text.Length);
        return start >= end ? LuaString.Empty : Slice(text, (int)start, (int)end);
    }

    /// <summary>The bytes between two offsets, which are in order and inside the text.</summary>
    [MethodImpl(AggressiveInlining)]
    public static LuaString Slice(LuaString text, int start, int end) =>
        end - start == 1 ? LuaString.FromByte(text.Span[start])
        : end - start == text.Length ? text
        : Copy(text, start, end - start);

    /// <summary>The offset of a range's first byte: never negative, but perhaps past the end.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long StartOffset(long position, int length) =>
        position > 0 ? position - 1 : position == 0 ? 0 : Math.Max(0, length + position);

    /// <summary>The offset after a range's last byte: never past the end, but perhaps negative.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long EndOffset(long position, int length) => position >= 0 ? Math.Min(position, length) : length + position + 1;

    private static LuaString Copy(LuaString text, int start, int length)
    {
        if (!Ssse3.IsSupported || length is 0 or > LuaString.HeadLength)
        {
            return text.Part(start, length);
        }

        // One shuffle moves the bytes down and clears the rest, where a copy would branch on the length.
        int block = Math.Max(0, Math.Min(start, text.Length - LuaString.HeadLength));
        Vector128<byte> source = block == 0
            ? Vector128.Create(text.Head.Low, text.Head.High).AsByte()
            : Vector128.Create(text.Span.Slice(block, LuaString.HeadLength));
        Vector128<sbyte> places = Vector128.Create(0x0706050403020100, 0x0F0E0D0C0B0A0908).AsSByte();
        Vector128<sbyte> picks =
            (places + Vector128.Create((sbyte)(start - block))) | Sse2.CompareGreaterThan(places, Vector128.Create((sbyte)(length - 1)));
        Vector128<ulong> head = Ssse3.Shuffle(source, picks.AsByte()).AsUInt64();
        return LuaString.FromHead(head.ToScalar(), head.GetElement(1), length);
    }
}
