using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Reads and writes of constant string keys: a test of the shape for each case that the site has seen, and then a slot.</summary>
internal static class FieldLowering
{
    public const string OtherShape = "a table of another shape";
    public static Node GetField(this FrameBuilder frame, Node target)
    {
        GraphBuilder graph = frame.Graph;
        if (graph.IsShared)
        {
            return frame.GetSharedField(target);
        }

        LuaString key = frame.Constant.Value.String;
        Kinds expected = frame.Expect(frame.Site.First);
        if (frame.Speculates && frame.Site.Paths == Paths.StringReceiver && frame.Profile is null && StringMethods(graph) is { } methods
            && frame.GetKnownField(methods, key, expected) is { } method)
        {
            frame.Narrow(target, Kinds.String);
            return method;
        }

        if (frame.Speculates && target is { IsConstant: true, Kinds: Kinds.Table }
            && frame.GetKnownField(target.Value.Table, key, expected) is { } known)
        {
            return known;
        }

        // A site that has always found a value can treat nil as a failed guard, and need not care where a lookup would go next.
        bool findsValue = (frame.Site.First & Kinds.Nil) == 0 && (frame.Site.Paths & Paths.Delegated) == 0;
        (List<Case> cases, bool isComplete) = frame.Cases(target, key, FieldAccess.ForRead, access =>
            access.Kind != AccessKind.General
                && (access.NilIsFinal || access.Kind == AccessKind.Inherited || (frame.Site.Paths & Paths.Delegated) == 0));
        return frame.Dispatch(target, cases, isComplete, access => findsValue && access.Kind == AccessKind.Own, Read, General);

        Node Read(Node table, FieldAccess access)
        {
            Kinds kinds = expected & (findsValue || !access.NilIsFinal ? Kinds.NotNil : Kinds.Any);
            return access.Kind switch
            {
                AccessKind.Own => frame.LoadField(table, FieldSlot.Of(access.Shape, key, access.Slot), kinds),
                AccessKind.Inherited => frame.LoadKnownSlot(access.Holder!, access.Property, kinds),
                AccessKind.Hashed => frame.Cast(graph.Invoke(Helpers.GetHashed, table, frame.Constant), kinds),
                _ => graph.Graph.Nil,
            };
        }

        Node General()
        {
            if (cases.Count == 0 && frame.TryCallIndexFunction(target, frame.Constant) is { } result)
            {
                return result;
            }

            Node cache = graph.Graph.Handle(graph.State.Shapes.CacheFor(key, isForWrites: false));
            if (frame.Speculates && frame.Site.Seen != 0 && (frame.Site.Paths & Paths.Delegated) == 0)
            {
                return frame.Cast(graph.Invoke(Helpers.LookUp, target, cache), expected & ~Kinds.Internal);
            }

            return graph.Invoke(Helpers.GetField, frame.ExitOfRead(target), target, cache, graph.SlotIndex(frame.Scratch));
        }
    }

    /// <summary>The exit for a read that calls a metamethod. A method's receiver is already in place by then.</summary>
    public static Exit ExitOfRead(this FrameBuilder frame, Node target)
    {
        FrameSnapshot snapshot = frame.Calling(frame.Scratch);
        if (frame.Instruction.Op == OpCode.Self)
        {
            snapshot.Add(frame.Base + frame.Instruction.A + 1, target);
        }

        return FrameSnapshot.ToExit(snapshot);
    }

