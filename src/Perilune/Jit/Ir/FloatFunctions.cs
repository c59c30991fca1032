namespace Perilune.Jit;

/// <summary>The functions of <see cref="Math"/> on floats, under names that have no overloads.</summary>
internal static class FloatFunctions
{
    public static double Floor(double x) => Math.Floor(x);

    public static double Ceiling(double x) => Math.Ceiling(x);

    public static double Magnitude(double x) => Math.Abs(x);

    public static double SquareRoot(double x) => Math.Sqrt(x);

    public static double Sine(double x) => Math.Sin(x);

    public static double Cosine(double x) => Math.Cos(x);

    public static double Tangent(double x) => Math.Tan(x);

    public static double Exponential(double x) => Math.Exp(x);

    public static double Logarithm(double x) => Math.Log(x);
}
