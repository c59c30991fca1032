using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>
/// Open-codes the library functions that an <see cref="Intrinsic"/> names, once the callee is known to be that very function.
/// Only the cases that succeed are here: anything else fails a guard, and the real function then gives the result or the error.
/// </summary>
internal static class Intrinsics
{
    private const string BadArgument = "an unusual argument";
    private const int MaxBytes = 8;

    /// <summary>Ends the call, or says false having added nothing.</summary>
    public static bool TryOpenCode(this FrameBuilder frame, CallPlace place, Extern callee, ValueList arguments)
    {
        if (callee.Intrinsic == Intrinsic.ProtectedCall && arguments.Values.Length > 0 && frame.Graph.Optimizes)
        {
            frame.ProtectedCall(place, callee, arguments);
            return true;
        }

        if (callee.Typed is { } host && !arguments.IsOpen && arguments.Values.Length >= host.Parameters.Length)
        {
            frame.CallHost(place, callee, arguments.Values);
            return true;
        }

        if (callee.Intrinsic == Intrinsic.Next && !arguments.IsOpen && arguments.Values.Length is 1 or 2)
        {
            frame.Next(place, arguments.Values);
            return true;
        }

        Node[]? results = callee.Intrinsic == Intrinsic.Select ? frame.Select(place, arguments)
            : arguments.IsOpen ? null
            : frame.OnValues(place, callee, arguments.Values) ?? frame.OnNumbers(callee.Intrinsic, arguments.Values)
                ?? frame.OnStrings(callee.Intrinsic, arguments.Values, place.Wanted);
        if (results is not null)
        {
            Entries.Return(frame.Graph, place, new ValueList(results));
        }

        return results is not null;
    }

    public static bool IsCountSelector(Node selector) =>
        selector is { IsConstant: true, Kinds: Kinds.String } && selector.Value.String.Span.SequenceEqual("#"u8);

    /// <summary>The first argument of <c>select</c>, once it is known to be a positive integer that a slot's index can hold.</summary>
    public static Node SelectedIndex(this FrameBuilder frame, Node selector)
    {
        Node index = frame.Cast(selector, Kinds.Integer);
        frame.Guard(frame.Graph.Test(Condition.InBounds, index, frame.Graph.Constant(GlobalState.DefaultStackLimit)), true, BadArgument);
        return index;
    }

    private static bool IsShortRange(Node first, Node last) =>
        first.Origin == last.Origin || last is { IsConstant: true, Kinds: Kinds.Integer, Value.Integer: >= 0 and < Quota.LargeSize };

    private static Node[]? OnValues(this FrameBuilder frame, CallPlace place, Extern callee, Node[] arguments)
    {
        GraphBuilder graph = frame.Graph;
        switch (callee.Intrinsic, arguments)
        {
            case (Intrinsic.Assert, [Node value, ..]):
                frame.Guard(graph.Test(Condition.IsTruthy, value), true, "a failed assertion");
                return [graph.Known(value, Kinds.NotNil), .. arguments[1..]];
            case (Intrinsic.Type, [Node value]):
                return [graph.Invoke(Helpers.TypeName, value)];
            case (Intrinsic.RawEqual, [Node left, Node right]):
                return [graph.Compare(graph.Test(Condition.Equal, left, right))];
            case (Intrinsic.RawGet, [Node table, Node key]):
                return [graph.Invoke(key.Is(Kinds.String) ? Helpers.GetString : Helpers.GetAny, frame.Cast(table, Kinds.Table), key)];
            case (Intrinsic.RawLength, [Node table]):
                return [graph.Invoke(Helpers.TableLength, frame.Cast(table, Kinds.Table))];
            case (Intrinsic.GetMetatable, [Node table]):
                return [graph.Invoke(Helpers.VisibleMetatable, table)];
            case (Intrinsic.SetMetatable, [Node table, Node metatable]):
                return [frame.SetMetatable(place, table, metatable)];
            case (Intrinsic.IPairs, [Node table]):
                return [graph.Constant(callee.Iterator), table, graph.Constant(0)];
            case (Intrinsic.Pairs, [Node value]):
                Node iterated = frame.Cast(value, Kinds.Table);
                frame.Guard(graph.Test(Condition.IsTruthy, graph.Invoke(Helpers.HasPairs, iterated)), false, "a table with a metamethod");
                return [graph.Constant(callee.Iterator), iterated, graph.Graph.Nil];
            case (Intrinsic.TableInsert, [Node table, Node value]):
                graph.Invoke(Helpers.Append, frame.PlainList(table, SpecialKeys.NewIndex | SpecialKeys.Length), value);
                return [];
            case (Intrinsic.TableRemove, [Node table]):
                return [graph.Invoke(Helpers.Pop, frame.PlainList(table, SpecialKeys.Index | SpecialKeys.NewIndex | SpecialKeys.Length))];
            default:
                return null;
        }
    }