    public static void SetField(this FrameBuilder frame, Node target, Node value)
    {
        GraphBuilder graph = frame.Graph;
        if (graph.IsShared)
        {
            frame.SetSharedField(target, value);
            return;
        }

        LuaString key = frame.Constant.Value.String;
        if (frame.Speculates && target is { IsConstant: true, Kinds: Kinds.Table } && (frame.Site.Paths & Paths.Delegated) == 0
            && target.Value.Table.Shape is var shape && shape.Find(key) is { Holds: false, Special: SpecialKeys.None } property)
        {
            var field = FieldSlot.Of(shape, key, property.Slot);
            if (!graph.AssumeNoMetatableHas(SpecialKeys.NewIndex))
            {
                frame.Guard(graph.Test(Condition.IsFinal, target, frame.LoadField(target, field, Kinds.Any)), true, "a field that was nil");
            }

            frame.StoreField(target, field, value);
            return;
        }

        (List<Case> cases, bool isComplete) = frame.Cases(target, key, FieldAccess.ForWrite, access =>
            access.Kind != AccessKind.General
                && (access.NilIsFinal || (access.Kind == AccessKind.Own && (frame.Site.Paths & Paths.Delegated) == 0)));
        Node? stored = null;
        frame.Dispatch(target, cases, isComplete,
            access => access.Kind == AccessKind.Own && graph.AssumeNoMetatableHas(SpecialKeys.NewIndex), Write, General);
        if (isComplete && cases is [{ Access.Kind: AccessKind.Add } added] && stored is not null)
        {
            frame.Rename(stored, graph.Known(stored, Kinds.Table, added.Access.Next));
        }

        Node Write(Node table, FieldAccess access)
        {
            var field = FieldSlot.Of(access.Shape, key, access.Slot);
            stored = table;
            if (access.Kind == AccessKind.Hashed)
            {
                graph.Invoke(Helpers.SetHashed, table, frame.Constant, value);
                return value;
            }

            if (access.Kind == AccessKind.Add)
            {
                graph.Emit(Op.SetLayout, Kinds.None, table).Payload = new Transition(access.Shape, access.Next!);
            }
            else if (!access.NilIsFinal)
            {
                frame.LoadField(table, field, Kinds.NotNil);
            }

            frame.StoreField(table, field, value);
            return value;
        }

        Node General()
        {
            var done = new Join(graph);
            if (cases.Count == 0)
            {
                frame.CallNewIndexFunction(target, frame.Constant, value, done);
            }

            frame.General(Helpers.SetField, target, graph.Graph.Handle(graph.State.Shapes.CacheFor(key, isForWrites: true)), value);
            done.Finish();
            return value;
        }
    }

    public static Node LoadField(this FrameBuilder frame, Node table, FieldSlot field, Kinds kinds)
    {
        Node load = frame.Graph.Emit(Op.LoadField, Kinds.Any, table);
        load.Field = field;
        return frame.Check(load, kinds);
    }

    /// <summary>Guards that a table has a shape, and gives the table with that as its hint.</summary>
    public static Node GuardShape(this FrameBuilder frame, Node table, Layout shape)
    {
        frame.Guard(frame.Graph.Test(Condition.HasShape, new[] { shape }, table), true, OtherShape);
        return frame.Graph.Known(table, Kinds.Table, shape);
    }

    public static void GuardNoMetamethod(this FrameBuilder frame, Node table, SpecialKeys keys)
    {
        for (SpecialKeys key = SpecialKeys.Index; key <= keys; key = (SpecialKeys)((int)key << 1))
        {
            if ((keys & key) != 0 && !frame.Graph.AssumeNoMetatableHas(key))
            {
                frame.Guard(frame.Graph.MetatableHas(table, keys), false, "a table with a metamethod");
                return;
            }
        }
    }

    /// <summary>Loads a metamethod from the slot where the site found it before; null if it was in no slot.</summary>
    public static Node? LoadMetamethod(this FrameBuilder frame, Node table, LuaString name)
    {
        GraphBuilder graph = frame.Graph;
        if (graph.IsShared)
        {
            return graph.Invoke(Helpers.FindMetamethod, graph.Emit(Op.LoadMetatable, Kinds.Table | Kinds.Nil, table), graph.Constant(name));
        }

        if (frame.Profile?.MetatableShape is not { Id: not 0 } shape || shape.Find(name) is not { } property)
        {
            return null;
        }

        Node metatable = graph.Emit(Op.LoadMetatable, Kinds.Table | Kinds.Nil, table);
        Node test = graph.Test(Condition.HasSlot, new Layout[] { shape }, metatable);
        test.Field = FieldSlot.Of(shape, name, property.Slot);
        frame.Guard(test, true, "another metatable");
        return frame.LoadField(graph.Known(metatable, Kinds.Table), test.Field, Kinds.Any);
    }

