using System.Text;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The escapes of JSON strings.</summary>
internal static class JsonEscapes
{
    /// <summary>The length of <c>\uXXXX</c>.</summary>
    private const int UnitLength = 6;

    /// <summary>The bytes that have a short escape, in the order of <see cref="Letters"/>.</summary>
    public static ReadOnlySpan<byte> Bytes => "\"\\/\b\f\n\r\t"u8;

    public static ReadOnlySpan<byte> Letters => "\"\\/bfnrt"u8;

    /// <summary>
    /// Appends the meaning of a string whose escapes are well formed; other bytes pass unchecked, UTF-8 or not. Gives -1, or the
    /// offset of a surrogate that has no partner.
    /// </summary>
    public static int Unescape(ReadOnlySpan<byte> escaped, ByteBuilder text)
    {
        Span<byte> encoded = stackalloc byte[4];
        ReadOnlySpan<byte> rest = escaped;
        for (int plain; text.MayGoOn() && (plain = rest.IndexOf((byte)'\\')) >= 0;)
        {
            text.Append(rest[..plain]);
            rest = rest[plain..];
            if (rest[1] != 'u')
            {
                text.Append(Bytes[Letters.IndexOf(rest[1])]);
                rest = rest[2..];
                continue;
            }

            char unit = ReadUnit(rest);
            if (!Rune.TryCreate(unit, out Rune rune)
                && !(rest[UnitLength..].StartsWith("\\u"u8) && Rune.TryCreate(unit, ReadUnit(rest[UnitLength..]), out rune)))
            {
                return escaped.Length - rest.Length;
            }

            text.Append(encoded[..rune.EncodeToUtf8(encoded)]);
            rest = rest[(rune.Utf16SequenceLength * UnitLength)..];
        }

        text.Append(rest);
        return -1;
    }

    private static char ReadUnit(ReadOnlySpan<byte> escape)
    {
        int unit = 0;
        foreach (byte digit in escape[2..UnitLength])
        {
            unit = (unit << 4) | NumberParser.HexadecimalDigit(digit);
        }

        return (char)unit;
    }
}
