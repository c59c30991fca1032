using System.Globalization;
using CsCheck;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Values;

public class NumberPropertyTests
{
    private const int Cases = 20_000;

    private static readonly Gen<double> Finite = Generators.Floats.Where(double.IsFinite);

    [Fact]
    public void An_integer_reads_back_from_decimal_and_hexadecimal_text() => Generators.Integers.Holds(Cases, integer =>
    {
        Assert.Equal(integer.ToString(CultureInfo.InvariantCulture), NumberText.Format(integer).ToString());
        Generators.AssertSame(integer, Parse(NumberText.Format(integer).ToString()));
        Generators.AssertSame(integer, Parse($"0x{integer:x}"));
    });

    [Fact]
    public void A_float_reads_back_from_17_digits_and_from_hexadecimal_text() => Finite.Holds(Cases, number =>
    {
        long bits = BitConverter.DoubleToInt64Bits(number), exponent = (bits >> 52) & 0x7FF;
        Generators.AssertSame(number, Parse(number.ToString("E16", CultureInfo.InvariantCulture)));
        Generators.AssertSame(number,
            Parse($"{(bits < 0 ? "-" : "")}0x{Math.Sign(exponent)}.{bits & ((1L << 52) - 1):x13}p{Math.Max(exponent, 1) - 1023}"));
    });

    [Fact]
    public void The_text_of_a_float_is_a_float_rounded_to_14_digits() => Finite.Holds(Cases, number =>
    {
        double rounded = double.Parse(number.ToString("E13", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        Value read = Parse(NumberText.Format(number).ToString());
        Assert.True(read.IsFloat);

        // .NET rounds an exact tie away from zero, and C to even.
        if (!number.ToString("E40", CultureInfo.InvariantCulture).TrimStart('-').AsSpan(15, 27).SequenceEqual("5".PadRight(27, '0')))
        {
            Generators.AssertSame(rounded, read);
        }
    });

    [Fact]
    public void A_float_converts_to_an_integer_exactly_when_it_has_that_value() => Generators.Floats.Holds(Cases, number =>
    {
        bool isWhole = double.IsInteger(number) && (Int128)number >= long.MinValue && (Int128)number <= long.MaxValue;
        Assert.Equal(isWhole, Numbers.TryToInteger(number, out long integer));
        Assert.True(!isWhole || integer == (Int128)number);
    });

    [Fact]
    public void A_word_holds_every_scalar_but_an_integer_of_over_48_bits() => Generators.Scalars.Holds(Cases, value =>
    {
        bool fits = !value.IsInteger || value.Integer is >= -(1L << 47) and < 1L << 47;
        Assert.Equal(fits, ValueWord.TryPack(value, out ulong word));
        if (fits)
        {
            Generators.AssertSame(value, ValueWord.Unpack(word));
            Assert.Equal((value.IsNil, value.IsInteger), (word == ValueWord.Nil, ValueWord.IsInteger(word)));
        }
    });

    private static Value Parse(string text)
    {
        Assert.True(NumberParser.TryParse(LuaString.From(text).Span, out Value number), text);
        return number;
    }
}