    /// <summary>Calls, and so perhaps inlines, the <c>__index</c> function that the site has always ended in.</summary>
    public static Node? TryCallIndexFunction(this FrameBuilder frame, Node target, Node key)
    {
        if (frame.Instruction.Op == OpCode.Self || frame.SoleHandler(MetaNames.Index) is not { } function)
        {
            return null;
        }

        GraphBuilder graph = frame.Graph;
        Node table = frame.Cast(target, Kinds.Table), raw = graph.Invoke(Helpers.GetAny, table, key);
        var join = new Join(graph);
        join.Add(graph.Split(graph.IsKind(raw, Kinds.Nil), false), raw);
        return join.Finish(frame.CallMetamethod(frame.LoadMetamethod(table, MetaNames.Index)!, function, table, key));
    }

    /// <summary>The same for <c>__newindex</c>. What is reachable afterwards is the store to a key that the table has.</summary>
    public static void CallNewIndexFunction(this FrameBuilder frame, Node target, Node key, Node value, Join done)
    {
        if (frame.SoleHandler(MetaNames.NewIndex) is { } function)
        {
            GraphBuilder graph = frame.Graph;
            Node table = frame.Cast(target, Kinds.Table);
            Block? present = graph.Split(graph.IsKind(graph.Invoke(Helpers.GetAny, table, key), Kinds.Nil));
            frame.CallMetamethod(frame.LoadMetamethod(table, MetaNames.NewIndex)!, function, table, key, value);
            done.Add(present);
        }
    }

    /// <summary>The function that a metamethod of the site's tables has always been, if <see cref="LoadMetamethod"/> can find it.</summary>
    public static TieredFunction? SoleHandler(this FrameBuilder frame, LuaString name) =>
        frame.Graph.Optimizes && frame.Speculates && (frame.Site.Paths & (Paths.OtherReceiver | Paths.StringReceiver)) == 0
        && frame.Profile is { MetamethodVaries: false } profile
        && (frame.Graph.IsShared || (profile.MetatableShape is { Id: not 0 } shape && shape.Find(name) is not null))
            ? profile.Metamethod
            : null;

    public static void StoreField(this FrameBuilder frame, Node table, FieldSlot field, Node value) =>
        frame.Graph.Emit(Op.StoreField, Kinds.None, table, value).Field = field;

    /// <summary>
    /// Tests a table for each arm in turn. Unless those are all that the site has needed, what is left takes the general way.
    /// </summary>
    public static Node Dispatch(this FrameBuilder frame, Node target, List<LayoutArm> arms, bool isComplete, Func<Node> general)
    {
        GraphBuilder graph = frame.Graph;
        var join = new Join(graph);
        foreach (LayoutArm arm in arms)
        {
            Node test = graph.Test(arm.OnlySlot is null ? Condition.HasShape : Condition.HasSlot, arm.Layouts, target);
            test.Field = arm.OnlySlot;
            Block? next = null;
            if (isComplete && ReferenceEquals(arm, arms[^1]))
            {
                frame.Guard(test, true, OtherShape);
            }
            else
            {
                next = graph.Split(test);
            }

            Node table = graph.Known(target, Kinds.Table, arm.Layouts is [var only] ? only : null);
            join.Add(next, arm.Access(isComplete && arms.Count == 1 ? frame.Rename(target, table) : table));
        }

        return join.Finish(graph.IsReachable ? general() : null);
    }

    private static Table? StringMethods(GraphBuilder graph) =>
        graph.State.StringMetatable is { } metatable && metatable.Shape.Find(MetaNames.Index) is { } index
            && metatable.Slot(index.Slot) is { IsTable: true } methods
        && graph.Assume(index) && graph.Assume(graph.State.TypeMetatablesStay) ? methods.Table : null;

