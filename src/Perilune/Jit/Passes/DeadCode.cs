using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Removes nodes that nothing needs, phis that choose nothing, and jumps that join nothing.</summary>
internal static class DeadCode
{
    /// <summary>Afterwards <see cref="Node.Uses"/> counts each node's users, exits included.</summary>
    public static void Run(Graph graph)
    {
        graph.Resolve();
        MergeBlocks(graph);
        Stack<Node> pending = [];
        graph.ForEachNode(static node => node.Uses = 0);
        graph.ForEachNode(node =>
        {
            if (node.IsRequired)
            {
                pending.Push(node);
            }
        });
        HashSet<Exit> exits = [];
        while (pending.TryPop(out Node? node))
        {
            Use(node.Inputs, pending);
            if (node.Exit is { } exit && exits.Add(exit))
            {
                Use(exit.Values, pending);
            }
        }

        foreach (Block block in graph.Blocks)
        {
            block.Phis.RemoveAll(static phi => phi.Uses == 0);
            block.Nodes.RemoveAll(static node => node.Uses == 0 && !node.IsRequired);
        }
    }

    /// <summary>Replaces each phi whose inputs are all one value, however narrowed, or are those of another phi.</summary>
    public static void RemoveTrivialPhis(Graph graph)
    {
        for (bool changed = true; changed;)
        {
            changed = false;
            foreach (Block block in graph.Blocks)
            {
                foreach (Node phi in block.Phis)
                {
                    phi.Replacement = SoleInput(phi) is { } value ? Narrowed(graph, block, value, phi.Kinds) : EarlierTwin(block, phi);
                }

                changed |= block.Phis.RemoveAll(static phi => phi.Replacement is not null) > 0;
            }
        }
    }

    private static Node? EarlierTwin(Block block, Node phi)
    {
        foreach (Node other in block.Phis)
        {
            if (other == phi || (other.Replacement is null && other.Kinds == phi.Kinds && other.Inputs.AsSpan().SequenceEqual(phi.Inputs)))
            {
                return other == phi ? null : other;
            }
        }

        return null;
    }

    private static Node? SoleInput(Node phi)
    {
        phi.ResolveInputs();
        Node? sole = null;
        foreach (Node input in phi.Inputs)
        {
            if (input.Origin != phi && sole is not null && input.Origin != sole.Origin)
            {
                return null;
            }

            sole = input.Origin == phi ? sole : sole is null || sole == input ? input : input.Origin;
        }

        return sole;
    }

    private static Node Narrowed(Graph graph, Block block, Node value, Kinds kinds)
    {
        if (value.Is(kinds))
        {
            return value;
        }

        Node known = graph.NewNode(Op.Assume, value.Kinds & kinds, value);
        (known.Mask, known.Block) = (kinds, block);
        block.Nodes.Insert(0, known);
        return known;
    }

    private static void Use(Node[] inputs, Stack<Node> pending)
    {
        foreach (Node input in inputs)
        {
            if (input.Op == Op.Virtual)
            {
                Use(input.Inputs, pending);
            }
            else if (!input.IsConstant && input.Uses++ == 0 && !input.IsRequired)
            {
                pending.Push(input);
            }
        }
    }

    private static void MergeBlocks(Graph graph)
    {
        for (int i = 0; i < graph.Blocks.Count; i++)
        {
            Block block = graph.Blocks[i];
            if (block is { Phis.Count: 0, Predecessors: [{ Terminator.Op: Op.Jump } earlier] })
            {
                // The merged block takes the later place, which keeps a loop's way out after its body.
                block.Nodes.ForEach(node => node.Block = earlier);
                earlier.Nodes.AddRange(block.Nodes);
                (earlier.Terminator, earlier.Successors) = (block.Terminator, block.Successors);
                earlier.Terminator.Block = earlier;
                Array.ForEach(block.Successors, successor => successor.Predecessors[successor.Predecessors.IndexOf(block)] = earlier);
                block.Order = -1;
                if (earlier.Order > 0)
                {
                    (graph.Blocks[earlier.Order], graph.Blocks[i], earlier.Order) = (block, earlier, i);
                }
            }
        }

        graph.Renumber();
        graph.Blocks.ForEach(static block => block.FindDominator());
    }
}
