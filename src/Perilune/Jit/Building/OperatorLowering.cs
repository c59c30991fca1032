using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Arithmetic, comparisons, length and concatenation.</summary>
internal static class OperatorLowering
{
    public static Node Arithmetic(this FrameBuilder frame)
    {
        GraphBuilder graph = frame.Graph;
        Instruction instruction = frame.Instruction;
        bool hasConstant = OpTable.HasConstant(instruction.Op);
        Operator op = OpTable.OperatorOf(instruction.Op);
        bool isUnary = op.IsUnary(), isFlipped = hasConstant && instruction.C != 0;
        Node left = frame[instruction.B], right = hasConstant ? frame.Constant : isUnary ? left : frame[instruction.C];
        (Kinds leftSeen, Kinds rightSeen) = (Seen(left, frame.Site.First), Seen(right, frame.Site.Second));
        if (isFlipped)
        {
            (left, right, leftSeen, rightSeen) = (right, left, rightSeen, leftSeen);
        }

        if (frame.Speculates && IsOnly(leftSeen, Kinds.Number) && IsOnly(rightSeen, Kinds.Number))
        {
            Node a = frame.Narrow(left, leftSeen), b = left == right ? a : frame.Narrow(right, rightSeen);
            (a, b) = op.IsBitwise() ? (frame.ToInteger(a), frame.ToInteger(b)) : (a, b);
            if (op is Operator.Modulo or Operator.FloorDivide && a.MayBe(Kinds.Integer) && b.MayBe(Kinds.Integer))
            {
                frame.Guard(graph.Test(Condition.Equal, b, graph.Constant(0)), false, "a division by zero");
            }

            return isUnary ? graph.Arithmetic(op, a) : graph.Arithmetic(op, a, b);
        }

        if (frame.TryCallMetamethod(MetaNames.Of(op), left, right, leftSeen | rightSeen) is { } result)
        {
            return result;
        }

        // Where no guard will do, numbers still avoid the call.
        var join = new Join(graph);
        if (op is not (Operator.Modulo or Operator.FloorDivide))
        {
            Kinds fast = op.IsBitwise() ? Kinds.Integer : Kinds.Number;
            Block? slow = SplitOnKinds(graph, left, right, fast);
            Node a = graph.Known(left, fast), b = graph.Known(right, fast);
            join.Add(slow, !graph.IsReachable ? a : isUnary ? graph.Arithmetic(op, a) : graph.Arithmetic(op, a, b));
        }

        return join.Finish(frame.General(Helpers.Apply, graph.Constant((long)op), left, right));
    }

    /// <summary>The integer that a number is exactly.</summary>
    public static Node ToInteger(this FrameBuilder frame, Node number)
    {
        GraphBuilder graph = frame.Graph;
        var join = new Join(graph);
        Block? isFloat = graph.Split(graph.IsKind(number, Kinds.Integer));
        join.Add(isFloat, graph.Known(number, Kinds.Integer));
        return join.Finish(graph.IsReachable ? frame.FloatToInteger(graph.Known(number, Kinds.Float)) : null);
    }

    public static Node FloatToInteger(this FrameBuilder frame, Node number)
    {
        GraphBuilder graph = frame.Graph;
        frame.Guard(graph.Test(Condition.IsTruthy, graph.Invoke(Helpers.IsInteger, number)), true, "a float with no integer value");
        return graph.Invoke(Helpers.Truncate, number);
    }

