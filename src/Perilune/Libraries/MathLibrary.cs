using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>math</c> library. A string that spells an integer takes the float path of each function, as in reference Lua.</summary>
internal static class MathLibrary
{
    private static readonly FieldSet Functions = new FieldSet()
        .Add("abs"u8, Absolute, Intrinsic.MathAbs)
        .Add("acos"u8, static call => call.CheckFloat(1, out double x) ? call.Return(Math.Acos(x)) : JitResult.Panic)
        .Add("asin"u8, static call => call.CheckFloat(1, out double x) ? call.Return(Math.Asin(x)) : JitResult.Panic)
        .Add("atan"u8, ArcTangent)
        .Add("ceil"u8, Ceiling, Intrinsic.MathCeiling)
        .Add("cos"u8, static call => call.CheckFloat(1, out double x) ? call.Return(Math.Cos(x)) : JitResult.Panic, Intrinsic.MathCosine)
        .Add("deg"u8, static call => call.CheckFloat(1, out double x) ? call.Return(x * (180 / Math.PI)) : JitResult.Panic)
        .Add("exp"u8, static call => call.CheckFloat(1, out double x) ? call.Return(Math.Exp(x)) : JitResult.Panic,
            Intrinsic.MathExponential)
        .Add("floor"u8, Floor, Intrinsic.MathFloor)
        .Add("fmod"u8, Remainder)
        .Add("log"u8, Logarithm, Intrinsic.MathLogarithm)
        .Add("max"u8, static call => Extreme(call, wantsLargest: true), Intrinsic.MathMaximum)
        .Add("min"u8, static call => Extreme(call, wantsLargest: false), Intrinsic.MathMinimum)
        .Add("modf"u8, Split)
        .Add("rad"u8, static call => call.CheckFloat(1, out double x) ? call.Return(x * (Math.PI / 180)) : JitResult.Panic)
        .Add("sin"u8, static call => call.CheckFloat(1, out double x) ? call.Return(Math.Sin(x)) : JitResult.Panic, Intrinsic.MathSine)
        .Add("sqrt"u8, static call => call.CheckFloat(1, out double x) ? call.Return(Math.Sqrt(x)) : JitResult.Panic,
            Intrinsic.MathSquareRoot)
        .Add("tan"u8, static call => call.CheckFloat(1, out double x) ? call.Return(Math.Tan(x)) : JitResult.Panic, Intrinsic.MathTangent)
        .Add("tointeger"u8, ToInteger, Intrinsic.MathToInteger)
        .Add("type"u8, Type, Intrinsic.MathType)
        .Add("ult"u8, UnsignedLess)
        .AddOwn("random"u8, static host => new Extern(host.Generator.Random, host.Generator))
        .AddOwn("randomseed"u8, static host => new Extern(host.Generator.RandomSeed, host.Generator))
        .Add("pi"u8, Math.PI)
        .Add("huge"u8, double.PositiveInfinity)
        .Add("maxinteger"u8, long.MaxValue)
        .Add("mininteger"u8, long.MinValue);

    public static Table Open(HostAccess host) => Functions.NewTable(host);

    private static JitResult Absolute(ExternCall call) =>
        call[1] is { IsInteger: true, Integer: long whole } ? call.Return(whole < 0 ? -whole : whole)
        : call.CheckFloat(1, out double number) ? call.Return(Math.Abs(number))
        : JitResult.Panic;

    private static JitResult Floor(ExternCall call) =>
        call[1].IsInteger ? call.Return(call[1])
            : call.CheckFloat(1, out double number) ? call.Return(Numbers.Narrow(Math.Floor(number)))
            : JitResult.Panic;

    private static JitResult Ceiling(ExternCall call) =>
        call[1].IsInteger ? call.Return(call[1])
            : call.CheckFloat(1, out double number) ? call.Return(Numbers.Narrow(Math.Ceiling(number)))
            : JitResult.Panic;

    private static JitResult ArcTangent(ExternCall call)
    {
        double x = 1;
        return call.CheckFloat(1, out double y) && (call[2].IsNil || call.CheckFloat(2, out x))
            ? call.Return(Math.Atan2(y, x))
            : JitResult.Panic;
    }

    private static JitResult Remainder(ExternCall call)
    {
        if (call[1].IsInteger && call[2] is { IsInteger: true, Integer: long divisor })
        {
            // The processor traps on the smallest integer divided by -1.
            return divisor == 0 ? call.ArgumentError(2, "zero") : call.Return(divisor == -1 ? 0 : call[1].Integer % divisor);
        }

        return call.CheckFloat(1, out double left) && call.CheckFloat(2, out double right) ? call.Return(left % right) : JitResult.Panic;
    }

    private static JitResult Logarithm(ExternCall call)
    {
        if (!call.CheckFloat(1, out double number))
        {
            return JitResult.Panic;
        }

        if (call[2].IsNil)
        {
            return call.Return(Math.Log(number));
        }

        return call.CheckFloat(2, out double radix)
            ? call.Return(radix == 2 ? Math.Log2(number) : radix == 10 ? Math.Log10(number) : Math.Log(number) / Math.Log(radix))
            : JitResult.Panic;
    }

    private static JitResult Split(ExternCall call)
    {
        if (call[1].IsInteger)
        {
            return call.Return(call[1], 0.0);
        }

        if (!call.CheckFloat(1, out double number))
        {
            return JitResult.Panic;
        }

        double whole = Math.Truncate(number);
        return call.Return(Numbers.Narrow(whole), number == whole ? 0.0 : number - whole);
    }

    private static JitResult ToInteger(ExternCall call) =>
        Numbers.TryToInteger(Arithmetic.ToNumber(call[1]), out long whole) ? call.Return(whole)
        : call.CheckAny(1) ? call.Return(Value.Nil)
        : JitResult.Panic;

    private static JitResult Type(ExternCall call) =>
        call.CheckAny(1) ? call.Return(call[1].IsInteger ? TypeNames.Integer : call[1].IsFloat ? TypeNames.Float : null) : JitResult.Panic;

    private static JitResult UnsignedLess(ExternCall call) =>
        call.CheckInteger(1, out long left) && call.CheckInteger(2, out long right)
            ? call.Return((ulong)left < (ulong)right)
            : JitResult.Panic;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static JitResult Extreme(ExternCall call, bool wantsLargest)
    {
        Value first = call[1], second = call[2];
        return call.Count == 2 && first.IsNumber && second.IsNumber
            ? call.Return((wantsLargest ? Numbers.Less(first, second) : Numbers.Less(second, first)) ? second : first)
            : ExtremeOfAny(call, wantsLargest);
    }

    /// <summary>
    /// Anything that <c>&lt;</c> orders will do. The best so far is in slot 1, and the step is the argument being compared.
    /// </summary>
    private static JitResult ExtremeOfAny(ExternCall call, bool wantsLargest)
    {
        if (!call.CheckAny(1))
        {
            return JitResult.Panic;
        }

        int window = call.Count + 1;
        for (int argument = Math.Max(2, call.Step); argument <= call.Count; argument++)
        {
            (int left, int right) = wantsLargest ? (1, argument) : (argument, 1);
            if (argument != call.Step && !call.Less(call[left], call[right], window, argument))
            {
                return call.Leave;
            }

            if (call.Slot(window).IsTruthy)
            {
                call.Slot(1) = call[argument];
            }
        }

        return call.Return(call[1]);
    }
}
