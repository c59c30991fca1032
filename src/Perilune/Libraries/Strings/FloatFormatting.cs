using System.Numerics;
using System.Runtime.CompilerServices;
using Perilune.Runtime;

namespace Perilune.Libraries;

/// <summary>
/// The conversions <c>%a</c>, <c>%e</c>, <c>%f</c> and <c>%g</c>, with the choices of the GNU C library where C leaves one.
/// </summary>
internal static class FloatFormatting
{
    /// <summary>The 309 digits of the largest float, a point and 99 places.</summary>
    private const int MaxLength = 409;

    private const int DefaultPrecision = 6, FractionNibbles = 13;

    [SkipLocalsInit]
    public static void Write(ByteBuilder text, in Conversion conversion, double number)
    {
        ReadOnlySpan<byte> sign = conversion.Sign(double.IsNegative(number));
        if (!double.IsFinite(number))
        {
            conversion.Write(text, sign, 0, (conversion.IsUpperCase ? "INFNAN"u8 : "infnan"u8).Slice(double.IsNaN(number) ? 3 : 0, 3));
            return;
        }

        Span<byte> body = stackalloc byte[MaxLength];
        if (conversion.Letter is 'a' or 'A')
        {
            ReadOnlySpan<byte> prefix = (conversion.IsUpperCase ? "-0X"u8 : "-0x"u8)[(1 - sign.Length)..];
            Span<byte> signed = stackalloc byte[prefix.Length];
            prefix.CopyTo(signed);
            sign.CopyTo(signed);
            conversion.Write(text, signed, 0, body[..WriteHexadecimal(body, conversion, number)], mayPadWithZeros: true);
        }
        else
        {
            conversion.Write(text, sign, 0, body[..WriteDecimal(body, conversion, number)], mayPadWithZeros: true);
        }
    }

    [SkipLocalsInit]
    private static int WriteDecimal(Span<byte> body, in Conversion conversion, double number)
    {
        var digits = new DecimalDigits(stackalloc byte[DecimalDigits.BufferLength]);
        int places = conversion.Has(Modifiers.Precision) ? conversion.Precision : DefaultPrecision;
        bool isScientific = conversion.Letter != 'f', isAlternate = conversion.Has(Modifiers.Alternate);
        if (conversion.Letter is 'g' or 'G')
        {
            int significant = Math.Max(places, 1);
            digits.SetSignificant(number, significant);
            isScientific = digits.Point < -3 || digits.Point > significant;
            places = Math.Max(0, (isAlternate ? significant : digits.Count) - (isScientific ? 1 : digits.Point));
        }
        else if (isScientific)
        {
            digits.SetSignificant(number, places + 1);
        }
        else
        {
            digits.SetFixed(number, places);
        }

        int point = isScientific ? 1 : digits.Point, length = 0;
        for (int i = Math.Min(0, point - 1); i < point; i++)
        {
            body[length++] = digits[i];
        }

        if (places > 0 || isAlternate)
        {
            body[length++] = (byte)'.';
        }

        for (int i = 0; i < places; i++)
        {
            body[length++] = digits[point + i];
        }

        return isScientific ? WriteExponent(body, length, conversion.IsUpperCase ? 'E' : 'e', digits.Point - 1, "D2") : length;
    }

    private static int WriteHexadecimal(Span<byte> body, in Conversion conversion, double number)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(Math.Abs(number)), mantissa = bits & ((1UL << 52) - 1);
        int exponent = bits == 0 ? 0 : Math.Max((int)(bits >> 52), 1) - 1023;
        int places = conversion.Has(Modifiers.Precision)
            ? conversion.Precision
            : Math.Max(0, FractionNibbles - (BitOperations.TrailingZeroCount(mantissa) / 4));
        mantissa |= bits == mantissa ? 0 : 1UL << 52;
        if (places < FractionNibbles)
        {
            // A carry makes the leading digit 2; the exponent stays.
            int dropped = 4 * (FractionNibbles - places);
            mantissa += (1UL << (dropped - 1)) - 1 + ((mantissa >> dropped) & 1);
        }

        ReadOnlySpan<byte> alphabet = conversion.IsUpperCase ? "0123456789ABCDEF"u8 : "0123456789abcdef"u8;
        int length = 0;
        for (int i = 0; i <= places; i++)
        {
            body[length++] = alphabet[i > FractionNibbles ? 0 : (int)(mantissa >> (4 * (FractionNibbles - i))) & 15];
            if (i == 0 && (places > 0 || conversion.Has(Modifiers.Alternate)))
            {
                body[length++] = (byte)'.';
            }
        }

        return WriteExponent(body, length, conversion.IsUpperCase ? 'P' : 'p', exponent, "D");
    }

    private static int WriteExponent(Span<byte> body, int length, char mark, int exponent, string format)
    {
        body[length] = (byte)mark;
        body[length + 1] = (byte)(exponent < 0 ? '-' : '+');
        Math.Abs(exponent).TryFormat(body[(length + 2)..], out int written, format, provider: null);
        return length + 2 + written;
    }
}