    private static Node[]? OnNumbers(this FrameBuilder frame, Intrinsic intrinsic, Node[] arguments)
    {
        GraphBuilder graph = frame.Graph;
        Helper? function = intrinsic switch
        {
            Intrinsic.MathSquareRoot => Helpers.SquareRoot,
            Intrinsic.MathSine => Helpers.Sine,
            Intrinsic.MathCosine => Helpers.Cosine,
            Intrinsic.MathTangent => Helpers.Tangent,
            Intrinsic.MathExponential => Helpers.Exponential,
            Intrinsic.MathLogarithm => Helpers.Logarithm,
            _ => null,
        };
        var join = new Join(graph);
        switch (intrinsic, arguments)
        {
            case (_, [Node value]) when function is not null:
                return [graph.Invoke(function, graph.ToFloat(frame.Cast(value, Kinds.Number)))];
            case (Intrinsic.MathFloor or Intrinsic.MathCeiling or Intrinsic.MathToInteger, [Node value]):
                Node number = frame.Cast(value, Kinds.Number);
                join.Add(graph.Split(graph.IsKind(number, Kinds.Integer)), graph.Known(number, Kinds.Integer));
                number = graph.Known(number, Kinds.Float);
                number = intrinsic == Intrinsic.MathToInteger
                    ? number
                    : graph.Invoke(intrinsic == Intrinsic.MathFloor ? Helpers.Floor : Helpers.Ceiling, number);
                return [join.Finish(frame.FloatToInteger(number))];
            case (Intrinsic.MathAbs, [Node value]):
                number = frame.Cast(value, Kinds.Number);
                Block? isFloat = graph.Split(graph.IsKind(number, Kinds.Integer));
                join.Add(isFloat, graph.Invoke(Helpers.IntegerMagnitude, graph.Known(number, Kinds.Integer)));
                return [join.Finish(graph.Invoke(Helpers.Magnitude, graph.Known(number, Kinds.Float)))];
            case (Intrinsic.MathMaximum or Intrinsic.MathMinimum, [Node first, _, ..]) when arguments.Length <= 4:
                Node best = frame.Cast(first, Kinds.Number);
                foreach (Node argument in arguments[1..])
                {
                    Node other = frame.Cast(argument, Kinds.Number);
                    join = new Join(graph);
                    join.Add(graph.Split(intrinsic == Intrinsic.MathMaximum
                        ? graph.Test(Condition.Less, best, other)
                        : graph.Test(Condition.Less, other, best)), other);
                    best = join.Finish(best);
                }

                return [best];
            case (Intrinsic.MathType, [Node value]):
                join.Add(graph.Split(graph.IsKind(value, Kinds.Integer)), graph.Constant(TypeNames.Integer));
                join.Add(graph.Split(graph.IsKind(value, Kinds.Float)), graph.Constant(TypeNames.Float));
                return [join.Finish(graph.Graph.Nil)];
            default:
                return null;
        }
    }

