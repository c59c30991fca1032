using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>The settings of the one pipeline.</summary>
/// <param name="Tier">2 adds inlining, constants from the heap, typed calls, loop peeling and the later passes.</param>
/// <param name="CountsHeat">Whether the code counts its calls and iterations, to move on to better code.</param>
/// <param name="Stress">The source of forced exits, if any.</param>
internal sealed record BuildSettings(int Tier, bool CountsHeat = false, Random? Stress = null);

/// <summary>The function is beyond what the JIT takes on, and stays interpreted.</summary>
internal sealed class RefusalException(string reason) : Exception(reason);

/// <summary>Appends nodes and blocks to a graph. After a terminator nothing is reachable, and what is appended then is dropped.</summary>
internal sealed class GraphBuilder
{
    /// <summary>Far past what .NET still optimizes. A function this large gains nothing over the interpreter.</summary>
    private const int MaxNodes = 30_000;

#if DEBUG
    private const bool IsDebugBuild = true;
#else
    private const bool IsDebugBuild = false;
#endif

    private readonly FunctionCode _code;

    private GraphBuilder(Graph graph, BuildSettings settings)
    {
        Graph = graph;
        Settings = settings;
        _code = graph.Function.Code;
        Start(NewBlock());
    }

    /// <summary>The state that private code is for. Shared code has none.</summary>
    public GlobalState State => ((LinkedFunction)Graph.Function).Chunk.State;

    public bool IsShared => Graph.IsShared;

    public Graph Graph { get; }

    public BuildSettings Settings { get; }

    public Block? Current { get; private set; }

    public bool IsReachable => Current is not null;

    public bool Speculates => _code.Speculates;

    /// <summary>Whether instructions that have never run are compiled, instead of leaving for the interpreter.</summary>
    public bool CoversAll => _code.CoversAll;

    /// <summary>Whether tier 2's speculation across functions is on.</summary>
    public bool Optimizes => Settings.Tier == 2 && Speculates;

    /// <summary>Counts the nodes that must not run twice. An exit made before one cannot serve after it.</summary>
    public int EffectCount { get; private set; }

    /// <summary>The constructors whose list items are certainly still as they were made.</summary>
    public HashSet<Node> FreshLists { get; } = [];

    /// <summary>Turns a function's bytecode and feedback into a graph.</summary>
    public static Graph Build(TieredFunction function, OsrEntryPoint? osr, BuildSettings settings)
    {
        FunctionCode code = function.Code;
        code.Reconsider();
        var graph = new Graph(function, settings.Tier)
        {
            Osr = osr,
            Typed = osr is null && settings.Tier == 2 ? code.TypedEntryOf(function, refresh: true) : null,
            CountsHeat = settings.CountsHeat,
            IsVerified = IsDebugBuild || settings.Stress is not null,
        };
        var builder = new GraphBuilder(graph, settings);
        if (graph.Typed is not null && !graph.IsShared)
        {
            builder.Assume(graph.Typed);
        }

        Entries.Build(builder);
        return graph;
    }

    public static Block NewBlock() => new() { Order = -1 };

    /// <summary>Goes on in a block, new or left open; null means that nothing is reachable.</summary>
    public void Start(Block? block)
    {
        if (block is { Order: < 0 })
        {
            block.Order = Graph.Blocks.Count;
            Graph.Blocks.Add(block);
        }

        Current = block;
    }

    /// <summary>Leaves the current block open, to be ended or continued later.</summary>
    public Block? Suspend()
    {
        Block? block = Current;
        Current = null;
        return block;
    }

    /// <summary>Relies on an assumption, if it holds.</summary>
    public bool Assume(Assumption assumption)
    {
        if (assumption.Holds)
        {
            Graph.Assumptions.Add(assumption);
        }

        return assumption.Holds;
    }

    public bool AssumeNoMetatableHas(SpecialKeys key) => Speculates && !IsShared && Assume(State.Shapes.NoMetatableHas(key));

    public void Reserve(int slots) => Graph.StackSize = Math.Max(Graph.StackSize, slots + TieredFunction.ScratchSlots);

    public Node Constant(Value value) => Graph.Constant(value);

    public Node Add(Node node)
    {
        if (Graph.NodeCount > MaxNodes)
        {
            throw new RefusalException("the function is too large");
        }

        EffectCount += node.Writes != Effects.None ? 1 : 0;
        if ((node.Writes & Effects.Elements) != 0)
        {
            FreshLists.Clear();
        }

        node.Block = Current;
        Current?.Nodes.Add(node);
        return node;
    }

