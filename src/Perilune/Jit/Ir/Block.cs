namespace Perilune.Jit;

/// <summary>A basic block. The successors of a branch have no other predecessor, so every edge has a place for code.</summary>
internal sealed class Block
{
    public readonly List<Node> Phis = [];
    public readonly List<Block> Predecessors = [];
    public readonly List<Node> Nodes = [];
    public Node Terminator = null!;
    public Block[] Successors = [];

    /// <summary>The place in <see cref="Graph.Blocks"/>; -1 once removed.</summary>
    public int Order;
    public Block? Dominator;

    /// <summary>Set by a pass that has found that nothing leads here, until it can remove the block.</summary>
    public bool IsDead;

    /// <summary>A dominator further up. The distances are skew-binary, so a search up the tree takes logarithmic time.</summary>
    private Block? _shortcut;
    private int _depth;

    /// <summary>A loop's header has its one entry as its first predecessor, and its back edges after that.</summary>
    public bool IsLoopHeader => Predecessors.Count > 1 && Predecessors[^1].Order >= Order;

    public bool Dominates(Block other)
    {
        Block? block = other;
        while (block is not null && block.Order > Order)
        {
            block = block._shortcut?.Order >= Order ? block._shortcut : block.Dominator;
        }

        return block == this;
    }

    /// <summary>
    /// Sets <see cref="Dominator"/>, given those of the earlier blocks. Loops are reducible, so back edges do not matter.
    /// </summary>
    public void FindDominator()
    {
        Block? common = null;
        foreach (Block predecessor in Predecessors)
        {
            for (Block other = predecessor; predecessor.Order < Order && (common ??= other) != other;)
            {
                (common, other) = common.Order > other.Order ? (common.Dominator!, other) : (common, other.Dominator!);
            }
        }

        (Dominator, _depth) = (common, common?._depth + 1 ?? 0);
        _shortcut = common?._shortcut is { _shortcut: { } far } near && common._depth - near._depth == near._depth - far._depth
            ? far
            : common;
    }

    /// <summary>The blocks of the loop that this is the header of.</summary>
    public HashSet<Block> LoopBody()
    {
        HashSet<Block> body = [this];
        var pending = new Stack<Block>(Predecessors.GetRange(1, Predecessors.Count - 1));
        while (pending.TryPop(out Block? block))
        {
            if (body.Add(block))
            {
                block.Predecessors.ForEach(pending.Push);
            }
        }

        return body;
    }

    public void JumpTo(Block target)
    {
        End(new Node(Op.Jump, default, []), target);
    }

    public void End(Node terminator, params Block[] successors)
    {
        Terminator = terminator;
        terminator.Block = this;
        Successors = successors;
        foreach (Block successor in successors)
        {
            successor.Predecessors.Add(this);
        }
    }

    /// <summary>Removes the edges to the successors.</summary>
    public void Disconnect()
    {
        foreach (Block successor in Successors)
        {
            int index = successor.Predecessors.IndexOf(this);
            successor.Predecessors.RemoveAt(index);
            foreach (Node phi in successor.Phis)
            {
                phi.Inputs = [.. phi.Inputs.AsSpan(0, index), .. phi.Inputs.AsSpan(index + 1)];
            }
        }

        Successors = [];
    }
}