    private static Node[]? OnStrings(this FrameBuilder frame, Intrinsic intrinsic, Node[] arguments, int wanted)
    {
        GraphBuilder graph = frame.Graph;
        switch (intrinsic, arguments)
        {
            case (Intrinsic.StringLength, [Node text]):
                return [graph.Invoke(Helpers.StringLength, frame.Cast(text, Kinds.String))];
            case (Intrinsic.StringSub, [Node text, Node first, ..]) when arguments.Length <= 3:
                Node last = arguments.Length == 3 ? frame.Position(arguments[2]) : graph.Constant(-1);
                if (arguments.Length == 2 || !IsShortRange(first, arguments[2]))
                {
                    frame.Poll();
                }

                return [graph.Invoke(Helpers.Substring, frame.Cast(text, Kinds.String), frame.Position(first), last)];
            case (Intrinsic.StringChar, [Node value]):
                Node code = frame.Position(value);
                frame.Guard(graph.Test(Condition.InBounds, graph.Arithmetic(Operator.Add, code, graph.Constant(1)), graph.Constant(256)),
                    true, BadArgument);
                return [graph.Invoke(Helpers.Character, code)];
            case (Intrinsic.StringByte, [Node value, ..]) when arguments.Length <= 2
                || (arguments.Length == 3 && arguments[1].Origin == arguments[2].Origin):
                Node bytes = frame.Cast(value, Kinds.String),
                    position = arguments.Length == 1 ? graph.Constant(1) : frame.Position(arguments[1]);
                Node inside = graph.Test(Condition.InBounds, position, graph.Invoke(Helpers.StringLength, bytes));
                if (frame.Instruction is not { Op: Bytecode.OpCode.Call, C: > 0 } || (frame.Site.First & Kinds.Nil) == 0)
                {
                    frame.Guard(inside, true, BadArgument);
                    return [graph.Invoke(Helpers.ByteAt, bytes, position)];
                }

                // Scanners read one past the end, and get nothing.
                var join = new Join(graph);
                Block? outside = graph.Split(inside);
                join.Add(outside, graph.Invoke(Helpers.ByteAt, bytes, position));
                frame.Guard(graph.Test(Condition.Less, position, graph.Constant(0)), false, BadArgument);
                return [join.Finish(graph.Graph.Nil)];
            case (Intrinsic.StringByte, [Node value, Node first, Node end]) when wanted is >= 2 and <= MaxBytes:
                return frame.Bytes(frame.Cast(value, Kinds.String), frame.Position(first), frame.Position(end), wanted);
            default:
                return null;
        }
    }

    /// <summary>The bytes of a range that has just so many.</summary>
    private static Node[] Bytes(this FrameBuilder frame, Node text, Node first, Node end, int count)
    {
        GraphBuilder graph = frame.Graph;
        var positions = new Node[count];
        for (int i = 0; i < count; i++)
        {
            positions[i] = graph.Arithmetic(Operator.Add, first, graph.Constant(i));
        }

        Node length = graph.Invoke(Helpers.StringLength, text);
        frame.Guard(graph.Test(Condition.InBounds, first, length), true, BadArgument);
        frame.Guard(graph.Test(Condition.InBounds, positions[^1], length), true, BadArgument);
        frame.Guard(graph.Test(Condition.Equal, positions[^1], end), true, BadArgument);
        return Array.ConvertAll(positions, position => graph.Invoke(Helpers.ByteAt, text, position));
    }

    private static Node Position(this FrameBuilder frame, Node value) => frame.ToInteger(frame.Cast(value, Kinds.Number));

    private static Node PlainList(this FrameBuilder frame, Node value, SpecialKeys keys)
    {
        Node table = frame.Cast(value, Kinds.Table);
        frame.GuardNoMetamethod(table, keys);
        return table;
    }

