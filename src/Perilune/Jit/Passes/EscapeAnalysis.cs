using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Puts off each allocation until something needs the object itself, which for a temporary is never.</summary>
/// <remarks>
/// Until then the object is virtual: its fields are SSA values, and an exit gets the recipe to make it. Where it does escape, it
/// is made in one step with the fields and the metatable that it has by then. Objects are taken one at a time, so one that was
/// held by another is freed in the next round.
/// </remarks>
internal sealed class EscapeAnalysis
{
    private readonly Graph _graph;
    private readonly Node _allocation;
    private readonly State?[] _atEnd;
    private readonly List<(Block Header, Node Phi, int Input)> _loopPhis = [];
    private readonly Dictionary<Exit, (State State, Exit Rewritten)> _exits = [];
    private int _removed;

    private EscapeAnalysis(Graph graph, Node allocation) =>
        (_graph, _allocation, _atEnd) = (graph, allocation, new State[graph.Blocks.Count]);

    /// <summary>True if another round may find more.</summary>
    public static bool Run(Graph graph)
    {
        bool progressed = false;
        List<Node> allocations = [];
        graph.ForEachNode(node =>
        {
            if (node.IsAllocation)
            {
                allocations.Add(node);
            }
        });
        for (int i = allocations.Count - 1; i >= 0; i--)
        {
            var analysis = new EscapeAnalysis(graph, allocations[i]);
            analysis.Sink();
            progressed |= analysis._removed > 0;
        }

        DeadCode.Run(graph);
        return MergeAllocations(graph) | progressed;
    }

    /// <summary>
    /// Turns a phi of tables that were made just for it into one table of phis, so that a value carried round a loop can be virtual
    /// too.
    /// </summary>
    private static bool MergeAllocations(Graph graph)
    {
        bool merged = false;
        foreach (Block block in graph.Blocks)
        {
            foreach (Node phi in block.Phis.ToArray())
            {
                Node[] made = phi.Inputs;
                bool fits = true;
                for (int i = 0; i < made.Length && fits; i++)
                {
                    fits = made[i] is { Op: Op.NewTable, Uses: 1 } && made[i].Block == block.Predecessors[i]
                        && made[i].Payload == made[0].Payload
                        && made[i].Number == made[0].Number && made[i].Inputs.Length == made[0].Inputs.Length;
                }

                if (fits)
                {
                    block.Phis.Remove(phi);
                    phi.Replacement = Copy(graph, made[0], Op.NewTable, made[0].Payload,
                        MergeInputs(graph, block, Array.ConvertAll(made, static table => table.Inputs)));
                    phi.Replacement.Block = block;
                    block.Nodes.Insert(0, phi.Replacement);
                    merged = true;
                }
            }
        }

        if (merged)
        {
            DeadCode.Run(graph);
        }

        return merged;
    }

    private static Node[] MergeInputs(Graph graph, Block block, Node[][] incoming)
    {
        var inputs = new Node[incoming[0].Length];
        for (int i = 0; i < inputs.Length; i++)
        {
            inputs[i] = graph.Merge(block, Array.ConvertAll(incoming, values => values[i]));
        }

        return inputs;
    }

    private static Node Copy(Graph graph, Node model, Op op, object? payload, Node[] inputs)
    {
        Node copy = graph.NewNode(op, model.Kinds, [.. inputs]);
        (copy.Payload, copy.Number) = (payload, model.Number);
        return copy;
    }

    private void Sink()
    {
        Block home = _allocation.Block!;
        for (int i = home.Order; i < _graph.Blocks.Count; i++)
        {
            Block block = _graph.Blocks[i];
            if (block == home || (block.Dominator is { } dominator && _atEnd[dominator.Order] is not null))
            {
                Visit(block, block == home ? null : Arrive(block));
            }
        }

        foreach ((Block header, Node phi, int input) in _loopPhis)
        {
            phi.Inputs = [.. header.Predecessors.ConvertAll(predecessor => _atEnd[predecessor.Order]!.Inputs[input])];
        }
    }