    public static void Equal(this FrameBuilder frame, ControlFlow flow)
    {
        GraphBuilder graph = frame.Graph;
        Instruction instruction = frame.Instruction;
        Node left = frame[instruction.A], right = instruction.Op == OpCode.Equal ? frame[instruction.B] : frame.Constant;
        (Kinds leftSeen, Kinds rightSeen) = (Seen(left, frame.Site.First), Seen(right, frame.Site.Second));
        (Node subject, Kinds kinds) = right.IsConstant && right.Is(Kinds.Nil) ? (left, Kinds.Nil)
            : left.Origin is { Op: Op.Invoke } name && name.Helper == Helpers.TypeName && right is { IsConstant: true, Kinds: Kinds.String }
                ? (name.Inputs[0], TypeNames.Named(right.Value.String))
                : (left, Kinds.Any);
        if (kinds != Kinds.Any)
        {
            flow.Branch(graph.IsKind(subject, kinds), instruction.C != 0, instruction.Target, subject, kinds, Kinds.Any & ~kinds);
            return;
        }

        if (frame.Speculates && leftSeen is Kinds.Integer or Kinds.Float && rightSeen is Kinds.Integer or Kinds.Float)
        {
            (left, right) = (frame.Narrow(left, leftSeen), frame.Narrow(right, rightSeen));
        }

        // Only two tables or two userdata can have a metamethod to ask.
        bool mayBeTables = (left.Kinds & right.Kinds & Kinds.Table) != 0 && !(graph.IsShared && (leftSeen & rightSeen & Kinds.Table) == 0);
        Kinds askable = Kinds.Userdata | (mayBeTables && frame.EnsureNoMetatableHas(SpecialKeys.Equal) ? 0 : Kinds.Table);
        if (frame.Speculates && (left.Kinds & right.Kinds & askable) != 0)
        {
            left = leftSeen != 0 && (leftSeen & askable) == 0 ? frame.Narrow(left, Exclude(leftSeen, askable)) : left;
            right = left.MayBe(askable) && rightSeen != 0 && (rightSeen & askable) == 0
                ? frame.Narrow(right, Exclude(rightSeen, askable))
                : right;
        }

        Node test = (left.Kinds & right.Kinds & askable) == 0
            ? graph.Test(Condition.Equal, left, right)
            : graph.Test(Condition.IsTruthy, frame.General(Helpers.Equal, left, right));
        flow.Branch(test, instruction.C != 0, instruction.Target);

        static Kinds Exclude(Kinds seen, Kinds unwanted) => SlotKinds.Speculate(seen) & ~unwanted;
    }

    public static void Order(this FrameBuilder frame, ControlFlow flow)
    {
        GraphBuilder graph = frame.Graph;
        Instruction instruction = frame.Instruction;
        Node left = frame[instruction.A], right = OpTable.HasConstant(instruction.Op) ? frame.Constant : frame[instruction.B];
        (left, right) = OpTable.IsReversed(instruction.Op) ? (right, left) : (left, right);
        (Kinds leftSeen, Kinds rightSeen) = (Seen(left, frame.Site.First), Seen(right, frame.Site.Second));
        bool isLess = instruction.Op is OpCode.Less or OpCode.LessConstant or OpCode.GreaterConstant;
        Condition condition = isLess ? Condition.Less : Condition.LessEqual;
        Node test;
        if (frame.Speculates && IsOnly(leftSeen, Kinds.Number) && IsOnly(rightSeen, Kinds.Number))
        {
            test = graph.Test(condition, frame.Narrow(left, leftSeen), frame.Narrow(right, rightSeen));
        }
        else if (frame.Speculates && leftSeen == Kinds.String && rightSeen == Kinds.String)
        {
            test = graph.Test(condition,
                graph.Invoke(Helpers.CompareStrings, frame.Narrow(left, Kinds.String), frame.Narrow(right, Kinds.String)),
                graph.Constant(0));
        }
        else
        {
            Node? result = frame.TryCallMetamethod(isLess ? MetaNames.Less : MetaNames.LessEqual, left, right, leftSeen | rightSeen);
            test = graph.Test(Condition.IsTruthy, result ?? frame.General(isLess ? Helpers.Less : Helpers.LessEqual, left, right));
        }

        flow.Branch(test, instruction.C != 0, instruction.Target);
    }

