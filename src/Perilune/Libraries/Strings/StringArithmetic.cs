using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The metamethods that let strings which spell numbers take part in arithmetic.</summary>
internal static class StringArithmetic
{
    public static readonly FieldSet Metamethods = new FieldSet()
        .Add("__add"u8, static call => Apply(call, Operator.Add))
        .Add("__sub"u8, static call => Apply(call, Operator.Subtract))
        .Add("__mul"u8, static call => Apply(call, Operator.Multiply))
        .Add("__mod"u8, static call => Apply(call, Operator.Modulo))
        .Add("__pow"u8, static call => Apply(call, Operator.Power))
        .Add("__div"u8, static call => Apply(call, Operator.Divide))
        .Add("__idiv"u8, static call => Apply(call, Operator.FloorDivide))
        .Add("__unm"u8, static call => Apply(call, Operator.Negate));

    private static JitResult Apply(ExternCall call, Operator op)
    {
        int window = call.Count + 1;
        if (call.Step != 0)
        {
            return call.Return(call.Slot(window));
        }

        Value first = call[1], second = call[2];
        Value left = Arithmetic.ToNumber(first), right = call.Count == 1 ? left : Arithmetic.ToNumber(second);
        if (!left.IsNil && !right.IsNil)
        {
            Value result = Arithmetic.Apply(call.Context, op, left, right, call.Window + window);
            return result.IsNil ? JitResult.Panic : call.Return(result);
        }

        // The left operand's metamethod came first, so the right one's has not had its turn.
        Value handler = second.IsString ? default : call.State.Metamethod(second, MetaNames.Of(op));
        if (handler.IsNil)
        {
            return call.Error($"attempt to {MetaNames.Of(op).ToString()[2..]} a '{first.TypeName}' with a '{second.TypeName}'");
        }

        (call.Slot(window), call.Slot(window + 1), call.Slot(window + 2)) = (handler, first, second);
        return call.CallBack(window, 2, 1, step: 1) ? call.Return(call.Slot(window)) : call.Leave;
    }
}
