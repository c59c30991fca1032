using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Libraries;

/// <summary>A set of bytes in 256 bits, laid out so that a few vector instructions test 16 bytes of text.</summary>
/// <remarks>A byte's low four bits choose a column, its top bit one of two rows of columns, and the rest a bit in the column.</remarks>
[InlineArray(2 * Block)]
internal struct ByteSet
{
    private const int Block = 16;

    private byte _column;

    public static ByteSet All => ~default(ByteSet);

    public readonly bool IsEmpty => (Low | High) == Vector128<byte>.Zero;

    private readonly Vector128<byte> Low { [MethodImpl(AggressiveInlining)] get => Vector128.Create<byte>(this[..Block]); }

    private readonly Vector128<byte> High { [MethodImpl(AggressiveInlining)] get => Vector128.Create<byte>(this[Block..]); }

    public static ByteSet operator ~(in ByteSet set) => From(~set.Low, ~set.High);

    public static ByteSet operator |(in ByteSet left, in ByteSet right) => From(left.Low | right.Low, left.High | right.High);

    public static ByteSet operator &(in ByteSet left, in ByteSet right) => From(left.Low & right.Low, left.High & right.High);

    public static ByteSet Of(params ReadOnlySpan<byte> members)
    {
        ByteSet set = default;
        foreach (byte member in members)
        {
            set[ColumnOf(member)] |= (byte)(1 << BitOf(member));
        }

        return set;
    }

    /// <summary>The bytes from one to another, both included.</summary>
    public static ByteSet Range(int first, int last) => Below(last + 1) & ~Below(first);

    [MethodImpl(AggressiveInlining)]
    public readonly bool Contains(byte value) => ((this[ColumnOf(value)] >> BitOf(value)) & 1) != 0;

    /// <summary>The first offset from <paramref name="position"/> up to <paramref name="end"/> whose byte is no member, or else the end.</summary>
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
    private static int ColumnOf(byte value) => (value & 15) | ((value >> 3) & 16);

    [MethodImpl(AggressiveInlining)]
    private static int BitOf(byte value) => (value >> 4) & 7;

    private static ByteSet From(Vector128<byte> low, Vector128<byte> high)
    {
        ByteSet set = default;
        low.CopyTo(set[..Block]);
        high.CopyTo(set[Block..]);
        return set;
    }

    private static ByteSet Below(int limit)
    {
        ByteSet set = default;
        for (int column = 0; column < Block; column++)
        {
            int bits = (1 << ((limit - column + 15) >> 4)) - 1;
            (set[column], set[Block + column]) = ((byte)bits, (byte)(bits >> 8));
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
