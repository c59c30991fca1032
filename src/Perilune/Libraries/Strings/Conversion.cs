using Perilune.Runtime;

namespace Perilune.Libraries;

[Flags]
internal enum Modifiers : byte
{
    None = 0,
    LeftAligned = 1,
    PlusSign = 2,
    SpaceSign = 4,
    Alternate = 8,
    ZeroPadded = 16,
    Precision = 32,
    Any = 63,

    /// <summary>Something that no conversion accepts, such as a third digit.</summary>
    Malformed = 64,
}

/// <summary>What follows a percent sign in <c>string.format</c>.</summary>
internal struct Conversion
{
    /// <summary>The longest run of modifiers that Lua reads.</summary>
    public const int MaxModifiers = 20;

    public Modifiers Modifiers;
    public int Width;

    /// <summary>0 unless <see cref="Modifiers.Precision"/> is set.</summary>
    public int Precision;

    /// <summary>The bytes before <see cref="Letter"/>.</summary>
    public int ModifierCount;

    /// <summary>Zero if the format ends first.</summary>
    public char Letter;

    public readonly bool IsUpperCase => Letter <= 'Z';

    public static void Read(ReadOnlySpan<byte> text, out Conversion conversion)
    {
        conversion = default;
        int at = 0;
        for (Modifiers flag; at <= MaxModifiers && (flag = FlagOf(Peek(text, at))) != Modifiers.None; at++)
        {
            conversion.Modifiers |= flag;
        }

        conversion.Width = ReadTwoDigits(text, ref at);
        if (Peek(text, at) == '.')
        {
            at++;
            conversion.Modifiers |= Modifiers.Precision;
            conversion.Precision = ReadTwoDigits(text, ref at);
        }

        for (; at <= MaxModifiers && Peek(text, at) is (>= '0' and <= '9') or '.' or '-' or '+' or ' ' or '#'; at++)
        {
            conversion.Modifiers |= Modifiers.Malformed;
        }

        conversion.ModifierCount = at;
        conversion.Letter = Peek(text, at);
    }

    public readonly bool Has(Modifiers modifiers) => (Modifiers & modifiers) != 0;

    /// <summary>What comes before the digits of a signed number.</summary>
    public readonly ReadOnlySpan<byte> Sign(bool isNegative) =>
        isNegative ? "-"u8 : Has(Modifiers.PlusSign) ? "+"u8 : Has(Modifiers.SpaceSign) ? " "u8 : default;

    /// <summary>
    /// Appends a prefix, some zeros and a body, padded to the width with spaces or, if allowed and asked for, with more zeros.
    /// </summary>
    public readonly void Write(ByteBuilder text, ReadOnlySpan<byte> prefix, int zeros, ReadOnlySpan<byte> body,
        bool mayPadWithZeros = false)
    {
        int padding = Math.Max(0, Width - prefix.Length - zeros - body.Length);
        bool padsAfter = Has(Modifiers.LeftAligned), padsWithZeros = !padsAfter && mayPadWithZeros && Has(Modifiers.ZeroPadded);
        text.Append((byte)' ', padsAfter || padsWithZeros ? 0 : padding);
        foreach (byte part in prefix)
        {
            text.Append(part);
        }

        text.Append((byte)'0', padsWithZeros ? zeros + padding : zeros);
        text.Append(body);
        text.Append((byte)' ', padsAfter ? padding : 0);
    }

    private static char Peek(ReadOnlySpan<byte> text, int at) => (uint)at < (uint)text.Length ? (char)text[at] : default;

    private static Modifiers FlagOf(char flag) => flag switch
    {
        '-' => Modifiers.LeftAligned,
        '+' => Modifiers.PlusSign,
        ' ' => Modifiers.SpaceSign,
        '#' => Modifiers.Alternate,
        '0' => Modifiers.ZeroPadded,
        _ => Modifiers.None,
    };

    private static int ReadTwoDigits(ReadOnlySpan<byte> text, ref int at)
    {
        int number = 0;
        for (int end = at + 2; at < end && char.IsAsciiDigit(Peek(text, at)); at++)
        {
            number = (number * 10) + text[at] - '0';
        }

        return number;
    }
}
