using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The general meaning of the arithmetic and bitwise operators. <see cref="Metamethods"/> explains the window.</summary>
internal static class Arithmetic
{
    /// <summary>A number as it is, the number that a string spells, or nil.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Value ToNumber(Value value) => value.IsNumber ? value : Parse(value);

    /// <summary>A unary operator passes its operand twice.</summary>
    public static Value Apply(JitContext context, Operator op, Value left, Value right, int window)
    {
        if (Numbers.TryApply(op, left, right, out Value result))
        {
            return result;
        }

        if (left.IsInteger && right.IsInteger)
        {
            context.Fail(op == Operator.Modulo ? "attempt to perform 'n%0'" : "attempt to divide by zero");
            return default;
        }

        // Strings come this way too: their metatable converts them.
        Value handler = Metamethods.Find(context.State, left, right, MetaNames.Of(op));
        if (!handler.IsNil)
        {
            return Metamethods.Call(context, handler, left, right, window);
        }

        if (left.IsNumber && right.IsNumber)
        {
            context.Panic(new Fault(FaultKind.Operand, default, "number{0} has no integer representation",
                Numbers.TryToInteger(left, out _) ? 1 : 0));
        }
        else
        {
            context.FailOnType(op.IsBitwise() ? "perform bitwise operation on" : "perform arithmetic on", left.IsNumber ? right : left,
                left.IsNumber ? 1 : 0);
        }

        return default;
    }

    private static Value Parse(Value value) =>
        value.IsString && NumberParser.TryParse(value.String.Span, out Value number) ? number : default;
}
