using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Replaces the bounds checks of a counted loop with checks of its first and last keys, made once before the loop.</summary>
/// <remarks>
/// A key qualifies if it is the counter plus something invariant, and every iteration checks it. The counter moves by one and stops
/// on equality, so such a key takes exactly the values from its first to its last, however the sums wrap. A loop that would have
/// ended early fails the new check needlessly, and the builder then offers no <see cref="Condition.EntersLoop"/> for it.
/// </remarks>
internal sealed class BoundsChecks
{
    private readonly Graph _graph;
    private readonly Node _entry;
    private readonly Block _header;
    private readonly HashSet<Block> _body;
    private readonly List<Node> _hoisted = [];

    private BoundsChecks(Graph graph, Node entry, Block header) =>
        (_graph, _entry, _header, _body) = (graph, entry, header, header.LoopBody());

    private Block Latch => _header.Predecessors[1];

    /// <summary>Takes out every <see cref="Condition.EntersLoop"/>. True if it put checks in the place of some.</summary>
    public static bool Run(Graph graph)
    {
        bool changed = false;
        foreach (Block block in graph.Blocks)
        {
            for (int index; (index = block.Nodes.FindIndex(static node => node.Condition == Condition.EntersLoop)) >= 0;)
            {
                Node entry = block.Nodes[index];
                block.Nodes.RemoveAt(index);
                if (entry.Payload is Block { IsLoopHeader: true, Predecessors: [var before, _] } header && before == block)
                {
                    List<Node> checks = new BoundsChecks(graph, entry, header).Hoist();
                    block.Nodes.InsertRange(index, checks);
                    changed |= checks.Count > 0;
                }
            }
        }

        return changed;
    }

    private List<Node> Hoist()
    {
        foreach (Node counter in _header.Phis)
        {
            if (StepOf(counter) is (1 or -1) and long step && LimitOf(counter) is { } limit)
            {
                (Node low, Node high) = step == 1 ? (counter.Inputs[0], limit) : (limit, counter.Inputs[0]);
                for (Block block = Latch; _body.Contains(block); block = block.Dominator!)
                {
                    block.Nodes.RemoveAll(node => TryHoist(node, counter, low, high));
                }
            }
        }

        return _hoisted;
    }

    private static long StepOf(Node phi) =>
        phi.Kinds == Kinds.Integer
        && phi.Inputs[1].Origin is { Op: Op.Arithmetic, Operator: Operator.Add, Inputs: [var current, { IsConstant: true } step] }
        && current.Origin == phi
            ? step.Number
            : 0;

    /// <summary>The invariant value with which the counter never goes round again.</summary>
    private Node? LimitOf(Node counter)
    {
        for (Block block = Latch; block != _header; block = block.Dominator!)
        {
            if (block.Predecessors is [{ Terminator: { Op: Op.Branch, Condition: Condition.Equal } test } earlier]
                && (earlier.Successors[0] == block) != test.Expected && test.Inputs[0].Origin == counter)
            {
                return Invariant(test.Inputs[1]);
            }
        }

        return null;
    }

    private bool TryHoist(Node node, Node counter, Node low, Node high)
    {
        if (node is not { Op: Op.Guard, Condition: Condition.InBounds, Expected: true, Inputs: [var key, var bound] }
            || Invariant(bound) is not { } size || !Follows(key, counter))
        {
            return false;
        }

        Node last = At(key, counter, high);
        Guard(last, size);
        Guard(At(key, counter, low), last);
        return true;
    }

    private bool Follows(Node key, Node counter) => key.Origin switch
    {
        { Op: Op.Arithmetic, Operator: Operator.Add or Operator.Subtract, Inputs: [var left, var right] } sum =>
            (Invariant(right) is not null && Follows(left, counter))
            || (sum.Operator == Operator.Add && Invariant(left) is not null && Follows(right, counter)),
        var other => other == counter,
    };

    /// <summary>Computes, before the loop, what a key that follows the counter is when the counter has some value.</summary>
    private Node At(Node key, Node counter, Node value)
    {
        if (key.Origin == counter)
        {
            return value;
        }

        Node[] terms = Array.ConvertAll(key.Origin.Inputs, term => Invariant(term) ?? At(term, counter, value));
        Node sum = Add(Op.Arithmetic, Kinds.Integer, terms);
        sum.Number = key.Origin.Number;
        return sum;
    }

    /// <summary>An integer that is known before the loop, and that the value always is.</summary>
    private Node? Invariant(Node value)
    {
        while (value.Op is Op.Cast or Op.Assume && _body.Contains(value.Block!))
        {
            value = value.Inputs[0];
        }

        return value.Kinds == Kinds.Integer && (value.IsConstant || !_body.Contains(value.Block!)) ? value : null;
    }

    private void Guard(Node key, Node size)
    {
        Node guard = Add(Op.Guard, Kinds.None, key, size);
        (guard.Condition, guard.Exit) = (Condition.InBounds, _entry.Exit);
    }

    private Node Add(Op op, Kinds kinds, params Node[] inputs)
    {
        Node node = _graph.NewNode(op, kinds, inputs);
        node.Block = _entry.Block;
        _hoisted.Add(node);
        return node;
    }
}
