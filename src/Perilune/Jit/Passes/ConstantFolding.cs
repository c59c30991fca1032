using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>What follows from a node's inputs alone. It computes with the runtime's own operations, and the builder uses it too.</summary>
internal static class ConstantFolding
{
    /// <summary>A node that already has this one's value, or null.</summary>
    public static Node? Fold(Graph graph, Node node)
    {
        Node[] inputs = node.Inputs;
        switch (node.Op)
        {
            case Op.Cast or Op.Assume when inputs[0].Is(node.Mask):
                return inputs[0];
            case Op.Assume when node.Kinds == Kinds.Nil:
                return graph.Nil;
            case Op.Arithmetic when inputs[0].IsConstant && inputs[^1].IsConstant:
                return Numbers.TryApply(node.Operator, inputs[0].Value, inputs[^1].Value, out Value result) ? graph.Constant(result) : null;
            case Op.Arithmetic when inputs is [{ Kinds: Kinds.Integer }, { IsConstant: true, Kinds: Kinds.Integer } right]:
                bool isIdentity = node.Operator is Operator.Multiply or Operator.FloorDivide ? right.Number == 1
                    : right.Number == 0
                        && node.Operator is Operator.Add or Operator.Subtract or Operator.BitOr or Operator.BitXor
                            or Operator.ShiftLeft or Operator.ShiftRight;
                return isIdentity ? inputs[0] : null;
            case Op.ToFloat:
                return inputs[0].Kinds == Kinds.Float ? inputs[0] : inputs[0].IsConstant ? graph.Constant(inputs[0].Value.Number) : null;
            case Op.LoadUpvalue when inputs[0].Origin is { Op: Op.NewClosure } closure:
                return closure.Inputs[1 + node.Number].Resolved;
            case Op.LoadFunction when inputs[0].Origin is { Op: Op.NewClosure } closure:
                return closure.Inputs[0].Resolved;
            case Op.Invoke when node.Helper == Helpers.StringLength && inputs[0].IsConstant:
                return graph.Constant(inputs[0].Value.String.Length);
            case Op.Invoke when node.Helper == Helpers.TypeName && inputs[0].Kinds != Kinds.None
                && inputs[0].Is(TypeNames.Named(TypeNames.Of(inputs[0].Kinds))):
                return graph.Constant(TypeNames.Of(inputs[0].Kinds));
            default:
                return null;
        }
    }

    /// <summary>Whether a node's condition is true, if that is certain.</summary>
    public static bool? Decide(Node test)
    {
        if (test.Inputs.Length == 0)
        {
            return null;
        }

        Node first = test.Inputs[0], last = test.Inputs[^1];
        bool areConstant = first.IsConstant && last.IsConstant;
        return test.Condition switch
        {
            Condition.IsKind => Either(first.Is(test.Mask), !first.MayBe(test.Mask)),
            Condition.IsTruthy =>
                first.IsConstant && first.Is(Kinds.Boolean)
                    ? first.Number != 0
                    : Either(!first.MayBe(Kinds.Nil | Kinds.Boolean), first.Is(Kinds.Nil)),
            Condition.Equal when areConstant => Value.RawEquals(first.Value, last.Value),
            Condition.Same when areConstant => first.Payload == last.Payload,
            Condition.Equal or Condition.Same => Either(
                (first.Origin == last.Origin && !first.MayBe(Kinds.Float)) || (first.Is(Kinds.Nil) && last.Is(Kinds.Nil)),
                !(first.MayBe(last.Kinds) || (first.MayBe(Kinds.Number) && last.MayBe(Kinds.Number)))
                    || !MayBeSame(first.Origin, last.Origin)),
            Condition.Less when areConstant && first.Is(Kinds.Number) && last.Is(Kinds.Number) => Numbers.Less(first.Value, last.Value),
            Condition.LessEqual when areConstant && first.Is(Kinds.Number) && last.Is(Kinds.Number) =>
                Numbers.LessEqual(first.Value, last.Value),
            Condition.HasShape or Condition.HasSlot => Either(false, !first.MayBe(Kinds.Table)),
            Condition.IsClosureOf => !first.MayBe(Kinds.Closure) ? false
                : first.Origin is { IsConstant: true, Payload: Closure known } ? known.Function == test.Payload
                : first.Origin is { Op: Op.NewClosure } made ? made.Payload == test.Payload
                : null,
            Condition.InBounds when areConstant => (ulong)(first.Number - 1) < (ulong)last.Number,
            Condition.IsPackable when first.IsConstant => ValueWord.TryPack(first.Value, out _),
            Condition.IsPackable => Either(first.Is(Kinds.Float | Kinds.Boolean | Kinds.Nil), !first.MayBe(Kinds.Scalar | Kinds.Nil)),
            Condition.IsFinal => Either(!last.MayBe(Kinds.Nil), false),
            _ => null,
        };
    }

    /// <summary>
    /// False only if two origins are certainly different objects: a new one is no constant, no parameter and no other new one.
    /// </summary>
    public static bool MayBeSame(Node first, Node second) =>
        first == second || !((first.IsAllocation && IsOlderOrNew(second)) || (second.IsAllocation && IsOlderOrNew(first))
            || (first.IsConstant && second.IsConstant && first.Is(Kinds.Table | Kinds.Internal)));

    private static bool IsOlderOrNew(Node node) => node.IsAllocation || node.Op is Op.Constant or Op.Parameter;

    private static bool? Either(bool isTrue, bool isFalse) => isTrue ? true : isFalse ? false : null;
}
