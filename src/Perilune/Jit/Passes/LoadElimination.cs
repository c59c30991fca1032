using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Reuses what has been loaded from the heap, stored there or tested of it, until something may have changed it.</summary>
/// <remarks>
/// Two tables are taken to be the same unless they certainly differ. A store then changes only the facts about its own key, and
/// a transition only those about its own shape. A loop starts with the facts that nothing in its body can change.
/// </remarks>
internal sealed class LoadElimination(Graph graph) : Reducer
{
    private const int MaxFacts = 96;

    private readonly List<Fact>?[] _atEnd = new List<Fact>[graph.Blocks.Count];
    private List<Fact> _facts = [];

    public override void Enter(Block block)
    {
        _atEnd[block.Order] = _facts = block.Order == 0 ? [] : [.. _atEnd[block.Predecessors[0].Order]!];
        if (block.IsLoopHeader)
        {
            foreach (Block member in block.LoopBody())
            {
                member.Nodes.ForEach(Forget);
            }

            return;
        }

        for (int i = 1; i < block.Predecessors.Count; i++)
        {
            List<Fact> other = _atEnd[block.Predecessors[i].Order]!;
            _facts.RemoveAll(fact => !other.Contains(fact));
        }
    }

    public override Node? Reduce(Node node)
    {
        if (node.Op == Op.StoreField)
        {
            Node? old = Find(Describe(node, Op.LoadField)!)?.Value;
            node.KeepsTag = node.Inputs[1].Kinds is Kinds.Integer or Kinds.Float or Kinds.Boolean && old?.Kinds == node.Inputs[1].Kinds;
        }

        if (Describe(node, node.Op) is not { } wanted || node.Condition != Condition.None || Find(wanted)?.Value is not { } known)
        {
            return null;
        }

        if (known.Is(node.Kinds))
        {
            return known;
        }

        (node.Op, node.Inputs, node.Mask, node.Number, node.Payload) =
            (node.Exit is null ? Op.Assume : Op.Cast, [known], node.Kinds, 0, null);
        return null;
    }

    public override bool? Decide(Node test)
    {
        Fact? known = Describe(test, Op.Guard) is { } wanted ? Find(wanted) : null;
        if (known?.Shapes is not { } possible)
        {
            return known is null ? null : known.Value!.Number != 0;
        }

        int accepted = Array.FindAll(possible, shape => Array.IndexOf((Layout[])test.Payload!, shape) >= 0).Length;
        return accepted == possible.Length ? true : accepted == 0 ? false : null;
    }

    public override void Learn(Node node)
    {
        Forget(node);
        switch (node.Op)
        {
            case Op.StoreField or Op.StoreElement or Op.StoreCell:
                Remember(Describe(node,
                    node.Op == Op.StoreField ? Op.LoadField : node.Op == Op.StoreCell ? Op.LoadCell : Op.LoadElement)!, node.Inputs[^1]);
                break;
            case Op.NewCell:
                Remember(new Fact(Op.LoadCell, Effects.Cells, node), node.Inputs[0]);
                Remember(new Fact(Op.Guard, Effects.Other, node, detail: (long)Condition.IsWatched), graph.Constant(false));
                break;
            case Op.NewTable:
                var shape = (Layout)node.Payload!;
                RememberShapes(node, [shape]);
                Remember(new Fact(Op.LoadMetatable, Effects.Metatables, node), node.Inputs[0]);
                for (int slot = 0; slot < shape.Count; slot++)
                {
                    Remember(new Fact(Op.LoadField, Effects.Fields, node, key: shape.KeyAt(slot)), node.Inputs[1 + slot]);
                }

                break;
            case Op.SetLayout or Op.SetMetatable:
                RememberShapes(node.Inputs[0].Origin, [((Transition)node.Payload!).To]);
                if (node.Op == Op.SetMetatable)
                {
                    Remember(Describe(node, Op.LoadMetatable)!, node.Inputs[1]);
                }

                break;
            case not (Op.Guard or Op.Compare) when Describe(node, node.Op) is { } fact:
                Remember(fact, node);
                break;
        }
    }

    public override void Learn(Node test, bool truth)
    {
        if (test.Condition is Condition.HasShape or Condition.HasSlot)
        {
            Layout[] tested = (Layout[])test.Payload!;
            Layout[]? possible = Find(Describe(test, Op.Guard)!)?.Shapes ?? (truth ? tested : null);
            if (possible is not null)
            {
                RememberShapes(test.Inputs[0].Origin, Array.FindAll(possible, shape => Array.IndexOf(tested, shape) >= 0 == truth));
            }
        }
        else if (Describe(test, Op.Guard) is { } fact)
        {
            Remember(fact, graph.Constant(truth));
        }
    }