    private static Node[]? Select(this FrameBuilder frame, CallPlace place, ValueList arguments)
    {
        GraphBuilder graph = frame.Graph;
        if (arguments.Values is not [Node selector, .. Node[] rest])
        {
            return null;
        }

        if (IsCountSelector(selector))
        {
            return [arguments.IsOpen
                ? graph.Arithmetic(Operator.Add, graph.Emit(Op.ResultCount, Kinds.Integer), graph.Constant(rest.Length))
                : graph.Constant(rest.Length)];
        }

        if (selector is { IsConstant: true, Kinds: Kinds.Integer, Number: > 0 } && !arguments.IsOpen)
        {
            return rest[(int)Math.Min(selector.Number - 1, rest.Length)..];
        }

        if (place.Wanted != 1 || !selector.MayBe(Kinds.Integer))
        {
            return null;
        }

        Node index = frame.SelectedIndex(selector);
        Node first = graph.SlotIndex(place.Window + 1), count = CallLowering.MoveList(graph, arguments, place.Window + 1);
        return [graph.Invoke(Helpers.Vararg, graph.Arithmetic(Operator.Add, first, index), graph.Arithmetic(Operator.Add, first, count))];
    }

    private static void CallHost(this FrameBuilder frame, CallPlace place, Extern callee, Node[] arguments)
    {
        GraphBuilder graph = frame.Graph;
        TypedDelegate host = callee.Typed!;
        var inputs = new Node[host.Parameters.Length];
        for (int i = 0; i < inputs.Length; i++)
        {
            Type type = host.Parameters[i];
            inputs[i] = type == typeof(bool) ? graph.Compare(graph.Test(Condition.IsTruthy, arguments[i]))
                : type == typeof(double) ? graph.ToFloat(frame.Cast(arguments[i], Kinds.Number))
                : frame.Position(arguments[i]);
            if (type == typeof(int))
            {
                frame.Guard(graph.Test(Condition.InBounds, graph.Arithmetic(Operator.Subtract, inputs[i],
                    graph.Constant(int.MinValue - 1L)), graph.Constant(1L << 32)), true, BadArgument);
            }
        }

        Kinds kinds = host.Result == typeof(void) ? Kinds.None
            : host.Result == typeof(bool) ? Kinds.Boolean
            : host.Result == typeof(double) ? Kinds.Float
            : Kinds.Integer;
        Node call = graph.Emit(Op.HostCall, kinds, [graph.SlotIndex(place.Window), .. inputs]);
        (call.Payload, call.Exit) = (callee, place.NewExit());
        Node[] results = kinds == Kinds.None ? [] : [call];

        // The host may have changed what this code assumes.
        graph.Guard(graph.Test(Condition.IsInvalidated), false, FrameSnapshot.WithResults(place, results));
        Entries.Return(graph, place, new ValueList(results));
    }

    private static void Next(this FrameBuilder frame, CallPlace place, Node[] arguments)
    {
        GraphBuilder graph = frame.Graph;
        Node table = frame.Cast(arguments[0], Kinds.Table), cursor = graph.Constant(0);
        if (arguments.Length == 2)
        {
            cursor = graph.Invoke(Helpers.CursorAfter, table, arguments[1]);
            frame.Guard(graph.Test(Condition.Less, cursor, graph.Constant(0)), false, BadArgument);
        }

        cursor = graph.Invoke(Helpers.Advance, table, cursor);
        Block? found = graph.Split(graph.Test(Condition.Equal, cursor, graph.Constant(0)));
        Entries.Return(graph, place, new ValueList([graph.Graph.Nil]));
        graph.Start(found);
        Entries.Return(graph, place,
            new ValueList([graph.Invoke(Helpers.KeyAt, table, cursor), graph.Invoke(Helpers.ValueAt, table, cursor)]));
    }

