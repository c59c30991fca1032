using System.Numerics;
using System.Runtime.CompilerServices;

namespace Perilune.Libraries;

/// <summary>The decimal digits of a finite float's magnitude, rounded as C does: exactly, and a tie to the even digit.</summary>
/// <remarks>The value is <c>0.digits</c> times ten to the power <see cref="Point"/>. Zero has no digits.</remarks>
internal ref struct DecimalDigits(Span<byte> buffer)
{
    /// <summary>Room for the 767 digits of the longest float, in whole limbs.</summary>
    public const int BufferLength = MaxLimbs * LimbDigits;

    private const int LimbDigits = 9, MaxLimbs = 87;
    private const uint LimbBase = 1_000_000_000;

    private readonly Span<byte> _digits = buffer;

    /// <summary>The digits up to the last that is not zero.</summary>
    public int Count { get; private set; }

    public int Point { get; private set; }

    /// <summary>Any digit, counted from the first significant one.</summary>
    public readonly byte this[int index] => (uint)index < (uint)Count ? _digits[index] : (byte)'0';

    /// <summary>Takes the number, rounded to so many places after the point.</summary>
    public void SetFixed(double number, int places)
    {
        ulong mantissa = Split(number, out int exponent);
        if (!TryScale(mantissa, exponent, places))
        {
            Expand(mantissa, exponent);
            Round(Point + places);
        }
    }

    /// <summary>Takes the number, rounded to so many significant digits.</summary>
    public void SetSignificant(double number, int count)
    {
        // The guess at the digits before the point is right or one too low, and a wrong one shows as a digit too many.
        ulong mantissa = Split(number, out int exponent);
        int guess = (int)Math.Floor((exponent + BitOperations.Log2(mantissa)) * 0.30102999566398) + 1;
        if (!TryScale(mantissa, exponent, count - guess) || (Point > guess && !TryScale(mantissa, exponent, count - guess - 1)))
        {
            Expand(mantissa, exponent);
            Round(count);
        }
    }

    /// <summary>The magnitude is the result times two to the power <paramref name="exponent"/>.</summary>
    private static ulong Split(double number, out int exponent)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(Math.Abs(number)), fraction = bits & ((1UL << 52) - 1);
        exponent = Math.Max((int)(bits >> 52), 1) - 1075;
        return bits == fraction ? fraction : fraction | (1UL << 52);
    }

    private static ulong Power(ulong radix, int exponent)
    {
        ulong power = 1;
        for (; exponent != 0; exponent >>= 1, radix *= radix)
        {
            power *= (exponent & 1) != 0 ? radix : 1;
        }

        return power;
    }

    /// <summary>The usual case, in which the number with its point moved is exact in 128 bits and its whole part fits in 62.</summary>
    private bool TryScale(ulong mantissa, int exponent, int places)
    {
        // The shift keeps one bit of the fraction.
        int shift = -exponent - places - 1;
        if (places is < 0 or > 27 || shift is < 1 or > 127)
        {
            return false;
        }

        ulong high = Math.BigMul(mantissa, Power(5, places), out ulong low);
        if (shift <= 64 && high >> (shift - 1) != 0)
        {
            return false;
        }

        ulong halves = shift >= 64 ? high >> (shift - 64) : (high << (64 - shift)) | (low >> shift);
        bool isEvenTie = (halves & 3) == 1 && BitOperations.TrailingZeroCount(mantissa) >= shift;
        ulong rounded = (isEvenTie ? halves : halves + 1) >> 1;

        // Digits without a sign need no culture, and naming one would load ICU.
        rounded.TryFormat(_digits, out int count, default, provider: null);
        Point = count - places;
        Trim(count);
        return true;
    }

    /// <summary>Writes every digit. Dividing by two is multiplying by five and moving the point.</summary>
    [SkipLocalsInit]
    private void Expand(ulong mantissa, int exponent)
    {
        if (mantissa == 0)
        {
            Trim(0);
            return;
        }

        Span<uint> limbs = stackalloc uint[MaxLimbs];
        (limbs[0], limbs[1]) = ((uint)(mantissa % LimbBase), (uint)(mantissa / LimbBase));
        int used = limbs[1] == 0 ? 1 : 2;
        for (int left = Math.Abs(exponent), step; left > 0; left -= step)
        {
            step = Math.Min(left, exponent > 0 ? 30 : 13);
            ulong factor = Power(exponent > 0 ? 2UL : 5UL, step), carry = 0;
            for (int i = 0; i < used || carry != 0; i++)
            {
                carry += i < used ? limbs[i] * factor : 0;
                (limbs[i], carry) = ((uint)(carry % LimbBase), carry / LimbBase);
                used = Math.Max(used, i + 1);
            }
        }

        limbs[used - 1].TryFormat(_digits, out int count, default, provider: null);
        for (int i = used - 2; i >= 0; i--, count += LimbDigits)
        {
            limbs[i].TryFormat(_digits[count..], out _, "D9", provider: null);
        }

        Point = count + Math.Min(exponent, 0);
        Trim(count);
    }

    private void Round(int kept)
    {
        if (kept >= Count)
        {
            return;
        }

        if (this[kept] < '5' || (this[kept] == '5' && kept == Count - 1 && (this[kept - 1] & 1) == 0))
        {
            Trim(Math.Max(kept, 0));
            return;
        }

        while (this[kept - 1] == '9')
        {
            kept--;
        }

        if (kept == 0)
        {
            (_digits[0], Count, Point) = ((byte)'1', 1, Point + 1);
        }
        else
        {
            _digits[kept - 1]++;
            Count = kept;
        }
    }

    private void Trim(int count)
    {
        while (count > 0 && _digits[count - 1] == '0')
        {
            count--;
        }

        Count = count;
        Point = count == 0 ? 1 : Point;
    }
}
