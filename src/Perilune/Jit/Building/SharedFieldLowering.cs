using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>
/// Constant string keys in shared code. A layout says where a table's own slots are; all else is looked up as the code runs.
/// </summary>
/// <remarks>So a state that has other globals, libraries or classes fails no guard here, unless what it finds is of another kind.</remarks>
internal static class SharedFieldLowering
{
    private const Paths NotTables = Paths.StringReceiver | Paths.OtherReceiver;

    public static Node GetSharedField(this FrameBuilder frame, Node target)
    {
        GraphBuilder graph = frame.Graph;
        Node name = frame.Constant;
        Paths paths = frame.Site.Paths;
        if (!frame.Speculates || !frame.Site.HasRun || (paths & Paths.Delegated) != 0)
        {
            return frame.TryCallIndexFunction(target, name)
                ?? graph.Invoke(Helpers.Get, frame.ExitOfRead(target), target, name, graph.SlotIndex(frame.Scratch));
        }

        Kinds expected = frame.Expect(frame.Site.First) & ~Kinds.Internal;
        if (paths == Paths.StringReceiver && frame.Profile is null)
        {
            frame.Narrow(target, Kinds.String);
            return frame.Cast(graph.Invoke(Helpers.FindStringMethod, name), expected);
        }

        LuaString key = name.Value.String;
        bool findsValue = (frame.Site.First & Kinds.Nil) == 0;
        List<SharedLayout> layouts = frame.LayoutsSeen(target, out bool isComplete);

        // Where such a table has nil in its own slot, its prototype is asked next.
        isComplete &= layouts.RemoveAll(layout => !findsValue && layout.HasMetatable && layout.SlotOf(key) >= 0) == 0;
        List<LayoutArm> arms = [];
        while (layouts.Count > 0)
        {
            SharedLayout first = layouts[0];
            FieldSlot? slot = SlotOf(first, key);
            arms.Add(new LayoutArm(
                Take(layouts, other => SlotOf(other, key) == slot && (slot is not null || other.HasMetatable == first.HasMetatable)),
                findsValue ? slot : null,
                table => slot is not null
                    ? frame.LoadField(table, slot, frame.Expect(frame.Site.First) & (findsValue ? Kinds.NotNil : Kinds.Any))
                    : !first.HasMetatable ? graph.Graph.Nil
                    : frame.Cast(table.Origin.IsAllocation
                        ? graph.Invoke(Helpers.FindInherited, MetatableOf(graph, table), name)
                        : graph.Invoke(Helpers.Find, table, name), expected)));
        }

        return frame.Dispatch(target, arms, isComplete && arms.Count > 0, () => frame.Cast(
            (paths & NotTables) != 0 ? graph.Invoke(Helpers.FindInAny, target, name)
            : graph.Invoke(Helpers.Find, frame.Cast(target, Kinds.Table), name),
            expected));
    }