    /// <summary>
    /// A protected call costs nothing until something leaves. Each exit below it then records the frame that the real
    /// <c>pcall</c> would have, and the dispatcher unwinds to that.
    /// </summary>
    private static void ProtectedCall(this FrameBuilder frame, CallPlace place, Extern pcall, ValueList arguments)
    {
        GraphBuilder graph = frame.Graph;
        ExitFrame protector = ProtectedFrame.In(place.Window);
        int window = protector.Top;
        var inner = new CallPlace(new FrameSnapshot(place.Caller, graph.Constant(pcall), protector), window, [],
            place.Wanted <= 0 ? place.Wanted : place.Wanted - 1);
        graph.Reserve(window + Extern.Headroom + 1);
        frame.Call(inner, null, arguments.Values[0], arguments with { Values = arguments.Values[1..] }, usesFeedback: false);
        foreach (CallEnd end in inner.Returns!)
        {
            graph.Start(end.Block);
            Entries.Return(graph, place, end.Results with { Values = [graph.Constant(true), .. end.Results.Values] });
        }
    }

    /// <summary>With both shapes known, setting a metatable is three stores, which escape analysis can fold into the constructor.</summary>
    private static Node SetMetatable(this FrameBuilder frame, CallPlace place, Node table, Node metatable)
    {
        GraphBuilder graph = frame.Graph;
        if (!(frame.Profile?.Deopts > 0) && table.ShapeHint is SharedLayout { HasMetatable: false } layout)
        {
            return frame.SetSharedMetatable(table, layout, metatable);
        }

        if (!(frame.Profile?.Deopts > 0) && table.ShapeHint is Shape { Owner: null, Delegation: null } from
            && frame.DelegationThrough(metatable) is { } delegation
            && from.With(delegation) is { Id: not 0 } to)
        {
            table = frame.GuardShape(table, from);
            graph.Emit(Op.SetMetatable, Kinds.None, table, graph.Known(metatable, Kinds.Table)).Payload = new Transition(from, to);
            return graph.Known(table, Kinds.Table, to);
        }

        (table, metatable) = (frame.Cast(table, Kinds.Table), frame.Cast(metatable, Kinds.Table));
        frame.Guard(graph.Test(Condition.IsTruthy, graph.Invoke(Helpers.IsProtected, table)), false, "a protected metatable");
        graph.Invoke(Helpers.SetMetatable, place.NewExit(), table, metatable, graph.SlotIndex(place.Window));
        return graph.Emit(Op.Assume, Kinds.Table, table);
    }

    /// <summary>The delegation that a metatable gives, with the guards that make it so; null if only the run can tell.</summary>
    private static Delegation? DelegationThrough(this FrameBuilder frame, Node metatable)
    {
        GraphBuilder graph = frame.Graph;
        if (metatable is { IsConstant: true, Payload: Table known })
        {
            if ((known.Flags & ObjectFlags.Metatable) == 0 || (known.Shape.SpecialKeys & (SpecialKeys.Finalizer | SpecialKeys.Mode)) != 0)
            {
                return null;
            }

            Delegation delegation = graph.State.Shapes.DelegationThrough(known);
            graph.Assume(delegation);
            if (known.Shape.Owner is null || !graph.Assume(known.Shape.Setting))
            {
                frame.GuardShape(metatable, known.Shape);
            }

            return delegation;
        }

        if (metatable.Origin is not { Op: Op.NewTable, Payload: Shape { SpecialKeys: SpecialKeys.Index } shape } made
            || (graph.State.Shapes.SeenInMetatables & SpecialKeys.Index) == 0
            || made.Inputs[1 + shape.IndexSlot] is not { IsConstant: true, Payload: Table { Shape.Heirs: { } heirs } } prototype
                || !graph.Assume(heirs))
        {
            return null;
        }

        Node index = frame.LoadField(frame.GuardShape(metatable, shape), FieldSlot.Of(shape, MetaNames.Index, shape.IndexSlot), Kinds.Any);
        frame.Guard(graph.Test(Condition.Same, index, prototype), true, "another prototype");
        if (graph.Optimizes && shape.Count == 1 && !graph.Graph.StandIns.ContainsKey(prototype))
        {
            graph.Graph.StandIns[prototype] = graph.Constant(StandIns.Create(shape, prototype.Value.Table));
        }

        return heirs;
    }
}
