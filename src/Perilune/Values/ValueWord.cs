using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Values;

/// <summary>An element of a packed array: nil, a boolean, a 48-bit integer or a float, NaN-boxed in 8 bytes.</summary>
/// <remarks>
/// Adding <see cref="FloatBias"/> to a float's bits rotates some NaNs that arithmetic never makes to the bottom of the range,
/// where they stand for the other kinds. Nil is zero, so a new array needs no filling.
/// </remarks>
internal static class ValueWord
{
    public const ulong Nil = 0;
    public const ulong False = 2;
    public const ulong True = 3;

    /// <summary>Added to an integer, it gives a word whose top 16 bits are 1 exactly if the integer fits.</summary>
    public const ulong IntegerBias = 3UL << 47;
    public const ulong FloatBias = 1UL << 49;
    private const ulong CanonicalNaN = 0xFFF8UL << 48;

    [MethodImpl(AggressiveInlining)]
    public static bool IsInteger(ulong word) => word >> 48 == 1;

    [MethodImpl(AggressiveInlining)]
    public static bool TryPack(Value value, out ulong word)
    {
        if (value.IsInteger)
        {
            word = (ulong)value.Bits + IntegerBias;
            return IsInteger(word);
        }

        if (value.IsFloat)
        {
            word = PackFloat(value.Float);
            return true;
        }

        word = value.IsNil ? Nil : False + (ulong)value.Bits;
        return value.IsNil || value.IsBoolean;
    }

    [MethodImpl(AggressiveInlining)]
    public static ulong PackFloat(double number)
    {
        ulong word = BitConverter.DoubleToUInt64Bits(number) + FloatBias;
        return word >= FloatBias ? word : CanonicalNaN + FloatBias;
    }

    [MethodImpl(AggressiveInlining)]
    public static Value Unpack(ulong word)
    {
        Value value = default;
        if (word != Nil)
        {
            UnpackInto(word, ref value);
        }

        return value;
    }

    /// <summary>Unpacks a word that is not nil, with no write barrier.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void UnpackInto(ulong word, ref Value value)
    {
        if (IsInteger(word))
        {
            value.SetInteger((long)(word - IntegerBias));
        }
        else if (word >= FloatBias)
        {
            value.SetFloat(BitConverter.UInt64BitsToDouble(word - FloatBias));
        }
        else
        {
            value.SetBoolean(word == True);
        }
    }
}