    public static void SetSharedField(this FrameBuilder frame, Node target, Node value)
    {
        GraphBuilder graph = frame.Graph;
        LuaString key = frame.Constant.Value.String;
        bool isComplete = false;
        List<SharedLayout> layouts =
            frame.Speculates && (frame.Site.Paths & Paths.Delegated) == 0 && MetaNames.Classify(key) == SpecialKeys.None
            ? frame.LayoutsSeen(target, out isComplete)
            : [];
        bool isPlain = !layouts.Exists(static layout => layout.HasMetatable) || frame.EnsureNoMetatableHas(SpecialKeys.NewIndex);
        List<LayoutArm> arms = [];
        (Node Table, SharedLayout Layout)? extended = null;
        for (int budget = layouts.Count; layouts.Count > 0;)
        {
            SharedLayout first = layouts[0];
            FieldSlot? slot = SlotOf(first, key);
            Layout[] alike = Take(layouts, other => other == first || (slot is not null && SlotOf(other, key) == slot));
            if (slot is not null)
            {
                Array.ForEach(alike, layout => ((SharedLayout)layout).NoteOverwrite(slot.Slot));
                arms.Add(new LayoutArm(alike, null, table => Store(table, slot, null)));
            }
            else if (first.With(key, ref budget) is { } next)
            {
                arms.Add(new LayoutArm(
                    alike, null, table => Store(table, FieldSlot.Of(next, key, first.Count), new Transition(first, next))));
            }
            else
            {
                isComplete = false;
            }
        }

        frame.Dispatch(target, arms, isComplete && arms.Count > 0, General);
        if (isComplete && arms.Count == 1 && extended is var (grown, layout))
        {
            frame.Rename(grown, graph.Known(grown, Kinds.Table, layout));
        }
        else if (arms.Count == 0 && target.ShapeHint is not null)
        {
            // The store may have given it any layout.
            frame.Rename(target, graph.Emit(Op.Assume, target.Kinds, target));
        }

        Node Store(Node table, FieldSlot slot, Transition? transition)
        {
            if (!isPlain && transition is null && frame.Profile?.Deopts > 0)
            {
                // A metatable here may have a __newindex, which has no say about a key that is present.
                frame.LoadField(table, slot, Kinds.NotNil);
            }
            else if (!isPlain)
            {
                frame.GuardNoMetamethod(table, SpecialKeys.NewIndex);
            }

            if (transition is not null)
            {
                graph.Emit(Op.SetLayout, Kinds.None, table).Payload = transition;
                extended = (table, (SharedLayout)transition.To);
            }

            frame.StoreField(table, slot, value);
            return value;
        }

        Node General()
        {
            var done = new Join(graph);
            if (arms.Count == 0)
            {
                frame.CallNewIndexFunction(target, frame.Constant, value, done);
            }

            frame.General(Helpers.SetNamed, target, frame.Constant, value);
            done.Finish();
            return value;
        }
    }

    /// <summary>
    /// <c>setmetatable</c> on a table that is known to have none, in a form that escape analysis can fold into its constructor.
    /// </summary>
    public static Node SetSharedMetatable(this FrameBuilder frame, Node table, SharedLayout layout, Node metatable)
    {
        GraphBuilder graph = frame.Graph;
        metatable = frame.Cast(metatable, Kinds.Table);
        frame.Guard(
            graph.Test(Condition.IsTruthy, graph.Invoke(Helpers.PrepareMetatable, metatable)), true, "a metatable for the collector");
        table = frame.GuardShape(table, layout);
        graph.Emit(Op.SetMetatable, Kinds.None, table, metatable).Payload = new Transition(layout, layout.WithMetatable);
        return graph.Known(table, Kinds.Table, layout.WithMetatable);
    }

    private static Node MetatableOf(GraphBuilder graph, Node table) => graph.Emit(Op.LoadMetatable, Kinds.Table, table);

    private static FieldSlot? SlotOf(SharedLayout layout, LuaString key) =>
        layout.SlotOf(key) is >= 0 and int slot ? FieldSlot.Of(layout, key, slot) : null;

    private static Layout[] Take(List<SharedLayout> layouts, Predicate<SharedLayout> isAlike)
    {
        Layout[] taken = [.. layouts.FindAll(isAlike)];
        layouts.RemoveAll(isAlike);
        return taken;
    }

    /// <param name="isComplete">Whether the site has met no other receivers.</param>
    private static List<SharedLayout> LayoutsSeen(this FrameBuilder frame, Node target, out bool isComplete)
    {
        SiteProfile? profile = frame.Profile;
        if (target.ShapeHint is SharedLayout hint && profile is { Deopts: 0 } && (profile.IsMegamorphic || profile.Cases.Contains(hint)))
        {
            isComplete = true;
            return [hint];
        }

        isComplete = profile is { IsMegamorphic: false, HasOthers: false } && (frame.Site.Paths & NotTables) == 0;
        return profile is { IsMegamorphic: false } ? profile.Cases.ConvertAll(static seen => (SharedLayout)seen) : [];
    }
}
