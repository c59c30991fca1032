using System.Runtime.CompilerServices;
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
        : LuaString.From(text.Span[start..end]);

    /// <summary>The offset of a range's first byte: never negative, but perhaps past the end.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long StartOffset(long position, int length) => position > 0 ? position - 1 : position == 0 ? 0 : Math.Max(0, length + position);

    /// <summary>The offset after a range's last byte: never past the end, but perhaps negative.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long EndOffset(long position, int length) => position >= 0 ? Math.Min(position, length) : length + position + 1;
}
