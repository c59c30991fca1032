using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Values;

/// <summary>The operators of Lua, in the order of their metamethods.</summary>
internal enum Operator : byte
{
    Add,
    Subtract,
    Multiply,
    Modulo,
    Power,
    Divide,
    FloorDivide,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Negate,
    BitNot,
}

/// <summary>Lua's arithmetic on numbers. The constant folders, the interpreter and compiled code all use these.</summary>
internal static class Numbers
{
    private const double TwoToThe63 = 9223372036854775808.0;

    public static bool IsBitwise(this Operator op) =>
        op is Operator.BitAnd or Operator.BitOr or Operator.BitXor or Operator.ShiftLeft or Operator.ShiftRight or Operator.BitNot;

    public static bool IsUnary(this Operator op) => op is Operator.Negate or Operator.BitNot;

    /// <summary>
    /// Applies an operator; a unary one ignores <paramref name="right"/>, which must still be a number. Fails if an operand
    /// is no number, a bitwise operand has no integer value, or an integer is divided by zero.
    /// </summary>
    public static bool TryApply(Operator op, Value left, Value right, out Value result)
    {
        result = default;
        if (!left.IsNumber || !right.IsNumber)
        {
            return false;
        }

        if (op.IsBitwise() || (left.IsInteger && right.IsInteger && op is not (Operator.Power or Operator.Divide)))
        {
            if (!TryToInteger(left, out long a) || !TryToInteger(right, out long b)
                || (b == 0 && op is Operator.Modulo or Operator.FloorDivide))
            {
                return false;
            }

            result = Apply(op, a, b);
            return true;
        }

        result = Apply(op, left.Number, right.Number);
        return true;
    }

    /// <summary>An operator whose result is an integer. A divisor must not be zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long Apply(Operator op, long left, long right) =>
        op == Operator.Add ? left + right
        : op == Operator.Subtract ? left - right
        : op == Operator.Multiply ? left * right
        : op == Operator.Modulo ? Modulo(left, right)
        : op == Operator.FloorDivide ? FloorDivide(left, right)
        : op == Operator.BitAnd ? left & right
        : op == Operator.BitOr ? left | right
        : op == Operator.BitXor ? left ^ right
        : op == Operator.ShiftLeft ? ShiftLeft(left, right)
        : op == Operator.ShiftRight ? ShiftRight(left, right)
        : op == Operator.Negate ? -left
        : ~left;

    /// <summary>An operator that is not bitwise.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Apply(Operator op, double left, double right) =>
        op == Operator.Add ? left + right
        : op == Operator.Subtract ? left - right
        : op == Operator.Multiply ? left * right
        : op == Operator.Divide ? left / right
        : op == Operator.Modulo ? Modulo(left, right)
        : op == Operator.Power ? Power(left, right)
        : op == Operator.FloorDivide ? Math.Floor(left / right)
        : -left;

    [MethodImpl(AggressiveInlining)]
    public static long Modulo(long left, long right)
    {
        // The processor traps on the smallest integer divided by -1.
        long remainder = right == -1 ? 0 : left % right;
        return remainder != 0 && (remainder ^ right) < 0 ? remainder + right : remainder;
    }

    [MethodImpl(AggressiveInlining)]
    public static long FloorDivide(long left, long right)
    {
        if (right == -1)
        {
            return -left;
        }

        long quotient = left / right;
        return (left ^ right) < 0 && quotient * right != left ? quotient - 1 : quotient;
    }

    public static double Modulo(double left, double right)
    {
        // Whole numbers are the usual case, and integer division is several times as fast as the C library's fmod.
        long a = (long)left, b = (long)right;
        if (a == left && b == right && a is >= 1 and < long.MaxValue && b is >= 1 and < long.MaxValue)
        {
            return a % b;
        }

        double remainder = left % right;
        return remainder != 0 && (remainder < 0) != (right < 0) && !double.IsNaN(remainder) ? remainder + right : remainder;
    }

    [MethodImpl(AggressiveInlining)]
    public static double Power(double left, double right) => right == 2 ? left * left : Math.Pow(left, right);

    [MethodImpl(AggressiveInlining)]
    public static long ShiftLeft(long value, long count) =>
        (ulong)count < 64 ? value << (int)count : (ulong)-count < 64 ? value >>> (int)-count : 0;

    [MethodImpl(AggressiveInlining)]
    public static long ShiftRight(long value, long count) =>
        (ulong)count < 64 ? value >>> (int)count : (ulong)-count < 64 ? value << (int)-count : 0;

    /// <summary>The integer with exactly this value, if there is one.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool TryToInteger(double number, out long result)
    {
        // The processor's own conversion is a little faster, but no method that uses it can be precompiled.
        result = (long)number;
        return result == number && number < TwoToThe63;
    }

    /// <summary>The integer value of a number; strings are not converted.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool TryToInteger(Value value, out long result)
    {
        result = value.Integer;
        return value.IsInteger || (value.IsFloat && TryToInteger(value.Float, out result));
    }

    /// <summary>A whole float as an integer where it fits, as <c>math.floor</c> returns it.</summary>
    public static Value Narrow(double whole) => TryToInteger(whole, out long integer) ? (Value)integer : (Value)whole;

    public static bool Equal(long left, double right) => TryToInteger(right, out long integer) && integer == left;

    /// <summary>Compares two numbers by their exact values, which converting an integer to a float could change.</summary>
    public static bool Less(Value left, Value right) =>
        left.IsInteger
            ? right.IsInteger ? left.Integer < right.Integer : Order(left.Integer, right.Float) < 0
            : right.IsInteger ? Order(right.Integer, left.Float) > 0 : left.Float < right.Float;

    public static bool LessEqual(Value left, Value right) =>
        left.IsInteger
            ? right.IsInteger ? left.Integer <= right.Integer : Order(left.Integer, right.Float) <= 0
            : right.IsInteger ? Order(right.Integer, left.Float) >= 0 : left.Float <= right.Float;

    /// <summary>A number with the sign of <c>left - right</c>, or NaN.</summary>
    private static double Order(long left, double right)
    {
        // Rounding keeps order, so only a tie needs a second look.
        double rounded = left;
        return rounded != right ? rounded - right : right >= TwoToThe63 ? -1 : left.CompareTo((long)right);
    }
}
