using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Checks a graph between passes, so that a broken pass fails where it is, and not as a crash in unverifiable IL.</summary>
internal sealed class Verifier
{
    private readonly Graph _graph;
    private readonly string _stage;
    private readonly bool _checksKinds;

    /// <summary>By the order of a block. They are found afresh, since those that blocks hold may be the fault.</summary>
    private readonly int[] _dominators;

    private readonly Dictionary<Node, Block> _defined = [];

    private Verifier(Graph graph, string stage, bool checksKinds) =>
        (_graph, _stage, _checksKinds, _dominators) = (graph, stage, checksKinds, new int[graph.Blocks.Count]);

    /// <param name="stage">What has just run, for the message.</param>
    /// <param name="checksKinds">False while the graph may have code behind a guard that always fails, where kinds mean nothing.</param>
    /// <exception cref="InternalErrorException">The graph is not sound.</exception>
    public static void Run(Graph graph, string stage, bool checksKinds)
    {
        var verifier = new Verifier(graph, stage, checksKinds);
        for (int order = 0; order < graph.Blocks.Count; order++)
        {
            verifier.CheckEdges(graph.Blocks[order], order);
        }

        graph.Blocks.ForEach(verifier.CheckNodes);
        graph.Blocks.ForEach(verifier.CheckPhis);
    }

    /// <summary>Checks that shared code will lead to no state, and rely on none. This is cheap, and is done in every build.</summary>
    public static void CheckIsolation(Graph graph)
    {
        foreach (Node constant in graph.Constants)
        {
            if (constant.Payload is not (null or string or TableTemplate or Extern { Intrinsic: not Intrinsic.None, Upvalue: null }
                or LuaString { Mark: LuaObject.SharedMark or LuaObject.CountedMark }))
            {
                throw new InternalErrorException($"shared code names a {constant.Payload.GetType().Name} of one state");
            }
        }

        if (graph.Assumptions.Count > 0)
        {
            throw new InternalErrorException("shared code relies on an assumption");
        }
    }

    private void CheckEdges(Block block, int order)
    {
        Require(block.Order == order, block, null, "is out of order");
        Require(block.Terminator is { IsTerminator: true }, block, null, "has no terminator");
        Require(block.Successors.Length == block.Terminator.Op switch { Op.Jump => 1, Op.Branch => 2, _ => 0 }, block, block.Terminator,
            "has the wrong number of successors");
        foreach (Block successor in block.Successors)
        {
            Require(IsInGraph(successor) && successor.Predecessors.Contains(block), block, null, "has an edge that its successor lacks");
            Require(block.Successors.Length == 1 || successor.Predecessors.Count == 1, block, null, "branches to a join");
        }

        Require(order == 0 ? block.Predecessors.Count == 0 : block.Predecessors is [var first, ..] && first.Order < order, block, null,
            "is not reached from an earlier block");
        int dominator = order == 0 ? -1 : block.Predecessors[0].Order;
        foreach (Block predecessor in block.Predecessors)
        {
            Require(
                IsInGraph(predecessor) && predecessor.Successors.Contains(block), block, null, "has an edge that its predecessor lacks");
            for (int other = predecessor.Order; predecessor.Order < order && other != dominator;)
            {
                (dominator, other) = dominator > other ? (_dominators[dominator], other) : (dominator, _dominators[other]);
            }
        }

        _dominators[order] = dominator;
    }

    private void CheckNodes(Block block)
    {
        block.Phis.ForEach(phi => Define(phi, block));
        foreach (Node node in (List<Node>)[.. block.Nodes, block.Terminator])
        {
            Require(node.Op is not (Op.Phi or Op.Constant or Op.Virtual) && node.IsTerminator == (node == block.Terminator), block, node,
                "is in the wrong place");
            Array.ForEach(node.Inputs, input => CheckUse(input.Resolved, block, node));
            CheckExitValues(node.Exit?.Values ?? [], block, node);
            Require(node.Exit is null || node.Exit.Slots.Length == node.Exit.Values.Length, block, node, "has an exit that lacks slots");
            Require(node.Exit is not null || !Signatures.NeedsExit(node), block, node, "has no exit");
            if (_checksKinds && Signatures.Mismatch(node) is { } problem)
            {
                Require(false, block, node, problem);
            }

            Define(node, block);
        }
    }

    private void CheckPhis(Block block)
    {
        Require(block.Predecessors.TrueForAll(other => other.Order < block.Order || Dominates(block, other)), block, null,
            "is a loop with a second entry");
        foreach (Node phi in block.Phis)
        {
            Require(phi.Op == Op.Phi && phi.Inputs.Length == block.Predecessors.Count, block, phi, "lacks an input for each edge");
            for (int edge = 0; edge < phi.Inputs.Length; edge++)
            {
                CheckUse(phi.Inputs[edge].Resolved, block.Predecessors[edge], phi);
                Require(!_checksKinds || phi.Inputs[edge].Resolved.Is(phi.Kinds), block, phi, "is narrower than an input");
            }
        }
    }

    private void CheckExitValues(Node[] values, Block block, Node user)
    {
        foreach (Node value in values)
        {
            if (value.Resolved is { Op: Op.Virtual } made)
            {
                CheckExitValues(made.Inputs, block, user);
            }
            else
            {
                CheckUse(value.Resolved, block, user);
            }
        }
    }

    private void CheckUse(Node value, Block block, Node user) =>
        Require(value.IsConstant || (_defined.TryGetValue(value, out Block? home) && Dominates(home, block)), block, user,
            "uses a value that is not defined on every way to it");

    private void Define(Node node, Block block) =>
        Require(node.Block == block && node.Replacement is null && _defined.TryAdd(node, block), block, node,
            "belongs elsewhere, is replaced, or is there twice");

    private bool IsInGraph(Block block) => (uint)block.Order < (uint)_graph.Blocks.Count && _graph.Blocks[block.Order] == block;

    private bool Dominates(Block block, Block other)
    {
        int order = other.Order;
        while (order > block.Order)
        {
            order = _dominators[order];
        }

        return order == block.Order;
    }

    private void Require(bool holds, Block block, Node? node, string problem)
    {
        if (!holds)
        {
            string subject = node is null ? "" : $"a {node.Op}{(node.Payload is Helper helper ? " of " + helper.Name : "")} in ";
            throw new InternalErrorException($"after {_stage}, {subject}block {block.Order} {problem}");
        }
    }
}