    public static Node Length(this FrameBuilder frame, Node value)
    {
        GraphBuilder graph = frame.Graph;
        Kinds seen = frame.Speculates && frame.Site.Paths == Paths.None ? Seen(value, frame.Site.First) : Kinds.Any;
        if (seen == Kinds.String)
        {
            return graph.Invoke(Helpers.StringLength, frame.Narrow(value, Kinds.String));
        }

        if (seen != Kinds.Table)
        {
            return frame.Site.First == Kinds.Table && frame.SoleHandler(MetaNames.Length) is { } function
                ? frame.CallMetamethod(frame.LoadMetamethod(frame.Cast(value, Kinds.Table), MetaNames.Length)!, function, value, value)
                : frame.General(Helpers.Length, value);
        }

        Node table = frame.Narrow(value, Kinds.Table);
        frame.GuardNoMetamethod(table, SpecialKeys.Length);
        if (!graph.FreshLists.Contains(table.Origin) || frame.Profile?.Deopts > 0)
        {
            return graph.Invoke(Helpers.TableLength, table);
        }

        Node[] items = ElementLowering.ItemsOf(table.Origin);
        frame.Cast(items.Length > 0 ? items[^1] : table, Kinds.NotNil);
        return graph.Constant(items.Length);
    }

    public static Node Concat(this FrameBuilder frame, Node[] parts)
    {
        GraphBuilder graph = frame.Graph;
        int first = frame.Base + frame.Instruction.A;
        if (!frame.Speculates || !IsOnly(frame.Site.First, Kinds.Text))
        {
            graph.StoreSlots(first, parts);
            graph.Invoke(Helpers.Join, FrameSnapshot.ToExit(frame.Calling(first, TopSource.Context)), graph.SlotIndex(first),
                graph.SlotIndex(first + parts.Length));
            return graph.LoadSlot(first);
        }

        Node[] texts = Array.ConvertAll(parts, part => frame.Cast(part, frame.Site.First == Kinds.String ? Kinds.String : Kinds.Text));
        Exit exit = FrameSnapshot.ToExit(frame.Joining(first));
        if (texts.Length <= 3)
        {
            return graph.Invoke(texts.Length == 2 ? Helpers.JoinTwo : Helpers.JoinThree, exit, [.. texts, graph.SlotIndex(first + 2)]);
        }

        graph.StoreSlots(first, texts);
        return graph.Invoke(Helpers.JoinSlots, exit, graph.SlotIndex(first), graph.Constant(texts.Length));
    }

    /// <summary>The kinds seen that the value can have here. Feedback mixes all callers, and an inlined copy may know better.</summary>
    private static Kinds Seen(Node value, Kinds seen) =>
        (value.Kinds & seen) != 0 ? value.Kinds & seen : value.Is(Kinds.Number) ? value.Kinds : seen;

    private static bool IsOnly(Kinds seen, Kinds kinds) => seen != Kinds.None && (seen & ~kinds) == 0;

    /// <summary>Goes on where both values are of some kinds, and returns the block for the other cases.</summary>
    private static Block? SplitOnKinds(GraphBuilder graph, Node left, Node right, Kinds kinds)
    {
        Block? first = graph.Split(graph.IsKind(left, kinds)), second = graph.Split(graph.IsKind(right, kinds));
        Block? both = graph.Suspend();
        var others = new Join(graph);
        graph.Start(first);
        others.Add(second);
        others.Finish();
        Block? rest = graph.Suspend();
        graph.Start(both);
        return rest;
    }

    /// <summary>Calls, and so perhaps inlines, the one metamethod that the site has seen.</summary>
    private static Node? TryCallMetamethod(this FrameBuilder frame, LuaString name, Node left, Node right, Kinds seen)
    {
        GraphBuilder graph = frame.Graph;
        if (!graph.Optimizes || !frame.Speculates || frame.Profile is not { MetamethodVaries: false, Metamethod: { } function } profile
            || (seen & Kinds.Table) == 0)
        {
            return null;
        }

        // The right operand's handler is used only because the left one has none.
        if (profile.MetatableOperand == 1)
        {
            if (graph.IsShared || graph.State.MetatableOf(0) is not null || !graph.Assume(graph.State.TypeMetatablesStay))
            {
                return null;
            }

            left = frame.Cast(left, Kinds.Number);
        }

        return frame.LoadMetamethod(frame.Cast(profile.MetatableOperand == 0 ? left : right, Kinds.Table), name) is { } handler
            ? frame.CallMetamethod(handler, function, left, right)
            : null;
    }
}