    /// <summary>The place in the heap that a node reads, if it is taken as the given kind of load or test.</summary>
    private static Fact? Describe(Node node, Op op)
    {
        Node[] inputs = node.Inputs;
        return op switch
        {
            Op.LoadField => new Fact(op, Effects.Fields, inputs[0].Origin, key: node.Field!.Key),
            Op.LoadMetatable => new Fact(op, Effects.Metatables, inputs[0].Origin),
            Op.ArraySize or Op.Elements => new Fact(op, Effects.Arrays, inputs[0].Origin, detail: node.Number),
            Op.LoadElement => new Fact(op, Effects.Elements, inputs[0].Origin, inputs[1].Origin, detail: node.Number),
            Op.LoadCell => new Fact(op, Effects.Cells, inputs[0].Origin),
            Op.Invoke when node.Helper.Reads != Effects.None =>
                new Fact(op, node.Helper.Reads, inputs[0].Origin, inputs[^1].Origin, node.Helper),
            Op.Guard => node.Condition switch
            {
                Condition.HasShape or Condition.HasSlot => ShapeOf(inputs[0].Origin),
                Condition.AnyMetatableHas =>
                    new Fact(op, Effects.Shapes | Effects.Other, null, detail: (long)node.Condition + (node.Number << 8)),
                Condition.IsWatched => new Fact(op, Effects.Other, inputs[0].Origin, detail: (long)node.Condition),
                Condition.MetatableHas or Condition.IsFinal =>
                    new Fact(op, Effects.Metatables | Effects.Other, inputs[0].Origin, inputs[^1].Origin,
                        detail: (long)node.Condition + (node.Number << 8)),
                Condition.IsHole => new Fact(op, Effects.Elements, inputs[0].Origin, inputs[1].Origin, detail: (long)node.Condition),
                _ => null,
            },
            _ => null,
        };
    }

    private static Fact ShapeOf(Node table) => new(Op.Guard, Effects.Shapes, table, detail: (long)Condition.HasShape);

    private Fact? Find(Fact wanted)
    {
        for (int i = _facts.Count - 1; i >= 0; i--)
        {
            Fact fact = _facts[i];
            if (fact.Target == wanted.Target && fact.Op == wanted.Op && fact.Index == wanted.Index && fact.Detail == wanted.Detail
                && Equals(fact.Key, wanted.Key))
            {
                return fact;
            }
        }

        return null;
    }

    private void RememberShapes(Node table, Layout[] shapes)
    {
        Fact fact = ShapeOf(table);
        fact.Shapes = shapes;
        Remember(fact, null);
    }

    private void Remember(Fact fact, Node? value)
    {
        if (_facts.Count == MaxFacts)
        {
            _facts.RemoveRange(0, MaxFacts / 4);
        }

        fact.Value = value;
        _facts.Add(fact);
    }

    private void Forget(Node writer)
    {
        Effects writes = writer.Writes;
        if (writes == Effects.None)
        {
            return;
        }

        int kept = 0;
        for (int i = 0; i < _facts.Count; i++)
        {
            if ((_facts[i].Reads & writes) == 0 || !MayChange(writer, _facts[i]))
            {
                _facts[kept++] = _facts[i];
            }
        }

        _facts.RemoveRange(kept, _facts.Count - kept);
    }

    private static bool MayChange(Node writer, Fact fact)
    {
        if (fact.Key is Helper { IsByKey: true } && writer.Op == Op.StoreField)
        {
            return writer.Field!.Key.Equals(fact.Index!.Value.String);
        }

        if (fact.Op == Op.Invoke || writer.IsCall)
        {
            return true;
        }

        if (fact.Target is null)
        {
            // Only a call can give a metatable a special key.
            return false;
        }

        return ConstantFolding.MayBeSame(writer.Inputs[0].Origin, fact.Target) && writer.Op switch
        {
            Op.StoreField => writer.Field!.Key.Equals(fact.Key),
            Op.StoreElement => !(writer.Inputs[1].Origin.IsConstant && fact.Index!.IsConstant && writer.Inputs[1].Origin != fact.Index),
            Op.SetLayout or Op.SetMetatable => fact.Shapes is null || Array.IndexOf(fact.Shapes, ((Transition)writer.Payload!).From) >= 0,
            _ => true,
        };
    }

    /// <summary>What one place holds. Facts are compared by identity, so one survives a merge if it was learned before the split.</summary>
    private sealed class Fact(Op op, Effects reads, Node? target, Node? index = null, object? key = null, long detail = 0)
    {
        public Op Op { get; } = op;

        public Effects Reads { get; } = reads;

        public Node? Target { get; } = target;

        public Node? Index { get; } = index;

        public object? Key { get; } = key;

        public long Detail { get; } = detail;

        public Node? Value { get; set; }

        public Layout[]? Shapes { get; set; }
    }
}
