using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Indexing with computed keys, and table constructors.</summary>
internal static class ElementLowering
{
    private const Paths IntegerKey = Paths.Wide | Paths.Packed | Paths.Outside;
    // The layouts of an array, as a node's Number has them.
    private const int Wide = 0;
    private const int Packed = 1;

    public static Node[] ItemsOf(Node allocation) => allocation.Inputs[(1 + ((Layout)allocation.Payload!).Count)..];

    public static Node GetIndex(this FrameBuilder frame, Node target, Node key)
    {
        GraphBuilder graph = frame.Graph;
        Paths paths = frame.Site.Paths;
        if (!frame.Speculates || paths == Paths.None || (paths & Paths.OtherReceiver) != 0)
        {
            return frame.General(Helpers.Get, target, key);
        }

        bool delegates = (paths & Paths.Delegated) != 0;
        if (delegates && frame.TryCallIndexFunction(target, key) is { } called)
        {
            return called;
        }

        Node table = frame.Narrow(target, Kinds.Table);
        key = (paths & ~Paths.Delegated & ~IntegerKey) == 0 ? frame.Narrow(key, Kinds.Integer)
            : (paths & ~Paths.Delegated) == Paths.StringKey ? frame.Narrow(key, Kinds.String)
            : key;
        if (key is { IsConstant: true, Kinds: Kinds.Integer } && graph.FreshLists.Contains(table.Origin)
            && ItemsOf(table.Origin) is var items
            && (ulong)(key.Number - 1) < (ulong)items.Length && !delegates && (frame.Site.First & Kinds.Nil) == 0)
        {
            return frame.Cast(items[key.Number - 1], Kinds.NotNil);
        }

        Kinds seen = frame.Site.First;
        var join = new Join(graph);
        Join? missing = delegates || (seen & Kinds.Nil) != 0 ? new Join(graph) : null;
        frame.LoadPresent(table, key, paths, frame.Expect(seen & Kinds.NotNil), join, missing);
        if (missing is not null)
        {
            missing.Merge();
            if (!delegates)
            {
                frame.Guard(graph.Test(Condition.IsFinal, table, graph.Graph.Nil), true, "a table with a metatable");
            }

            join.Add(null, delegates ? frame.General(Helpers.Get, table, key) : graph.Graph.Nil);
        }

        return join.Finish();
    }

    /// <summary>
    /// Looks a key up raw, along the paths seen. Arms that find a value end in one join; those that find nil in another, or else
    /// fail a guard. Unless it <paramref name="looksOutside"/> or has found values there, it goes on where the key is outside the array.
    /// </summary>
    public static void LoadPresent(this FrameBuilder frame, Node table, Node key, Paths paths, Kinds kinds, Join present, Join? missing,
        bool looksOutside = true)
    {
        GraphBuilder graph = frame.Graph;
        frame.ForEachArray(table, key, looksOutside ? paths : paths | Paths.Outside, (array, layout, next) =>
        {
            if (missing is not null)
            {
                Node isHole = graph.Test(Condition.IsHole, array, key);
                isHole.Number = layout;
                missing.Add(graph.Split(isHole));
            }

            Node load = graph.Emit(Op.LoadElement, layout == Packed ? Kinds.Scalar | Kinds.Nil : Kinds.Any, layout, array, key);
            present.Add(next, frame.Check(load, kinds & Kinds.NotNil));
        });
        if (graph.IsReachable && (looksOutside || (paths & Paths.Outside) != 0))
        {
            Node value = graph.Invoke(
                key.Is(Kinds.Integer) ? Helpers.GetInteger : key.Is(Kinds.String) ? Helpers.GetString : Helpers.GetAny, table, key);
            missing?.Add(graph.Split(graph.IsKind(value, Kinds.Nil)));
            present.Add(null, frame.Cast(value, kinds & Kinds.NotNil));
        }
    }

    public static void SetIndex(this FrameBuilder frame, Node target, Node key, Node value)
    {
        GraphBuilder graph = frame.Graph;
        Paths paths = frame.Site.Paths;
        if (!frame.Speculates || paths == Paths.None || (paths & (Paths.OtherReceiver | Paths.Delegated)) != 0)
        {
            var done = new Join(graph);
            frame.CallNewIndexFunction(target, key, value, done);
            graph.Invoke(Helpers.Set, frame.ScratchExit(), target, key, value, graph.SlotIndex(frame.Scratch), graph.Constant(true));
            done.Finish();
            return;
        }

        Node table = frame.Narrow(target, Kinds.Table);
        frame.GuardNoMetamethod(table, SpecialKeys.NewIndex);
        if ((paths & ~IntegerKey) != 0)
        {
            graph.Invoke(Helpers.SetAny, frame.ScratchExit(), table, key, value);
            return;
        }

        frame.StoreElement(table, frame.Narrow(key, Kinds.Integer), value, paths);
    }

