using System.Globalization;
using System.Numerics;

namespace Perilune.Values;

/// <summary>Reads Lua's numerals, for the lexer and for conversions of strings.</summary>
internal static class NumberParser
{
    /// <summary>Beyond any exponent that the digits of the longest string could offset.</summary>
    private const long HugeExponent = 1L << 40;

    /// <summary>The powers of ten that a float holds exactly.</summary>
    private static ReadOnlySpan<double> ExactPowersOfTen =>
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22];

    /// <summary>Reads a whole text as a numeral with an optional sign and surrounding spaces.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out Value number)
    {
        while (!text.IsEmpty && IsSpace(text[0]))
        {
            text = text[1..];
        }

        while (!text.IsEmpty && IsSpace(text[^1]))
        {
            text = text[..^1];
        }

        bool negative = TakeSign(ref text);
        bool isHexadecimal = text.Length > 1 && text[0] == '0' && (text[1] | 0x20) == 'x';
        if (!(isHexadecimal ? TryParseHexadecimal(text[2..], out number) : TryParseDecimal(text, negative, out number)))
        {
            return false;
        }

        if (negative)
        {
            number = number.IsInteger ? (Value)(-number.Integer) : (Value)(-number.Float);
        }

        return true;
    }

    /// <summary>The value of a hexadecimal digit, or -1.</summary>
    public static int HexadecimalDigit(int character) =>
        (uint)(character - '0') <= 9 ? character - '0' : (uint)((character | 0x20) - 'a') <= 5 ? (character | 0x20) - 'a' + 10 : -1;

    public static bool IsSpace(int character) => character is ' ' or (>= '\t' and <= '\r');

    private static bool TakeSign(ref ReadOnlySpan<byte> text)
    {
        if (text.IsEmpty || text[0] is not ((byte)'-' or (byte)'+'))
        {
            return false;
        }

        bool negative = text[0] == '-';
        text = text[1..];
        return negative;
    }

    private static bool TryParseDecimal(ReadOnlySpan<byte> text, bool negative, out Value number)
    {
        number = default;
        ulong significand = 0;
        bool overflowed = false;
        int point = -1, end = 0;
        for (; end < text.Length; end++)
        {
            uint digit = (uint)(text[end] - '0');
            if (digit <= 9)
            {
                overflowed |= significand >= 1_000_000_000_000_000_000;
                significand = (significand * 10) + digit;
            }
            else if (text[end] == '.' && point < 0)
            {
                point = end;
            }
            else
            {
                break;
            }
        }

        if (end == (point < 0 ? 0 : 1) || !TryParseExponent(text[end..], 'e', out long exponent))
        {
            return false;
        }

        // The smallest integer has no positive twin, but negating it wraps around to itself.
        if (point < 0 && end == text.Length && !overflowed && significand <= long.MaxValue + (negative ? 1UL : 0))
        {
            number = (long)significand;
            return true;
        }

        // One operation on two exact floats is rounded correctly.
        exponent -= point < 0 ? 0 : end - point - 1;
        number = overflowed || significand > 1UL << 53 || Math.Abs(exponent) >= ExactPowersOfTen.Length
            ? double.Parse(text, NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent, NumberText.Invariant)
            : exponent < 0 ? significand / ExactPowersOfTen[(int)-exponent] : significand * ExactPowersOfTen[(int)exponent];
        return true;
    }

    private static bool TryParseHexadecimal(ReadOnlySpan<byte> text, out Value number)
    {
        number = default;
        ulong wrapped = 0, significand = 0;
        long scale = 0;
        bool hasPoint = false;
        int end = 0;
        for (; end < text.Length; end++)
        {
            int digit = HexadecimalDigit(text[end]);
            if (digit < 0)
            {
                if (text[end] != '.' || hasPoint)
                {
                    break;
                }

                hasPoint = true;
                continue;
            }

            wrapped = (wrapped << 4) | (uint)digit;
            scale -= hasPoint ? 4 : 0;
            if (significand >> 60 == 0)
            {
                significand = (significand << 4) | (uint)digit;
            }
            else
            {
                // A digit that does not fit only matters for breaking a tie, which the lowest bit does as well.
                significand |= digit != 0 ? 1UL : 0;
                scale += 4;
            }
        }

        if (end == (hasPoint ? 1 : 0) || !TryParseExponent(text[end..], 'p', out long exponent))
        {
            return false;
        }

        number = !hasPoint && end == text.Length ? (Value)(long)wrapped : (Value)Compose(significand, scale + exponent);
        return true;
    }

    /// <summary>The float nearest to <c>significand * 2^exponent</c>, rounded once even if it is subnormal.</summary>
    private static double Compose(ulong significand, long exponent)
    {
        const int LowestBit = -1074;
        long excess = Math.Max(64 - BitOperations.LeadingZeroCount(significand) - 53, LowestBit - exponent);
        if (excess > 64)
        {
            return 0;
        }

        if (excess > 0)
        {
            ulong dropped = significand << (int)(64 - excess);
            significand = excess == 64 ? 0 : significand >> (int)excess;
            significand += dropped > 1UL << 63 || (dropped == 1UL << 63 && (significand & 1) != 0) ? 1UL : 0;
            exponent += excess;
        }

        return Math.ScaleB(significand, (int)Math.Min(exponent, 2048));
    }

    /// <summary>Reads all that follows the digits: nothing, or the letter and a signed decimal number.</summary>
    private static bool TryParseExponent(ReadOnlySpan<byte> text, char letter, out long exponent)
    {
        exponent = 0;
        if (text.IsEmpty || (text[0] | 0x20) != letter)
        {
            return text.IsEmpty;
        }

        text = text[1..];
        bool negative = TakeSign(ref text);
        foreach (byte character in text)
        {
            if ((uint)(character - '0') > 9)
            {
                return false;
            }

            exponent = Math.Min(HugeExponent, (exponent * 10) + (character - '0'));
        }

        exponent = negative ? -exponent : exponent;
        return !text.IsEmpty;
    }
}
