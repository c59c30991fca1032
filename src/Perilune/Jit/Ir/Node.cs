using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>An instruction in SSA form, and the value that it gives.</summary>
/// <remarks>
/// There are no nodes for boxing. The kinds of a value decide how it is held (see <see cref="SlotKinds.Of"/>), and the emitter
/// converts where a user needs another form. So a pass that narrows kinds also unboxes.
/// </remarks>
internal sealed class Node(Op op, Kinds kinds, Node[] inputs)
{
    public Op Op = op;

    /// <summary>What the value can be. None for a node with no value, and for one that is never reached.</summary>
    public Kinds Kinds = kinds;
    public Node[] Inputs = inputs;
    public Kinds Mask = Kinds.Any;
    public Condition Condition;
    public bool Expected = true;
    public long Number;
    public object? Payload;
    public FieldSlot? Field;
    public Exit? Exit;
    public Block? Block;
    public int Id;

    /// <summary>The node that took this one's place. Users find out when they are next visited.</summary>
    public Node? Replacement;

    /// <summary>The shape that the builder last saw for this table. It only picks what to guard for.</summary>
    public Layout? ShapeHint;

    /// <summary>As <see cref="DeadCode"/> last counted them.</summary>
    public int Uses;

    public bool IsConstant => Op == Op.Constant;

    /// <summary>A constant's value.</summary>
    public Value Value => new() { Reference = Payload, Bits = Number };

    /// <summary>The node that made this value, before any narrowing of its kinds.</summary>
    public Node Origin
    {
        get
        {
            Node node = Resolved;
            while (node.Op is Op.Cast or Op.Assume)
            {
                node = node.Inputs[0].Resolved;
            }

            return node;
        }
    }

    public Node Resolved
    {
        get
        {
            Node node = this;
            while (node.Replacement is not null)
            {
                node = node.Replacement;
            }

            return node;
        }
    }

    public bool IsAllocation => Op is Op.NewTable or Op.NewCell or Op.NewClosure;

    public bool IsCall => Op is Op.Invoke or Op.Call or Op.TypedCall or Op.HostCall;

    public bool IsTerminator => Op is Op.Jump or Op.Branch or Op.Return or Op.Leave or Op.Unreachable;

    public Helper Helper => (Helper)Payload!;

    public Operator Operator => (Operator)Number;

    /// <summary>For an operation on an array: whether the array is packed.</summary>
    public bool IsPacked => Number != 0;

    /// <summary>For a store of a field: whether the slot is known to hold the same kind of scalar already.</summary>
    public bool KeepsTag
    {
        get => Number != 0;
        set => Number = value ? 1 : 0;
    }

    /// <summary>For a call: whether it has often left compiled code.</summary>
    public bool OftenLeaves => Number != 0;

    /// <summary>Whether equal inputs always give an equal value, at no other cost than time.</summary>
    public bool IsPure =>
        Op is Op.Arithmetic or Op.ToFloat or Op.LoadUpvalue or Op.LoadFunction or Op.SlotIndex or Op.WindowIndex or Op.Closure
        || (Op == Op.Invoke && Helper.IsPure);

    /// <summary>Whether the node must stay even if nothing uses its value.</summary>
    public bool IsRequired =>
        Exit is not null || IsTerminator || Writes != Effects.None || Op is Op.StoreSlot or Op.StoreResult or Op.SetResultCount
        || (Op == Op.Invoke && Helper.UsesStack);

    public Effects Writes => Op switch
    {
        Op.StoreField => Effects.Fields,
        Op.SetLayout => Effects.Shapes,
        Op.SetMetatable => Effects.Shapes | Effects.Metatables,
        Op.StoreElement => Effects.Elements,
        Op.StoreCell => Effects.Cells,
        Op.Invoke => Helper.Writes,
        Op.Call or Op.TypedCall or Op.HostCall => Effects.All,
        Op.Constant or Op.Virtual or Op.Parameter or Op.Closure or Op.Phi or Op.Cast or Op.Assume or Op.Guard or Op.Compare or Op.Arithmetic
            or Op.ToFloat or Op.LoadField or Op.LoadMetatable or Op.ArraySize or Op.Elements or Op.LoadElement or Op.LoadUpvalue
            or Op.LoadCell or Op.NewCell or Op.NewTable or Op.NewClosure or Op.SlotIndex or Op.WindowIndex or Op.LoadSlot or Op.StoreSlot
            or Op.StoreResult or Op.ResultCount or Op.SetResultCount or Op.Jump or Op.Branch or Op.Return or Op.Leave
            or Op.Unreachable or Op.LoadFunction => Effects.None,
        _ => throw Unhandled.Case(Op),
    };

    public static bool AreAllSame(Node[] nodes)
    {
        int same = 0;
        while (same < nodes.Length && nodes[same] == nodes[0])
        {
            same++;
        }

        return same == nodes.Length;
    }

    /// <summary>Whether the value is certainly of these kinds.</summary>
    public bool Is(Kinds kinds) => (Kinds & ~kinds) == 0;

    public bool MayBe(Kinds kinds) => (Kinds & kinds) != 0;

    public void ResolveInputs()
    {
        for (int i = 0; i < Inputs.Length; i++)
        {
            Inputs[i] = Inputs[i].Resolved;
        }
    }

    /// <summary>The kinds that follow from the present kinds of the inputs.</summary>
    public Kinds InferKinds()
    {
        switch (Op)
        {
            case Op.Cast or Op.Assume:
                return Inputs[0].Kinds & Mask;
            case Op.Phi:
                Kinds union = Kinds.None;
                foreach (Node input in Inputs)
                {
                    union |= input.Kinds;
                }

                return union;
            case Op.Arithmetic:
                Node left = Inputs[0], right = Inputs[^1];
                return left.Kinds == Kinds.None || right.Kinds == Kinds.None ? Kinds.None
                    : Operator.IsBitwise() ? Kinds.Integer
                    : Operator is Operator.Divide or Operator.Power ? Kinds.Float
                    : (left.Kinds & right.Kinds & Kinds.Integer) | ((left.Kinds | right.Kinds) & Kinds.Float);
            default:
                return Kinds;
        }
    }
}

internal sealed record Transition(Layout From, Layout To);