    public static Node NewTable(this FrameBuilder frame, Node[] values)
    {
        GraphBuilder graph = frame.Graph;
        TableTemplate template = frame.Function.Prototype.Templates[frame.Instruction.K];
        if ((graph.IsShared ? frame.Profile?.NewTables : (Layout?)frame.Site.Constructor.Shape) is not { Id: not 0 } shape)
        {
            graph.StoreSlots(frame.Scratch, values);
            return graph.Invoke(graph.IsShared ? Helpers.CreateFromTemplate : Helpers.CreateTable,
                graph.Graph.Handle(graph.IsShared ? template : frame.Site.Constructor), graph.SlotIndex(frame.Scratch),
                graph.Constant(values.Length));
        }

        List<Node> fields = [], items = [];
        for (int i = 0; i < values.Length; i++)
        {
            (template.Keys[i] is null ? items : fields).Add(values[i]);
        }

        Node table = graph.Emit(Op.NewTable, Kinds.Table, items.Count == 0 ? 0 : template.ListLength,
            [graph.Graph.Nil, .. fields, .. items]);
        (table.Payload, table.ShapeHint) = (shape, shape);
        if (items.Count == template.ListLength)
        {
            graph.FreshLists.Add(table);
        }

        return table;
    }

    public static void SetList(this FrameBuilder frame, ValueList items)
    {
        GraphBuilder graph = frame.Graph;
        (int register, int offset) = (frame.Instruction.A, frame.Instruction.K);
        Node table = graph.Known(frame[register], Kinds.Table);

        // In `{...}` nothing happens between making the table and filling it, so it is simply made again, longer.
        if (!items.IsOpen && items.Values.Length <= 16 && table.Op == Op.NewTable && graph.FreshLists.Contains(table)
            && ItemsOf(table).Length == offset
            && frame.Function.Prototype.Code is var code && code[frame.Pc - 1].Op == OpCode.Vararg
                && code[frame.Pc - 2] is { Op: OpCode.NewTable } made && made.A == register)
        {
            Node longer = graph.Emit(Op.NewTable, Kinds.Table, offset + items.Values.Length, [.. table.Inputs, .. items.Values]);
            (longer.Payload, longer.ShapeHint) = (table.Payload, table.ShapeHint);
            graph.FreshLists.Add(frame[register] = longer);
            return;
        }

        int first = frame.Base + register + 1;
        Node count = CallLowering.MoveList(graph, items, first);
        graph.Invoke(Helpers.SetList, table, graph.Constant(offset), graph.SlotIndex(first), count);
    }

    private static void StoreElement(this FrameBuilder frame, Node table, Node key, Node value, Paths paths)
    {
        GraphBuilder graph = frame.Graph;
        Join done = new(graph), elsewhere = new(graph);
        frame.ForEachArray(table, key, paths, (array, layout, next) =>
        {
            if (layout == Packed && (paths & Paths.Outside) != 0)
            {
                elsewhere.Add(graph.Split(graph.Test(Condition.IsPackable, value), false));
            }
            else if (layout == Packed)
            {
                frame.Guard(graph.Test(Condition.IsPackable, value), true, "a value that a packed array cannot hold");
            }

            graph.Emit(Op.StoreElement, Kinds.None, layout, array, key, value);
            done.Add(next);
        });
        elsewhere.Finish();
        graph.Invoke(Helpers.SetInteger, table, key, value);
        done.Finish();
    }

    /// <summary>
    /// Makes an arm for each kind of array seen, in which the key is within bounds. What is reachable afterwards is the other
    /// cases.
    /// </summary>
    private static void ForEachArray(this FrameBuilder frame, Node table, Node key, Paths paths, Action<Node, int, Block?> arm)
    {
        GraphBuilder graph = frame.Graph;
        for (int layout = Wide; layout <= Packed && key.Is(Kinds.Integer); layout++)
        {
            Paths path = layout == Packed ? Paths.Packed : Paths.Wide;
            if ((paths & path) != 0)
            {
                paths &= ~path;
                Node inBounds = graph.Test(Condition.InBounds, key, graph.Emit(Op.ArraySize, Kinds.Integer, layout, table));
                Block? next = null;
                if ((paths & ~Paths.Delegated) == Paths.None)
                {
                    frame.Guard(inBounds, true, "a key outside the array");
                }
                else
                {
                    next = graph.Split(inBounds);
                }

                arm(graph.Emit(Op.Elements, Kinds.Internal, table), layout, next);
            }
        }
    }
}
