using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>
/// Reuses what no store can change: pure values, the kinds that a value was shown to have, and the outcomes of pure tests.
/// </summary>
/// <remarks>Such a fact holds in every block that its own block dominates. This is also what removes a repeated bounds check.</remarks>
internal sealed class ValueNumbering : Reducer, IEqualityComparer<Node>
{
    private readonly Dictionary<Node, Fact> _computed;
    private readonly Dictionary<Node, Fact> _narrowed = [];
    private readonly Dictionary<Node, Fact> _shapes = [];
    private Block _block = null!;

    public ValueNumbering() => _computed = new Dictionary<Node, Fact>(this);

    public override void Enter(Block block) => _block = block;

    public override void Improve(Node node)
    {
        for (int i = 0; i < node.Inputs.Length; i++)
        {
            if (!node.Inputs[i].IsConstant && Latest(_narrowed, node.Inputs[i].Origin) is { } fact && fact.Node.Is(node.Inputs[i].Kinds))
            {
                node.Inputs[i] = fact.Node;
            }
        }
    }

    public override Node? Reduce(Node node) =>
        node.IsPure && Latest(_computed, node) is { } fact && fact.Node.Is(node.Kinds) ? fact.Node : null;

    public override bool? Decide(Node test)
    {
        if (test.Condition != Condition.HasSlot)
        {
            return IsPure(test) ? Latest(_computed, test)?.Truth : null;
        }

        for (Fact? fact = _shapes.GetValueOrDefault(test.Inputs[0].Origin); fact is not null; fact = fact.Earlier)
        {
            if (fact.Block.Dominates(_block) && Array.TrueForAll(fact.Shapes!, shape => HasSlot(shape, test.Field!, fact.Node.Field)))
            {
                return true;
            }
        }

        return null;
    }

    public override void Learn(Node node)
    {
        if (node.IsPure)
        {
            Add(_computed, node, node);
        }
        else if (node.Op is Op.Cast or Op.Assume)
        {
            Add(_narrowed, node.Origin, node);
        }
        else if (node.Op is Op.NewTable or Op.SetLayout or Op.SetMetatable)
        {
            Add(_shapes, node.Op == Op.NewTable ? node : node.Inputs[0].Origin, node).Shapes =
                [node.Payload as Layout ?? ((Transition)node.Payload!).To];
        }
    }

    public override void Learn(Node test, bool truth)
    {
        if (IsPure(test))
        {
            Add(_computed, test, test).Truth = truth;
        }
        else if (truth && test.Condition is Condition.HasShape or Condition.HasSlot)
        {
            Add(_shapes, test.Inputs[0].Origin, test).Shapes = (Layout[])test.Payload!;
        }
    }

    public bool Equals(Node? x, Node? y)
    {
        bool same = x!.Condition == y!.Condition && (x.Condition != Condition.None || x.Op == y.Op) && x.Number == y.Number
            && x.Mask == y.Mask
            && x.Payload == y.Payload && x.Inputs.Length == y.Inputs.Length;
        for (int i = 0; same && i < x.Inputs.Length; i++)
        {
            same = x.Inputs[i].Origin == y.Inputs[i].Origin;
        }

        return same;
    }

    public int GetHashCode(Node obj)
    {
        int hash = (obj.Condition == Condition.None ? (int)obj.Op : 64 + (int)obj.Condition) + ((int)obj.Number * 131);
        foreach (Node input in obj.Inputs)
        {
            hash = (hash * 31) + RuntimeHelpers.GetHashCode(input.Origin);
        }

        return hash;
    }

    private static bool IsPure(Node test) =>
        test.Condition is Condition.IsKind or Condition.IsTruthy or Condition.Equal or Condition.Same or Condition.Less
        or Condition.LessEqual or Condition.IsClosureOf or Condition.InBounds or Condition.IsPackable;

    /// <summary>A unique shape may be changing on the state's thread, so for one of those only the slot that was tested counts.</summary>
    private static bool HasSlot(Layout shape, FieldSlot field, FieldSlot? tested) =>
        field == tested || (shape.IsFixed && field.Slot < shape.Count && shape.KeyAt(field.Slot).Equals(field.Key)
            && FieldSlot.Of(shape, field.Key, field.Slot) == field);

    private Fact Add(Dictionary<Node, Fact> facts, Node key, Node node) =>
        facts[key] = new Fact(node, _block, facts.GetValueOrDefault(key));

    private Fact? Latest(Dictionary<Node, Fact> facts, Node key)
    {
        Fact? fact = facts.GetValueOrDefault(key);
        while (fact is not null && !fact.Block.Dominates(_block))
        {
            fact = fact.Earlier;
        }

        return fact;
    }

    private sealed class Fact(Node node, Block block, Fact? earlier)
    {
        public Node Node => node;

        public Block Block => block;

        public Fact? Earlier => earlier;

        public bool Truth { get; set; }

        public Layout[]? Shapes { get; set; }
    }
}
