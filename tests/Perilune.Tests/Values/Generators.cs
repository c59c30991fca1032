using CsCheck;
using Perilune.Values;

namespace Perilune.Tests.Values;

/// <summary>Numbers, with the edges of each representation well represented.</summary>
internal static class Generators
{
    public static readonly Gen<long> Integers = Gen.OneOf(
        Gen.Long,
        Gen.Long[-300, 300],
        Gen.Select(Gen.Int[0, 63], Gen.Long[-2, 2], Gen.Bool,
            (bit, offset, isNegative) => (isNegative ? -(1L << bit) : 1L << bit) + offset));

    /// <summary>Any bits at all, every kind of NaN among them.</summary>
    public static readonly Gen<double> Floats = Gen.OneOf(
        Gen.Double,
        Integers.Select(integer => (double)integer),
        Gen.Select(Gen.UInt, Gen.UInt, (high, low) => BitConverter.UInt64BitsToDouble(((ulong)high << 32) | low)),
        Gen.Select(Gen.ULong[0, 15], Gen.Bool, Gen.ULong[0, 2], (top, isNegative, low) =>
            BitConverter.UInt64BitsToDouble((isNegative ? 0xFFF0UL << 48 : 0x7FF0UL << 48) | (top << 48) | low)),
        Gen.OneOfConst(0.0, -0.0, double.Epsilon, double.MaxValue, double.MinValue, 1e15, 1e100));

    public static readonly Gen<Value> Scalars = Gen.OneOf(
        Integers.Select(integer => (Value)integer),
        Floats.Select(number => (Value)number),
        Gen.Bool.Select(truth => (Value)truth),
        Gen.Const(Value.Nil));

    /// <summary>A packed array may change which NaN it holds, and nothing else.</summary>
    public static void AssertSame(Value expected, Value actual)
    {
        if (!Value.Identical(expected, actual)
            && !(expected.IsFloat && actual.IsFloat && double.IsNaN(expected.Float) && double.IsNaN(actual.Float)))
        {
            Assert.Fail($"Expected {expected} but got {actual}.");
        }
    }
}
