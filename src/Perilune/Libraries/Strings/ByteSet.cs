using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Libraries;

/// <summary>A set of bytes in 256 bits, laid out so that a few vector instructions test 16 bytes of text.</summary>
/// <remarks>A byte's low four bits choose a column, its top bit one of two rows of columns, and the rest a bit in the column.</remarks>
[InlineArray(4)]
internal struct ByteSet
{
    private const int Block = 16;

    /// <summary>Eight columns, the first in the lowest bits.</summary>
    private ulong _columns;

    public static ByteSet All => ~default(ByteSet);

    public readonly bool IsEmpty => (this[0] | this[1] | this[2] | this[3]) == 0;

    private readonly Vector128<byte> Low { [MethodImpl(AggressiveInlining)] get => Vector128.Create(this[0], this[1]).AsByte(); }

    private readonly Vector128<byte> High { [MethodImpl(AggressiveInlining)] get => Vector128.Create(this[2], this[3]).AsByte(); }

    public static ByteSet operator ~(in ByteSet set) => From(~set[0], ~set[1], ~set[2], ~set[3]);

    public static ByteSet operator |(in ByteSet left, in ByteSet right) =>
        From(left[0] | right[0], left[1] | right[1], left[2] | right[2], left[3] | right[3]);

    public static ByteSet operator &(in ByteSet left, in ByteSet right) =>
        From(left[0] & right[0], left[1] & right[1], left[2] & right[2], left[3] & right[3]);

    public static ByteSet Of(params ReadOnlySpan<byte> members)
    {
        ByteSet set = default;
        foreach (byte member in members)
        {
            set[WordOf(member)] |= 1UL << BitOf(member);
        }

        return set;
    }

    /// <summary>The bytes from one to another, both included.</summary>
    public static ByteSet Range(int first, int last) => Below(last + 1) & ~Below(first);

    [MethodImpl(AggressiveInlining)]
    public readonly bool Contains(byte value) => ((this[WordOf(value)] >> BitOf(value)) & 1) != 0;

    /// <summary>
    /// The first offset from <paramref name="position"/> up to <paramref name="end"/> whose byte is no member, or else the end.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public readonly int Skip(LuaString text, int position, int end)
    {
        Vector128<byte> low = Low, high = High;
        if (end <= Block)
        {
            uint outsiders = Outsiders(low, high, Vector128.Create(text.Head.Low, text.Head.High).AsByte()) | (1u << end);
            return position + BitOperations.TrailingZeroCount(outsiders >> position);
        }

        // The last block overlaps the one before it, so there is no loop over single bytes.
        for (ReadOnlySpan<byte> bytes = text.Span; ; position += Block)
        {
            int start = Math.Min(position, end - Block);
            uint outsiders = Outsiders(low, high, Vector128.Create(bytes.Slice(start, Block))) >> (position - start);
            if (outsiders != 0)
            {
                return position + BitOperations.TrailingZeroCount(outsiders);
            }

            if (start == end - Block)
            {
                return end;
            }
        }
    }

    /// <summary>The last offset from <paramref name="floor"/> up to <paramref name="end"/> whose byte is a member, or else -1.</summary>
    public readonly int FindLast(ReadOnlySpan<byte> bytes, int floor, int end)
    {
        for (; end - floor >= Block; end -= Block)
        {
            uint members = Outsiders(Low, High, Vector128.Create(bytes.Slice(end - Block, Block))) ^ ushort.MaxValue;
            if (members != 0)
            {
                return end - Block + BitOperations.Log2(members);
            }
        }

        while (--end >= floor)
        {
            if (Contains(bytes[end]))
            {
                return end;
            }
        }

        return -1;
    }

    [MethodImpl(AggressiveInlining)]
    private static int WordOf(byte value) => ((value >> 3) & 1) | ((value >> 6) & 2);

    [MethodImpl(AggressiveInlining)]
    private static int BitOf(byte value) => ((value & 7) << 3) | ((value >> 4) & 7);

    private static ByteSet From(ulong first, ulong second, ulong third, ulong fourth)
    {
        ByteSet set = default;
        (set[0], set[1], set[2], set[3]) = (first, second, third, fourth);
        return set;
    }

    private static ByteSet Below(int limit)
    {
        ByteSet set = default;
        for (int column = 0; column < Block; column++)
        {
            ulong bits = (1UL << ((limit - column + 15) >> 4)) - 1;
            set[column / 8] |= (bits & 0xFF) << (8 * (column % 8));
            set[2 + (column / 8)] |= (bits >> 8) << (8 * (column % 8));
        }

        return set;
    }

    /// <summary>A bit for each of the 16 bytes that is no member.</summary>
    [MethodImpl(AggressiveInlining)]
    private static uint Outsiders(Vector128<byte> low, Vector128<byte> high, Vector128<byte> text)
    {
        Vector128<byte> nibble = Vector128.Create((byte)15), columns = text & nibble;
        Vector128<byte> isHigh = Vector128.LessThan(text.AsSByte(), Vector128<sbyte>.Zero).AsByte();
        Vector128<byte> bits = LookUp(Vector128.Create(0x8040201008040201).AsByte(), (text.AsUInt16() >> 4).AsByte() & nibble);
        Vector128<byte> found = Vector128.ConditionalSelect(isHigh, LookUp(high, columns), LookUp(low, columns)) & bits;
        return Vector128.Equals(found, Vector128<byte>.Zero).ExtractMostSignificantBits();
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector128<byte> LookUp(Vector128<byte> table, Vector128<byte> indexes) =>
        Ssse3.IsSupported ? Ssse3.Shuffle(table, indexes) : Vector128.Shuffle(table, indexes);
}
