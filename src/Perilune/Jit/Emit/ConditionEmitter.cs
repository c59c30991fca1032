using System.Numerics;
using System.Reflection.Emit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Conditions as jumps. Each goes to a label if the condition has a given truth, and otherwise falls through.</summary>
internal sealed class ConditionEmitter(Operands operands, NumberEmitter numbers)
{
    private const long ExactFloats = 1L << 53;

    private readonly IlWriter _il = operands.Il;
    private LocalBuilder? _probe;

    /// <summary>A table whose check was left to the test of its shape, which comes next. Until then it may be anything.</summary>
    public Node? Unchecked { get; set; }

    public void Jump(Node test, bool truth, Label target, Graph graph)
    {
        Label after = _il.NewLabel();
        var to = new Targets(truth, target, after);
        Node first = test.Inputs.Length > 0 ? test.Inputs[0] : null!, last = test.Inputs.Length > 0 ? test.Inputs[^1] : null!;
        switch (test.Condition)
        {
            case Condition.IsKind:
                JumpOnKind(() => operands.PushReference(first), first.Kinds, test.Mask, truth, target);
                break;
            case Condition.IsTruthy:
                Truthy(first, to);
                break;
            case Condition.Equal:
                Equal(first.IsConstant ? last : first, first.IsConstant ? first : last, to);
                break;
            case Condition.Same:
                operands.PushReference(first);
                operands.PushReference(last).Op(to.Pick(OpCodes.Beq, OpCodes.Bne_Un), target);
                break;
            case Condition.Less or Condition.LessEqual:
                Order(test.Condition == Condition.Less, first, last, to);
                break;
            case Condition.HasShape or Condition.HasSlot:
                HasLayout(first, (Layout[])test.Payload!, to);
                break;
            case Condition.IsClosureOf when test.Payload is LinkedFunction { Id: not 0 } function:
                JumpOnKind(() => operands.PushReference(first), first.Kinds, Kinds.NotNil, false, to.IfFalse);
                operands.PushReference(first).Field(Members.LayoutId).Int(function.Id).Op(to.Pick(OpCodes.Beq, OpCodes.Bne_Un), target);
                break;
            case Condition.IsClosureOf:
                JumpOnKind(() => operands.PushReference(first), first.Kinds, Kinds.Closure, false, to.IfFalse);
                operands.PushReference(first).Field(Members.Function);
                _ = graph.IsShared ? _il.Field(Members.SharedFunction) : _il;
                operands.PushObject(test.Payload!).Op(to.Pick(OpCodes.Beq, OpCodes.Bne_Un), target);
                break;
            case Condition.InBounds:
                operands.PushBits(first).Long(1).Op(OpCodes.Sub);
                operands.PushBits(last).Op(to.Pick(OpCodes.Blt_Un, OpCodes.Bge_Un), target);
                break;
            case Condition.IsHole:
                HeapEmitter.PushElementAddress(operands, test);
                (test.IsPacked ? _il.Op(OpCodes.Ldind_I8) : _il.Field(Members.Reference))
                    .Op(to.Pick(OpCodes.Brfalse, OpCodes.Brtrue), target);
                break;
            case Condition.IsPackable:
                JumpOnPackable(first, truth, target);
                break;
            case Condition.IsFinal:
                if (!last.Is(Kinds.Nil))
                {
                    operands.PushReference(last).Op(OpCodes.Brtrue, to.IfTrue);
                }

                operands.PushReference(first).Field(Members.Metatable).Op(to.Pick(OpCodes.Brfalse, OpCodes.Brtrue), target);
                break;
            case Condition.MetatableHas:
                operands.PushReference(first).Field(Members.Metatable).Op(OpCodes.Brfalse, to.IfFalse);
                operands.PushReference(first).Field(Members.Metatable).Field(Members.Shape).Field(Members.SpecialKeys);
                to.IfNonZero(_il.Int((int)test.Number).Op(OpCodes.And));
                break;
            case Condition.AnyMetatableHas:
                to.IfNonZero(_il.Argument(Operands.Context).Field(Members.Shapes).Field(Members.SeenInMetatables).Int((int)test.Number)
                    .Op(OpCodes.And));
                break;
            case Condition.IsWatched:
                to.IfNonZero(operands.PushReference(first).Field(Members.Flags).Int((int)ObjectFlags.Watched).Op(OpCodes.And));
                break;
            case Condition.IsInterrupted:
                to.IfNonZero(_il.Argument(Operands.Context).Op(OpCodes.Volatile).Field(Members.Interrupted));
                break;
            case Condition.IsInvalidated:
                to.IfNonZero(_il.Argument(Operands.Context).Field(Members.Invalidated));
                break;
            case Condition.IsHot:
                CountDown(graph, Members.LoopHeat).Op(to.Pick(OpCodes.Blt, OpCodes.Bge), target);
                break;
            case Condition.HasRoom:
                CountCall(graph, to.IfFalse);
                JumpIfNoRoom(graph.StackSize + 1, addsCount: false, to.IfFalse);

                if (truth)
                {
                    _il.Goto(target);
                }

                break;
            default:
                throw Unhandled.Case(test.Condition);
        }

        _il.Mark(after);
    }

