using System.Globalization;
using System.Numerics;

namespace Perilune.Values;

/// <summary>Numbers as Lua writes them: a float is C's <c>%.14g</c>, with <c>.0</c> added where it would read as an integer.</summary>
internal static class NumberText
{
    /// <summary>The first use of any <see cref="CultureInfo"/>, even the invariant one, loads ICU, which takes milliseconds.</summary>
    public static readonly NumberFormatInfo Invariant = new();

    /// <summary>Room for any number.</summary>
    public const int MaxLength = 24;

    private const int Precision = 14;
    private const ulong SmallestSignificand = 10_000_000_000_000;
    private const ulong SignificandLimit = 10 * SmallestSignificand;

    private static ReadOnlySpan<ulong> PowersOfTen =>
    [
        1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000, 10_000_000_000,
        100_000_000_000, 1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000, 1_000_000_000_000_000,
        10_000_000_000_000_000, 100_000_000_000_000_000, 1_000_000_000_000_000_000, 10_000_000_000_000_000_000,
    ];

    public static LuaString Format(Value number)
    {
        Span<byte> text = stackalloc byte[MaxLength];
        return LuaString.From(text[..Format(number, text)]);
    }

    /// <summary>Writes a number into at least <see cref="MaxLength"/> bytes, and returns its length.</summary>
    public static int Format(Value number, Span<byte> destination)
    {
        // The top bit is the sign of both kinds, and C prints it for zero and NaN too.
        int sign = 0;
        if (number.Bits < 0)
        {
            destination[sign++] = (byte)'-';
        }

        return sign + (number.IsInteger
            ? WriteDigits((ulong)(sign == 0 ? number.Integer : -number.Integer), destination[sign..])
            : WriteMagnitude(Math.Abs(number.Float), destination[sign..]));
    }

    private static int WriteMagnitude(double number, Span<byte> destination)
    {
        if (!double.IsFinite(number))
        {
            return Append(destination, 0, double.IsNaN(number) ? "nan"u8 : "inf"u8);
        }

        if (number < SignificandLimit && number == (long)number)
        {
            return Append(destination, WriteDigits((ulong)(long)number, destination), ".0"u8);
        }

        ulong significand = number is >= 1e-5 and < SignificandLimit
            ? RoundModerate(number, out int exponent)
            : RoundExtreme(number, out exponent);
        if (significand == SignificandLimit)
        {
            significand = SmallestSignificand;
            exponent++;
        }

        Span<byte> digits = stackalloc byte[Precision];
        WriteDigits(significand, digits);
        int count = Precision;
        while (digits[count - 1] == '0')
        {
            count--;
        }

        if (exponent is < -4 or >= Precision)
        {
            return WriteScientific(digits[..count], exponent, destination);
        }

        if (exponent < 0)
        {
            return Append(destination, Append(destination, 0, "0.000"u8[..(1 - exponent)]), digits[..count]);
        }

        int whole = Append(destination, 0, digits[..(exponent + 1)]);
        destination[whole] = (byte)'.';
        return Append(destination, whole + 1, count > whole ? digits[whole..count] : "0"u8);
    }

    private static int WriteScientific(ReadOnlySpan<byte> digits, int exponent, Span<byte> destination)
    {
        destination[0] = digits[0];
        destination[1] = (byte)'.';
        int length = digits.Length > 1 ? Append(destination, 2, digits[1..]) : 1;
        int magnitude = Math.Abs(exponent);
        length = Append(destination, length, (exponent < 0 ? "e-0"u8 : "e+0"u8)[..(magnitude < 10 ? 3 : 2)]);
        return length + WriteDigits((ulong)magnitude, destination[length..]);
    }

    /// <summary>The first 14 digits, rounded half to even. In this range the scaled value is exact in 128 bits.</summary>
    private static ulong RoundModerate(double number, out int exponent)
    {
        long bits = BitConverter.DoubleToInt64Bits(number);
        int binaryExponent = (int)(bits >> 52) - 1023;
        ulong mantissa = ((ulong)bits & ((1UL << 52) - 1)) | (1UL << 52);

        // The shift keeps one bit of the fraction.
        int shift = 51 - binaryExponent;

        // 1233 / 4096 approximates log10(2), so the first guess is right or one too low.
        for (exponent = (binaryExponent * 1233) >> 12; ; exponent++)
        {
            int scale = Precision - 1 - exponent;
            ulong high = Math.BigMul(mantissa, PowersOfTen[scale], out ulong low);
            ulong halves = shift >= 64 ? high >> (shift - 64) : (high << (64 - shift)) | (low >> shift);
            if (halves < 2 * SignificandLimit)
            {
                bool isExact = BitOperations.TrailingZeroCount(mantissa) + scale >= shift;
                return isExact && (halves & 3) == 1 ? halves >> 1 : (halves + 1) >> 1;
            }
        }
    }

    /// <summary>The same for any float. .NET rounds a tie away from zero, so it only supplies the digits.</summary>
    private static ulong RoundExtreme(double number, out int exponent)
    {
        const int Kept = Precision + 1;
        Span<byte> text = stackalloc byte[64];
        number.TryFormat(text, out int length, "E16", Invariant);
        if (text[Kept..].StartsWith("500"u8))
        {
            number.TryFormat(text, out length, "E50", Invariant);
        }

        ulong whole = (ulong)(text[0] - '0');
        foreach (byte digit in text[2..Kept])
        {
            whole = (whole * 10) + (ulong)(digit - '0');
        }

        int mark = text.IndexOf((byte)'E');
        exponent = int.Parse(text[(mark + 1)..length], NumberStyles.AllowLeadingSign, Invariant);
        bool isTie = text[Kept] == '5' && !text[(Kept + 1)..mark].ContainsAnyExcept((byte)'0');
        return (isTie ? (whole & 1) != 0 : text[Kept] >= '5') ? whole + 1 : whole;
    }

    private static int WriteDigits(ulong value, Span<byte> destination)
    {
        value.TryFormat(destination, out int length, default, Invariant);
        return length;
    }

    private static int Append(Span<byte> destination, int length, ReadOnlySpan<byte> text)
    {
        text.CopyTo(destination[length..]);
        return length + text.Length;
    }
}
