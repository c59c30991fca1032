using Perilune.Compiler.Syntax;
using Perilune.Values;
using static Perilune.Compiler.Syntax.TokenKind;

namespace Perilune.Compiler;

/// <summary>The precedence of operators, and the nodes that they make. Operations on constants fold here.</summary>
internal static class Operators
{
    public const int UnaryPrecedence = 11;

    /// <summary>0 for a token that is no binary operator.</summary>
    public static int Precedence(TokenKind op) => op switch
    {
        Or => 1,
        And => 2,
        Equal or NotEqual or Less or LessEqual or Greater or GreaterEqual => 3,
        Bar => 4,
        Tilde => 5,
        Ampersand => 6,
        ShiftLeft or ShiftRight => 7,
        Concat => 8,
        Plus or Minus => 9,
        Star or Slash or DoubleSlash or Percent => 10,
        Caret => 12,
        _ => 0,
    };

    public static bool IsRightAssociative(TokenKind op) => op is Concat or Caret;

    public static bool IsUnary(TokenKind op) => op is Not or Minus or Tilde or Hash;

    public static Expression Apply(TokenKind op, Expression operand, int line)
    {
        if (operand is Constant constant)
        {
            if (op == Not)
            {
                return new Constant(!constant.Value.IsTruthy);
            }

            if (op != Hash && Numbers.TryApply(op == Minus ? Operator.Negate : Operator.BitNot, constant.Value, 0L, out Value result))
            {
                return new Constant(result);
            }
        }

        return new Unary(op, operand) { Line = line };
    }

    public static Expression Apply(TokenKind op, Expression left, Expression right, int line)
    {
        switch (op)
        {
            case And or Or:
                return Join(op == Or, left, right);
            case Concat:
                return new Concatenation(left, right) { Line = line };
            case Equal or NotEqual or Less or LessEqual or Greater or GreaterEqual:
                return new Comparison(op, left, right) { Line = right.UseLine };
            default:
                Operator arithmetic = OperatorOf(op);
                return left is Constant a && right is Constant b && Numbers.TryApply(arithmetic, a.Value, b.Value, out Value result)
                    ? new Constant(result)
                    : new Arithmetic(arithmetic, left, right) { Line = line };
        }
    }

    private static Operator OperatorOf(TokenKind token) => token switch
    {
        Plus => Operator.Add,
        Minus => Operator.Subtract,
        Star => Operator.Multiply,
        Percent => Operator.Modulo,
        Caret => Operator.Power,
        Slash => Operator.Divide,
        DoubleSlash => Operator.FloorDivide,
        Ampersand => Operator.BitAnd,
        Bar => Operator.BitOr,
        Tilde => Operator.BitXor,
        ShiftLeft => Operator.ShiftLeft,
        ShiftRight => Operator.ShiftRight,
        _ => throw Unhandled.Case(token),
    };

    private static Expression Join(bool isOr, Expression left, Expression right)
    {
        if (left is Constant constant && constant.Value.IsTruthy != isOr)
        {
            // The right side is the result, but still only one value.
            right.IsParenthesized = true;
            return right;
        }

        Logical joined = left is Logical run && run.IsOr == isOr ? run : new Logical(isOr, left);
        joined.Operands.Add(right);
        return joined;
    }
}
