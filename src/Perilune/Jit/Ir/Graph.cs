using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>One compilation in SSA form.</summary>
/// <remarks>
/// It holds all that the feedback and the heap had to say. States run on while the passes and the emitter do, so of the objects that
/// nodes name those may read only what never changes.
/// </remarks>
internal sealed class Graph(TieredFunction function, int tier)
{
    private readonly Dictionary<ConstantKey, Node> _constants = [];
    private readonly List<Node> _taken = [];

    public TieredFunction Function { get; } = function;

    /// <summary>Whether the code is for any state. It then assumes nothing, and names only what belongs to none.</summary>
    public bool IsShared => Function is SharedFunction;

    public int Tier { get; } = tier;

    public IEnumerable<Node> Constants => _constants.Values;

    /// <summary>The objects that it names or relies on.</summary>
    public object?[] Referents => [.. _constants.Keys.Select(static key => key.Reference), .. Assumptions];

    /// <summary>Each block comes after its predecessors, back edges aside. The first is the entry.</summary>
    public List<Block> Blocks { get; } = [];

    /// <summary>What the code relies on without testing it.</summary>
    public HashSet<Assumption> Assumptions { get; } = [];

    /// <summary>For a constant prototype, the constant that <see cref="MetatableSharing"/> may use for a new metatable of it.</summary>
    public Dictionary<Node, Node> StandIns { get; } = [];

    /// <summary>Where the code starts, if not at the top of the function.</summary>
    public OsrEntryPoint? Osr { get; init; }

    /// <summary>The entry that the code is for, if it takes typed calls.</summary>
    public TypedEntry? Typed { get; init; }

    /// <summary>Whether the code counts its calls and iterations, to move on to better code.</summary>
    public bool CountsHeat { get; init; }

    /// <summary>Whether it is checked after each pass.</summary>
    public bool IsVerified { get; init; }

    /// <summary>The slots that the code uses from its base.</summary>
    public int StackSize { get; set; }

    public int NodeCount { get; private set; }

    public Node Nil => Constant(Value.Nil);

    public Node Constant(Value value) => Constant(value.Reference, (value.Kind & Kinds.Scalar) != 0 ? value.Bits : 0, value.Kind);

    /// <summary>An object of the engine that is no Lua value.</summary>
    public Node Handle(object target) => Constant(target, 0, Kinds.Internal);

    public Node NewNode(Op op, Kinds kinds, params Node[] inputs) => new(op, kinds, inputs) { Id = ++NodeCount };

    public Node NewPhi(Block block, Node[] inputs)
    {
        Node phi = NewNode(Op.Phi, Kinds.None, inputs);
        phi.Kinds = phi.InferKinds();
        phi.Block = block;
        block.Phis.Add(phi);
        return phi;
    }

    /// <summary>The one value if all are the same, and otherwise a phi of them.</summary>
    public Node Merge(Block block, Node[] values) => Node.AreAllSame(values) ? values[0] : NewPhi(block, values);

    /// <summary>Empties a block's list of nodes, for a pass to fill again. What it gives is good until the next call.</summary>
    public List<Node> TakeNodes(Block block)
    {
        _taken.Clear();
        _taken.AddRange(block.Nodes);
        block.Nodes.Clear();
        return _taken;
    }

    /// <summary>Drops the removed blocks, and numbers the rest.</summary>
    public void Renumber()
    {
        Blocks.RemoveAll(static block => block.Order < 0);
        for (int i = 0; i < Blocks.Count; i++)
        {
            Blocks[i].Order = i;
        }
    }

    /// <summary>Visits the phis, the nodes and the terminator of each block.</summary>
    public void ForEachNode(Action<Node> visit)
    {
        foreach (Block block in Blocks)
        {
            block.Phis.ForEach(visit);
            block.Nodes.ForEach(visit);
            visit(block.Terminator);
        }
    }

    /// <summary>Makes every input and every value of an exit name its replacement.</summary>
    public void Resolve() => ForEachNode(static node =>
    {
        node.ResolveInputs();
        Resolve(node.Exit?.Values ?? []);
    });

    private static void Resolve(Node[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = values[i].Resolved;
            if (values[i].Op == Op.Virtual)
            {
                Resolve(values[i].Inputs);
            }
        }
    }

    private Node Constant(object? reference, long bits, Kinds kinds)
    {
        var key = new ConstantKey(reference, bits);
        if (!_constants.TryGetValue(key, out Node? node))
        {
            _constants[key] = node = new Node(Op.Constant, kinds, []) { Payload = reference, Number = bits };
        }

        return node;
    }

    private sealed record ConstantKey(object? Reference, long Bits);
}