    /// <summary>
    /// Reads a table that is a constant. It keeps its slots whatever its shape becomes, so this needs no test of the shape.
    /// </summary>
    private static Node? GetKnownField(this FrameBuilder frame, Table table, LuaString key, Kinds expected) =>
        table.Shape.Find(key) is { } property && (frame.Site.First & Kinds.Nil) == 0 && (frame.Site.Paths & Paths.Delegated) == 0
            ? frame.LoadKnownSlot(table, property, expected & Kinds.NotNil)
            : null;

    private static Node LoadKnownSlot(this FrameBuilder frame, Table table, Property property, Kinds kinds) =>
        frame.Graph.Optimizes && table.Slot(property.Slot) is { IsNil: false } value && table.Shape.Tree.TryFold(table, property)
        && frame.Graph.Assume(property)
            ? frame.Graph.Constant(value)
            : frame.LoadField(frame.Graph.Constant(table), FieldSlot.Of(table.Shape, property.Key, property.Slot), kinds);

    /// <summary>The accesses to compile, with shapes that share one grouped; and whether the site has needed nothing else.</summary>
    private static (List<Case> Cases, bool IsComplete) Cases(
        this FrameBuilder frame, Node target, LuaString key, Func<Shape, LuaString, FieldAccess> resolve, Predicate<FieldAccess> isUsable)
    {
        SiteProfile? profile = frame.Profile;
        if (!frame.Speculates || profile is null)
        {
            return ([], false);
        }

        List<Shape> shapes = profile.Cases.ConvertAll(seen => ((FieldAccess)seen).Shape);
        Shape? hint = target is { IsConstant: true, Kinds: Kinds.Table } ? target.Value.Table.Shape : target.ShapeHint as Shape;
        bool followsHint = hint is not null && profile.Deopts == 0 && (profile.IsMegamorphic || shapes.Contains(hint));
        bool isComplete = followsHint || (!profile.IsMegamorphic && (frame.Site.Paths & (Paths.StringReceiver | Paths.OtherReceiver)) == 0);
        List<Case> cases = [];
        foreach (Shape shape in followsHint ? [hint!] : profile.IsMegamorphic ? [] : shapes)
        {
            FieldAccess access = resolve(shape, key);
            if (access.ShapeId < 0 || !isUsable(access))
            {
                isComplete = false;
            }
            else if (cases.Find(other => AreAlike(other.Access, access)) is { } group)
            {
                group.Members.Add(access);
            }
            else
            {
                cases.Add(new Case([access]));
            }
        }

        return (cases, isComplete && cases.Count > 0);
    }

    private static bool AreAlike(FieldAccess first, FieldAccess second) =>
        first.Kind == second.Kind && first.Kind != AccessKind.Add && first.NilIsFinal == second.NilIsFinal
            && first.Holder == second.Holder && first.Slot == second.Slot
        && (first.Kind != AccessKind.Own
            || FieldSlot.Of(first.Shape, first.Key, first.Slot) == FieldSlot.Of(second.Shape, first.Key, first.Slot));

    private static Node Dispatch(
        this FrameBuilder frame, Node target, List<Case> cases, bool isComplete, Predicate<FieldAccess> needsOnlySlot,
            Func<Node, FieldAccess, Node> access, Func<Node> general)
    {
        List<LayoutArm> arms = cases.ConvertAll(group =>
        {
            group.Members.ForEach(static member => member.Shape.IsCompiledFor = true);
            FieldAccess first = group.Access;
            FieldSlot? slot = needsOnlySlot(first) ? FieldSlot.Of(first.Shape, first.Key, first.Slot) : null;
            if (slot is null)
            {
                group.Members.ForEach(member => frame.Graph.Assume(member));
            }

            return new LayoutArm([.. group.Members.ConvertAll(static member => member.Shape)], slot, table => access(table, first));
        });
        return frame.Dispatch(target, arms, isComplete, general);
    }

    private sealed class Case(List<FieldAccess> members)
    {
        public List<FieldAccess> Members => members;

        public FieldAccess Access => members[0];
    }
}

/// <summary>What a site does with the tables of some layouts.</summary>
/// <param name="OnlySlot">Set if that needs nothing of them but this slot.</param>
internal sealed record LayoutArm(Layout[] Layouts, FieldSlot? OnlySlot, Func<Node, Node> Access);