    /// <summary>
    /// Counts a call, if the code does that. It jumps if what the tier manager then did means that the call cannot start here.
    /// </summary>
    public void CountCall(Graph graph, Label bounce)
    {
        if (graph.CountsHeat)
        {
            Label cool = _il.NewLabel();
            CountDown(graph, Members.Heat).Op(OpCodes.Bge, cool);
            _il.Argument(Operands.Context).Argument(Operands.Closure).Call(Members.Helper(nameof(JitHelpers.ReportHeat)))
                .Op(OpCodes.Brfalse, bounce).Mark(cool);
        }
    }

    /// <summary>
    /// Tests the native stack, and that the value stack has so many slots from the window, or from the end of the arguments.
    /// </summary>
    public void JumpIfNoRoom(int slots, bool addsCount, Label target)
    {
        _il.Address(_probe ??= _il.NewLocal(typeof(int))).Op(OpCodes.Conv_U).Argument(Operands.Context).Field(Members.NativeLimit)
            .Op(OpCodes.Blt_Un, target);
        _il.Argument(Operands.Window).Plus(slots);

        if (addsCount)
        {
            _il.Argument(Operands.Count).Op(OpCodes.Add);
        }

        _il.Argument(Operands.Context).Field(Members.StackSize).Op(OpCodes.Bgt, target);
    }

    /// <summary>Tests whether a reference, which is known to be of some kinds, is of those wanted.</summary>
    public void JumpOnKind(Action pushReference, Kinds known, Kinds wanted, bool truth, Label target)
    {
        Kinds accepted = known & wanted, refused = known & ~wanted;
        if (accepted == Kinds.None || refused == Kinds.None)
        {
            if ((refused == Kinds.None) == truth)
            {
                _il.Goto(target);
            }

            return;
        }

        pushReference();
        if (IsTagged(accepted) || IsTagged(refused))
        {
            Kinds single = IsTagged(accepted) ? accepted : refused;

            if (single == Kinds.Nil)
            {
                _il.Op(OpCodes.Ldnull);
            }
            else
            {
                _il.Op(OpCodes.Ldsfld, Members.TagOf(single));
            }

            _il.Op((single == accepted) == truth ? OpCodes.Beq : OpCodes.Bne_Un, target);
            return;
        }

        var to = new Targets(truth, target, _il.NewLabel());
        if ((known & Kinds.Nil) != 0)
        {
            _il.Op(OpCodes.Brfalse, (wanted & Kinds.Nil) != 0 ? to.IfTrue : to.IfFalse);
            pushReference();
        }

        accepted &= ~Kinds.Nil;
        _il.Field(Members.Kind).Int((int)accepted);

        if (BitOperations.IsPow2((int)accepted))
        {
            _il.Op(to.Pick(OpCodes.Beq, OpCodes.Bne_Un), target);
        }
        else
        {
            to.IfNonZero(_il.Op(OpCodes.And));
        }

        _il.Mark(to.After);

        static bool IsTagged(Kinds kinds) => kinds is Kinds.Nil or Kinds.Boolean or Kinds.Integer or Kinds.Float;
    }