    private State Arrive(Block block)
    {
        State first = _atEnd[block.Predecessors[0].Order]!;
        return block.IsLoopHeader ? (first.Real is null ? EnterLoop(block, first) : first)
            : block.Predecessors.Count == 1 ? first
            : Merge(block, first);
    }

    private State Merge(Block block, State first)
    {
        List<State> states = block.Predecessors.ConvertAll(predecessor => _atEnd[predecessor.Order]!);
        if (states.TrueForAll(state => state == first))
        {
            return first;
        }

        if (states.TrueForAll(state => state.Real is null && state.Model == first.Model))
        {
            return new State(first.Model, MergeInputs(_graph, block, [.. states.ConvertAll(static state => state.Inputs)]));
        }

        return new State(null, [], _graph.Merge(block, [.. block.Predecessors.ConvertAll(predecessor => MakeAtEnd(predecessor).Real!)]));
    }

    /// <summary>
    /// An object stays virtual through a loop only if the loop does nothing but read and write the fields that it already has.
    /// </summary>
    private State EnterLoop(Block header, State state)
    {
        HashSet<int> stored = [];
        foreach (Block block in header.LoopBody())
        {
            foreach (Node node in (List<Node>)[.. block.Phis, .. block.Nodes, block.Terminator])
            {
                node.ResolveInputs();
                if (Array.IndexOf(node.Inputs, _allocation) >= 0 && Decide(node, state) is null && InputOf(node, state) < 0)
                {
                    return MakeAtEnd(header.Predecessors[0]);
                }

                if (node.Op is Op.StoreField or Op.StoreCell && node.Inputs[0] == _allocation)
                {
                    stored.Add(InputOf(node, state));
                }
            }
        }

        Node[] inputs = [.. state.Inputs];
        foreach (int input in stored)
        {
            inputs[input] = _graph.NewPhi(header, []);
            inputs[input].Kinds = Kinds.Any;
            _loopPhis.Add((header, inputs[input], input));
        }

        return new State(state.Model, inputs);
    }

    private void Visit(Block block, State? state)
    {
        List<Node> nodes = _graph.TakeNodes(block);
        foreach (Node node in nodes)
        {
            if (node == _allocation)
            {
                node.ResolveInputs();
                state = new State(node.Payload, node.Inputs);
            }
            else if (state is null || Visit(node, block, ref state))
            {
                block.Nodes.Add(node);
            }
        }

        State last = state!;
        Visit(block.Terminator, block, ref last);
        _atEnd[block.Order] = last;
        foreach (Block successor in block.Successors)
        {
            int edge = successor.Predecessors.IndexOf(block);
            foreach (Node phi in successor.Phis)
            {
                if (edge < phi.Inputs.Length && phi.Inputs[edge].Resolved == _allocation)
                {
                    phi.Inputs[edge] = MakeAtEnd(block).Real!;
                }
            }
        }
    }

    /// <summary>False if the node is no longer needed.</summary>
    private bool Visit(Node node, Block block, ref State state)
    {
        node.ResolveInputs();
        if (Array.IndexOf(node.Inputs, _allocation) >= 0)
        {
            if (state.Real is null && Absorb(node, ref state) is bool stays)
            {
                _removed++;
                RewriteExit(node, state);
                return stays;
            }

            state = Make(block, state);
            node.Inputs = [.. node.Inputs];
            for (int i = 0; i < node.Inputs.Length; i++)
            {
                node.Inputs[i] = node.Inputs[i] == _allocation ? state.Real! : node.Inputs[i];
            }
        }

        RewriteExit(node, state);
        return true;
    }