    public Node Emit(Op op, Kinds kinds, params Node[] inputs) => Add(Graph.NewNode(op, kinds, inputs));

    public Node Emit(Op op, Kinds kinds, long number, params Node[] inputs)
    {
        Node node = Emit(op, kinds, inputs);
        node.Number = number;
        return node;
    }

    public Node Invoke(Helper helper, params Node[] inputs) => Invoke(helper, null, inputs);

    public Node Invoke(Helper helper, Exit? exit, params Node[] inputs)
    {
        Node node = Graph.NewNode(Op.Invoke, helper.Result, inputs);
        node.Payload = helper;
        node.Exit = exit;
        return Add(node);
    }

    public Node Arithmetic(Operator op, params Node[] operands)
    {
        Node node = Graph.NewNode(Op.Arithmetic, Kinds.None, operands);
        node.Number = (long)op;
        node.Kinds = node.InferKinds();
        return ConstantFolding.Fold(Graph, node) ?? Add(node);
    }

    public Node ToFloat(Node number) =>
        number.Is(Kinds.Float) ? number : number.IsConstant ? Constant(number.Value.Number) : Emit(Op.ToFloat, Kinds.Float, number);

    /// <summary>A value that a test just made has shown to be of some kinds, and perhaps of a shape.</summary>
    public Node Known(Node value, Kinds kinds, Layout? shape = null)
    {
        if (value.IsConstant || (value.Is(kinds) && shape is null))
        {
            return value;
        }

        Node node = Emit(Op.Assume, value.Kinds & kinds, value);
        node.Mask = kinds;
        node.ShapeHint = shape ?? value.ShapeHint;
        return node;
    }

    /// <summary>Makes a cast or a load take an exit unless its value is of some kinds.</summary>
    public static Node Check(Node node, Kinds kinds, Exit exit)
    {
        node.Mask = kinds;
        node.Kinds &= kinds;
        node.Exit = exit;
        return node;
    }

    public Node SlotIndex(int slot) => slot == Exit.NoSlot ? Emit(Op.WindowIndex, Kinds.Integer) : Emit(Op.SlotIndex, Kinds.Integer, slot);

    public Node LoadSlot(int slot, Kinds known = Kinds.Any) => Emit(Op.LoadSlot, known, slot);

    public void StoreSlots(int first, ReadOnlySpan<Node> values)
    {
        Reserve(first + values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            Emit(Op.StoreSlot, Kinds.None, first + i, values[i]);
        }
    }

    /// <summary>A condition, for <see cref="Split"/>, <see cref="Guard"/> or <see cref="Compare"/>.</summary>
    public Node Test(Condition condition, params Node[] inputs)
    {
        Node test = Graph.NewNode(Op.Guard, Kinds.None, inputs);
        test.Condition = condition;
        return test;
    }

    public Node Test(Condition condition, object payload, Node input)
    {
        Node test = Test(condition, input);
        test.Payload = payload;
        return test;
    }

    public Node IsKind(Node value, Kinds kinds)
    {
        Node test = Test(Condition.IsKind, value);
        test.Mask = kinds;
        return test;
    }

    public Node MetatableHas(Node table, SpecialKeys keys)
    {
        Node test = Test(Condition.MetatableHas, table);
        test.Number = (long)keys;
        return test;
    }

    public void Guard(Node test, bool expected, Exit exit)
    {
        test.Expected = expected;
        test.Exit = exit;
        Add(test);
    }

    public Node Compare(Node test, bool expected = true)
    {
        (test.Op, test.Kinds, test.Expected) = (Op.Compare, Kinds.Boolean, expected);
        return ConstantFolding.Decide(test) is bool outcome ? Constant(outcome == expected) : Add(test);
    }

    /// <summary>Goes on where the test is as expected, and returns the block where it is not, to <see cref="Start"/> later.</summary>
    public Block? Split(Node test, bool expected = true)
    {
        if (Current is null)
        {
            return null;
        }

        if (ConstantFolding.Decide(test) is bool outcome)
        {
            return outcome == expected ? null : Suspend();
        }

        Block taken = NewBlock(), other = NewBlock();
        (test.Op, test.Expected) = (Op.Branch, expected);
        Current.End(test, taken, other);
        Start(taken);
        return other;
    }

    public void Leave(Exit exit)
    {
        Node leave = Graph.NewNode(Op.Leave, Kinds.None);
        leave.Exit = exit;
        Suspend()?.End(leave);
    }
}