    public void JumpOnPackable(Node value, bool truth, Label target)
    {
        if (value.Is(Kinds.Number))
        {
            var to = new Targets(truth, target, _il.NewLabel());
            JumpOnKind(() => operands.PushReference(value), value.Kinds, Kinds.Float, true, to.IfTrue);
            operands.PushBits(value).Long((long)ValueWord.IntegerBias).Op(OpCodes.Add).Int(48).Op(OpCodes.Shr_Un).Long(1);
            _il.Op(to.Pick(OpCodes.Beq, OpCodes.Bne_Un), target).Mark(to.After);
        }
        else if (!value.MayBe(Kinds.Integer))
        {
            JumpOnKind(() => operands.PushReference(value), value.Kinds, Kinds.Scalar | Kinds.Nil, truth, target);
        }
        else
        {
            operands.Push(value, SlotKind.Unknown).Call(Members.Helper(nameof(JitHelpers.IsPackable)))
                .Op(truth ? OpCodes.Brtrue : OpCodes.Brfalse, target);
        }
    }

    /// <summary>Decrements a counter of the running function, and pushes it and zero. No two states ever write the same one.</summary>
    private IlWriter CountDown(Graph graph, System.Reflection.FieldInfo counter)
    {
        operands.PushRunning(graph.Function).Op(OpCodes.Dup).Op(OpCodes.Dup).Field(counter).Int(1).Op(OpCodes.Sub).SetField(counter);
        return _il.Field(counter).Int(0);
    }

    private void Truthy(Node value, Targets to)
    {
        if (value.Is(Kinds.Boolean))
        {
            to.IfNonZero(operands.Push(value, SlotKind.Bool));
        }
        else if (!value.MayBe(Kinds.Boolean))
        {
            to.IfNonZero(operands.PushReference(value));
        }
        else
        {
            if (value.MayBe(Kinds.Nil))
            {
                operands.PushReference(value).Op(OpCodes.Brfalse, to.IfFalse);
            }

            JumpOnKind(() => operands.PushReference(value), value.Kinds & ~Kinds.Nil, Kinds.Boolean, false, to.IfTrue);
            to.IfNonZero(operands.PushBits(value));
        }
    }

    private void HasLayout(Node value, Layout[] layouts, Targets to)
    {
        if (value.MayBe(Kinds.Nil) || value == Unchecked)
        {
            operands.PushReference(value).Op(OpCodes.Brfalse, to.IfFalse);
        }

        // Several layouts share one branch. A branch for each would be mispredicted whenever the tables come in no order.
        for (int i = 0; i < layouts.Length; i++)
        {
            operands.PushReference(value).Field(Members.LayoutId).Int(layouts[i].Id);
            (OpCode test, OpCode matches, OpCode differs) = (OpCodes.Ceq, OpCodes.Beq, OpCodes.Bne_Un);
            if (layouts[i] is SharedLayout shared)
            {
                // The ids are this layout's only while it lives.
                operands.Keep(shared);
                if (shared.HasMetatable)
                {
                    _il.Op(OpCodes.Sub).Int(SharedLayout.Variants);
                    (test, matches, differs) = (OpCodes.Clt_Un, OpCodes.Blt_Un, OpCodes.Bge_Un);
                }
            }

            _ = layouts.Length == 1 ? _il.Op(to.Pick(matches, differs), to.Target) : i == 0 ? _il.Op(test) : _il.Op(test).Op(OpCodes.Or);
        }

        if (layouts.Length > 1)
        {
            to.IfNonZero(_il);
        }
    }