    /// <summary>
    /// Does to the virtual object what the node would do. Says whether the node stays, in a new form; null if it needs the real
    /// object.
    /// </summary>
    private bool? Absorb(Node node, ref State state)
    {
        if (Decide(node, state) is bool outcome)
        {
            (node.Condition, node.Inputs) = (Condition.IsTruthy, [_graph.Constant(outcome)]);
            return true;
        }

        int input = InputOf(node, state);
        if (input >= 0 && node.Op is Op.StoreField or Op.StoreCell)
        {
            state = new State(state.Model, [.. state.Inputs]);
            state.Inputs[input] = node.Inputs[1];
            return false;
        }

        if (input >= 0)
        {
            (node.Op, node.Inputs, node.Mask, node.Number) =
                (node.Exit is null ? Op.Assume : Op.Cast, [state.Inputs[input]], node.Kinds, 0);
            return true;
        }

        if (node.Payload is not Transition transition || transition.From != state.Model || Array.LastIndexOf(node.Inputs, _allocation) != 0)
        {
            return null;
        }

        int end = 1 + transition.From.Count;
        state = new State(transition.To, node.Op == Op.SetMetatable
            ? [node.Inputs[1], .. state.Inputs[1..]] : [.. state.Inputs[..end], _graph.Nil, .. state.Inputs[end..]]);
        return false;
    }

    /// <summary>Which of the object's inputs a load or a store of it names; -1 for any other use.</summary>
    private int InputOf(Node node, State state) =>
        Array.LastIndexOf(node.Inputs, _allocation) != 0 ? -1
        : node.Op is Op.LoadCell or Op.StoreCell or Op.LoadMetatable ? 0
        : node.Op is Op.LoadField or Op.StoreField && state.Model is Layout shape && node.Field!.Slot < shape.Count ? 1 + node.Field.Slot
        : -1;

    private bool? Decide(Node test, State state) => test.Condition switch
    {
        Condition.HasShape or Condition.HasSlot => Array.IndexOf((Layout[])test.Payload!, state.Model) >= 0,
        Condition.Equal or Condition.Same => test.Inputs[0] == test.Inputs[1],
        Condition.IsWatched => false,
        Condition.MetatableHas or Condition.IsFinal when test.Inputs[0] == _allocation && state.Inputs[0].Is(Kinds.Nil) =>
            test.Condition == Condition.IsFinal,
        _ => null,
    };

    private State MakeAtEnd(Block block) => _atEnd[block.Order] = Make(block, _atEnd[block.Order]!);

    private State Make(Block block, State state)
    {
        if (state.Real is not null)
        {
            return state;
        }

        Node real = Copy(_graph, _allocation, _allocation.Op, state.Model, state.Inputs);
        real.Block = block;
        block.Nodes.Add(real);
        return new State(null, [], real);
    }

    private void RewriteExit(Node node, State state)
    {
        if (node.Exit is not { } exit || !Mentions(exit.Values))
        {
            return;
        }

        if (!_exits.TryGetValue(exit, out (State State, Exit Rewritten) known) || known.State != state)
        {
            Node substitute = state.Real ?? Copy(_graph, _allocation, Op.Virtual, state.Model, state.Inputs);
            _exits[exit] = known = (state, exit.With(Substitute(exit.Values, substitute, [])));
        }

        node.Exit = known.Rewritten;
    }

    private bool Mentions(Node[] values)
    {
        foreach (Node value in values)
        {
            if (value.Resolved == _allocation || (value.Op == Op.Virtual && Mentions(value.Inputs)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Copies values with the object replaced. A virtual object that is there twice must stay one object.</summary>
    private Node[] Substitute(Node[] values, Node substitute, Dictionary<Node, Node> copies) => Array.ConvertAll(values, value =>
        value.Resolved == _allocation ? substitute
        : value.Op != Op.Virtual ? value
        : copies.TryGetValue(value, out Node? copy) ? copy
        : copies[value] = Copy(_graph, value, Op.Virtual, value.Payload, Substitute(value.Inputs, substitute, copies)));

    /// <summary>The object at some point: the payload and the inputs that would make it, or else the node that did.</summary>
    private sealed class State(object? model, Node[] inputs, Node? real = null)
    {
        public object? Model => model;

        public Node[] Inputs => inputs;

        public Node? Real => real;
    }
}
