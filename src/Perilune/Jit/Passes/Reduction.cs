using Perilune.Values;

namespace Perilune.Jit;

/// <summary>A pass that learns facts as <see cref="Reduction"/> walks forwards, and uses them to make later nodes needless.</summary>
internal abstract class Reducer
{
    public abstract void Enter(Block block);

    /// <summary>Points a node's inputs at nodes that say more about the same values.</summary>
    public virtual void Improve(Node node)
    {
    }

    /// <summary>An earlier node with this one's value; or null, perhaps having turned this one into a cheaper one.</summary>
    public abstract Node? Reduce(Node node);

    public abstract bool? Decide(Node test);

    /// <summary>The node stays, and runs here.</summary>
    public abstract void Learn(Node node);

    /// <summary>From here on, the test's condition is known.</summary>
    public abstract void Learn(Node test, bool truth);
}

/// <summary>
/// One walk that applies constant folding and some reducers to each node in turn, so that what one finds the others can use at
/// once. It removes decided guards and branches, and the blocks that can then not be reached.
/// </summary>
internal sealed class Reduction(Graph graph, Reducer[] reducers)
{
    public void Run()
    {
        foreach (Block block in graph.Blocks)
        {
            if (block.Order > 0 && !block.Predecessors.Exists(predecessor => predecessor.Order < block.Order))
            {
                block.Disconnect();
                block.IsDead = true;
                continue;
            }

            block.FindDominator();
            Visit(block);
        }

        graph.Blocks.ForEach(static block => block.Order = block.IsDead ? -1 : block.Order);
        graph.Renumber();
    }

    private void Visit(Block block)
    {
        foreach (Reducer reducer in reducers)
        {
            reducer.Enter(block);
        }

        if (block.Predecessors is [{ Terminator: { Op: Op.Branch } branch } predecessor])
        {
            Learn(branch, branch.Expected == (predecessor.Successors[0] == block));
        }

        foreach (Node phi in block.IsLoopHeader ? [] : block.Phis)
        {
            phi.ResolveInputs();
            phi.Kinds &= phi.InferKinds();
            phi.Replacement = Node.AreAllSame(phi.Inputs) ? phi.Inputs[0] : null;
        }

        block.Phis.RemoveAll(static phi => phi.Replacement is not null);
        List<Node> nodes = graph.TakeNodes(block);
        foreach (Node node in nodes)
        {
            if (!Visit(node, block))
            {
                Node end = graph.NewNode(node.Op is Op.Assume or Op.Arithmetic ? Op.Unreachable : Op.Leave, Kinds.None);
                end.Exit = node.Exit;
                block.Disconnect();
                block.End(end);
                return;
            }
        }

        Node terminator = block.Terminator;
        Prepare(terminator);
        if (terminator.Op == Op.Branch && Decide(terminator) is bool outcome)
        {
            Block taken = block.Successors[outcome == terminator.Expected ? 0 : 1];
            block.Disconnect();
            block.JumpTo(taken);
        }
    }

    /// <summary>False if control never gets past the node.</summary>
    private bool Visit(Node node, Block block)
    {
        Prepare(node);
        if (node.Op is Op.Guard or Op.Compare && Decide(node) is bool outcome)
        {
            node.Replacement = graph.Constant(outcome == node.Expected);
            return node.Op == Op.Compare || outcome == node.Expected;
        }

        for (Op before = Op.Constant; before != node.Op;)
        {
            before = node.Op;
            node.Kinds &= node.InferKinds();
            if (node.Kinds == Kinds.None && node.Op is Op.Cast or Op.Assume or Op.Arithmetic)
            {
                return false;
            }

            node.Replacement = ConstantFolding.Fold(graph, node);
            for (int i = 0; i < reducers.Length && node.Replacement is null && before == node.Op; i++)
            {
                node.Replacement = reducers[i].Reduce(node);
            }

            if (node.Replacement is not null)
            {
                return true;
            }

            if (before != node.Op)
            {
                Prepare(node);
            }
        }

        node.Block = block;
        block.Nodes.Add(node);
        foreach (Reducer reducer in reducers)
        {
            reducer.Learn(node);
        }

        if (node.Op == Op.Guard)
        {
            Learn(node, node.Expected);
        }

        return true;
    }

    private void Prepare(Node node)
    {
        node.ResolveInputs();

        // A test of a comparison's result is that comparison. Those that a Compare makes read no memory.
        while (node.Condition == Condition.IsTruthy && node.Inputs[0].Origin is { Op: Op.Compare } inner)
        {
            (node.Condition, node.Mask, node.Inputs, node.Expected) =
                (inner.Condition, inner.Mask, [.. inner.Inputs], node.Expected == inner.Expected);
            node.ResolveInputs();
        }

        foreach (Reducer reducer in reducers)
        {
            reducer.Improve(node);
        }
    }

    private bool? Decide(Node test)
    {
        bool? outcome = ConstantFolding.Decide(test);
        for (int i = 0; i < reducers.Length && outcome is null; i++)
        {
            outcome = reducers[i].Decide(test);
        }

        return outcome;
    }

    private void Learn(Node test, bool truth)
    {
        foreach (Reducer reducer in reducers)
        {
            reducer.Learn(test, truth);
        }
    }
}