    private void Equal(Node left, Node right, Targets to)
    {
        (left, right) = Operands.FormOf(right) == SlotKind.Unknown ? (right, left) : (left, right);
        if (right.Kinds is Kinds.Integer or Kinds.Float or Kinds.Boolean)
        {
            // The other kind of number is rare, and is left to the general comparison.
            Kinds otherNumber = right.Is(Kinds.Boolean) ? Kinds.None : left.Kinds & Kinds.Number & ~right.Kinds;
            Label general = _il.NewLabel();
            JumpOnKind(() => operands.PushReference(left), left.Kinds, right.Kinds, false,
                otherNumber == Kinds.None ? to.IfFalse : general);
            if (left.MayBe(right.Kinds))
            {
                SlotKind form = right.Is(Kinds.Float) ? SlotKind.Float64 : SlotKind.Int64;
                operands.Push(left, form);
                operands.Push(right, form).Op(to.Pick(OpCodes.Beq, OpCodes.Bne_Un), to.Target);

                if (otherNumber != Kinds.None)
                {
                    _il.Goto(to.After);
                }
            }

            _il.Mark(general);
            if (otherNumber == Kinds.None)
            {
                return;
            }

            JumpOnKind(() => operands.PushReference(left), left.Kinds & ~right.Kinds, otherNumber, false, to.IfFalse);
            if (IsExactFloat(right))
            {
                operands.Push(left, SlotKind.Float64);
                numbers.PushAsFloat(right).Op(to.Pick(OpCodes.Beq, OpCodes.Bne_Un), to.Target);
                return;
            }
        }
        else if (right is { IsConstant: true, Payload: LuaString text })
        {
            EqualString(left, text, to);
            return;
        }
        else if (!right.MayBe(Kinds.Scalar))
        {
            operands.PushReference(left);
            operands.PushReference(right);
            if ((left.Kinds & right.Kinds & Kinds.String) == 0)
            {
                _il.Op(to.Pick(OpCodes.Beq, OpCodes.Bne_Un), to.Target);
                return;
            }

            to.IfNonZero(_il.Call(Members.Helper(
                left.Is(Kinds.String) && right.Is(Kinds.String) ? nameof(JitHelpers.SameText) : nameof(JitHelpers.SameObject))));
            return;
        }

        operands.Push(left, SlotKind.Unknown);
        to.IfNonZero(operands.Push(right, SlotKind.Unknown).Call(Members.Helper(nameof(JitHelpers.RawEquals))));
    }

    /// <summary>A short string is its length and the words of its head, which are all constants here.</summary>
    private void EqualString(Node value, LuaString text, Targets to)
    {
        JumpOnKind(() => operands.PushReference(value), value.Kinds, Kinds.String, false, to.IfFalse);
        operands.PushReference(value).Op(OpCodes.Ldflda, Members.StringHead).Op(OpCodes.Ldind_I8).Long((long)text.Head.Low)
            .Op(OpCodes.Bne_Un, to.IfFalse);
        if (text.Length > LuaString.HeadLength)
        {
            operands.PushReference(value);
            to.IfNonZero(operands.PushObject(text).Call(Members.Helper(nameof(JitHelpers.SameObject))));
            return;
        }

        if (text.Length > sizeof(ulong))
        {
            operands.PushReference(value).Op(OpCodes.Ldflda, Members.StringHead).Plus(sizeof(ulong)).Op(OpCodes.Ldind_I8)
                .Long((long)text.Head.High).Op(OpCodes.Bne_Un, to.IfFalse);
        }

        operands.PushReference(value).Field(Members.StringLength).Int(text.Length).Op(to.Pick(OpCodes.Beq, OpCodes.Bne_Un), to.Target);
    }

    private void Order(bool isLess, Node left, Node right, Targets to)
    {
        if (left.Is(Kinds.Integer) && right.Is(Kinds.Integer))
        {
            operands.PushBits(left);
            operands.PushBits(right).Op(isLess ? to.Pick(OpCodes.Blt, OpCodes.Bge) : to.Pick(OpCodes.Ble, OpCodes.Bgt), to.Target);
        }
        else if (IsExactFloat(left) || IsExactFloat(right) || (left.Is(Kinds.Float) && right.Is(Kinds.Float)))
        {
            // Rounding a large integer cannot carry it past a constant this small.
            numbers.PushAsFloat(left);
            numbers.PushAsFloat(right).Op(isLess ? to.Pick(OpCodes.Blt, OpCodes.Bge_Un) : to.Pick(OpCodes.Ble, OpCodes.Bgt_Un), to.Target);
        }
        else
        {
            operands.Push(left, SlotKind.Unknown);
            to.IfNonZero(operands.Push(right, SlotKind.Unknown).Call(isLess ? Members.Less : Members.LessEqual));
        }
    }

    private static bool IsExactFloat(Node node) =>
        node is { IsConstant: true, Kinds: Kinds.Integer, Number: > -ExactFloats and < ExactFloats };

    private sealed class Targets(bool truth, Label target, Label after)
    {
        public Label Target => target;

        public Label After => after;

        public Label IfTrue => truth ? target : after;

        public Label IfFalse => truth ? after : target;

        public OpCode Pick(OpCode ifTrue, OpCode ifFalse) => truth ? ifTrue : ifFalse;

        public IlWriter IfNonZero(IlWriter il) => il.Op(Pick(OpCodes.Brtrue, OpCodes.Brfalse), target);
    }
}
