using System.Globalization;
using System.Text;
using Perilune.Values;

namespace Perilune.Tests.Values;

public class NumberTextTests
{
    [Theory]
    [InlineData(0.0, "0.0")]
    [InlineData(-0.0, "-0.0")]
    [InlineData(0.1, "0.1")]
    [InlineData(-1234.5, "-1234.5")]
    [InlineData(1.0 / 3, "0.33333333333333")]
    [InlineData(0.0001, "0.0001")]
    [InlineData(0.00001234, "1.234e-05")]
    [InlineData(0.99999999999999994, "1.0")]
    [InlineData(99999999999999.0, "99999999999999.0")]
    [InlineData(99999999999999.5, "1e+14")]
    [InlineData(1234567890123.25, "1234567890123.2")]
    [InlineData(1234567890123.75, "1234567890123.8")]
    [InlineData(100000000000005.0, "1e+14")]
    [InlineData(100000000000015.0, "1.0000000000002e+14")]
    [InlineData(double.MinValue, "-1.7976931348623e+308")]
    [InlineData(double.Epsilon, "4.9406564584125e-324")]
    [InlineData(double.PositiveInfinity, "inf")]
    [InlineData(double.NegativeInfinity, "-inf")]
    public void A_float_has_14_digits_and_rounds_ties_to_even(double number, string text) =>
        Assert.Equal(text, NumberText.Format(number).ToString());

    [Fact]
    public void NaN_shows_its_sign()
    {
        Assert.Equal("nan", NumberText.Format(Math.CopySign(double.NaN, 1)).ToString());
        Assert.Equal("-nan", NumberText.Format(Math.CopySign(double.NaN, -1)).ToString());
    }

    [Theory]
    [InlineData(" \t+12\r\n", 12)]
    [InlineData("000000000000000000000000007", 7)]
    [InlineData("9223372036854775807", long.MaxValue)]
    [InlineData("-9223372036854775808", long.MinValue)]
    [InlineData("-0XfF", -255)]
    [InlineData("0x1ffffffffffffffff", -1)]
    public void An_integer_numeral_is_an_integer(string text, long expected) => Assert.True(Value.Identical(expected, Parse(text)));

    [Theory]
    [InlineData("1.", 1.0)]
    [InlineData("-.5E+1", -5.0)]
    [InlineData("-0.0", -0.0)]
    [InlineData("9223372036854775808", 9223372036854775808.0)]
    [InlineData("9007199254740993.0000000000000000000001", 9007199254740994.0)]
    [InlineData("1e99999999999999999999", double.PositiveInfinity)]
    [InlineData("0x.8", 0.5)]
    [InlineData("0xAp-1", 5.0)]
    [InlineData("0x20000000000001p0", 9007199254740992.0)]
    [InlineData("0x20000000000001.000000001p0", 9007199254740994.0)]
    [InlineData("0x1p-1075", 0.0)]
    [InlineData("0x1.01p-1075", double.Epsilon)]
    [InlineData("0x1p1024", double.PositiveInfinity)]
    public void Any_other_numeral_is_the_nearest_float(string text, double expected) => Assert.True(Value.Identical(expected, Parse(text)));

    [Fact]
    public void A_numeral_may_be_very_long()
    {
        string zeros = new('0', 5000);
        Assert.Equal(1.0, Parse($"0.{zeros}1e5001").Float);
        Assert.Equal(1.0, Parse($"0x1{zeros}p-20000").Float);
    }

    [Fact]
    public void Other_text_is_no_numeral() =>
        Assert.All(
            ["", " ", ".", "-", "- 1", "--1", "1 2", "1e", "1e+", "e1", "1..2", "1,5", "0x", "0x.", "0xp1", "0x1p", "1p1", "inf", "nan",
                "1f", "1\0"],
            (string text) => Assert.False(NumberParser.TryParse(Encoding.ASCII.GetBytes(text), out _)));

    [Fact]
    public void Numbers_survive_a_round_trip()
    {
        var random = new Random(1);
        for (int i = 0; i < 20_000; i++)
        {
            long integer = random.NextInt64(long.MinValue, long.MaxValue) >> random.Next(64);
            Assert.Equal(integer.ToString(CultureInfo.InvariantCulture), NumberText.Format(integer).ToString());
            Assert.True(Value.Identical(integer, Parse(NumberText.Format(integer).ToString())));

            // A float with at most 14 digits is written in full.
            string numeral = FormattableString.Invariant($"{integer % 100_000_000_000_000}e{random.Next(-30, 20)}");
            double number = double.Parse(numeral, CultureInfo.InvariantCulture);
            Assert.True(Value.Identical(number, Parse(numeral)), numeral);
            Assert.True(Value.Identical(number, Parse(NumberText.Format(number).ToString())), numeral);
        }
    }

    private static Value Parse(string text)
    {
        Assert.True(NumberParser.TryParse(Encoding.ASCII.GetBytes(text), out Value number), text);
        return number;
    }
}
