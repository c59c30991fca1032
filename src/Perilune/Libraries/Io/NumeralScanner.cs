using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Finds how much of the input the format <c>"n"</c> takes: the longest start of a numeral, whole or not.</summary>
internal ref struct NumeralScanner(ReadOnlySpan<byte> text)
{
    /// <summary>A longer numeral is refused, after this much of it has been taken.</summary>
    public const int MaxLength = 200;

    private readonly ReadOnlySpan<byte> _text = text;
    private int _length;

    public int Measure()
    {
        Accept("+-"u8);
        bool startsWithZero = Accept("0"u8), isHexadecimal = startsWithZero && Accept("xX"u8);
        bool hasDigits = AcceptDigits(isHexadecimal) || (startsWithZero && !isHexadecimal);
        hasDigits |= Accept("."u8) && AcceptDigits(isHexadecimal);
        if (hasDigits && Accept(isHexadecimal ? "pP"u8 : "eE"u8))
        {
            Accept("+-"u8);
            AcceptDigits(isHexadecimal: false);
        }

        return _length;
    }

    private bool Accept(ReadOnlySpan<byte> choices)
    {
        bool matches = _length < _text.Length && (_text[_length] == choices[0] || _text[_length] == choices[^1]);
        _length += matches ? 1 : 0;
        return matches;
    }

    private bool AcceptDigits(bool isHexadecimal)
    {
        int start = _length;
        while (_length < _text.Length && (uint)NumberParser.HexadecimalDigit(_text[_length]) < (isHexadecimal ? 16 : 10))
        {
            _length++;
        }

        return _length > start;
    }
}
