using System.Reflection.Emit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Loads, stores and allocations.</summary>
internal sealed class HeapEmitter(Operands operands, ConditionEmitter conditions, ExitEmitter exits)
{
    private readonly IlWriter _il = operands.Il;
    private LocalBuilder? _word;
    private LocalBuilder? _array;

    /// <summary>For a node whose first inputs are an array and a key.</summary>
    public static void PushElementAddress(Operands operands, Node node)
    {
        int size = node.IsPacked ? sizeof(ulong) : Operands.ValueSize;
        IlWriter il = operands.PushReference(node.Inputs[0]).Call(node.IsPacked ? Members.WordsData : Members.ValuesData);
        _ = node.Inputs[1].IsConstant
            ? il.Long((node.Inputs[1].Number - 1) * size)
            : operands.PushBits(node.Inputs[1]).Long(1).Op(OpCodes.Sub).Long(size).Op(OpCodes.Mul);
        il.Op(OpCodes.Conv_I).Op(OpCodes.Add);
    }

    /// <summary>Pushes the value of a load that has one part and no check.</summary>
    public void Push(Node node)
    {
        operands.PushReference(node.Inputs[0]);
        _ = node.Op switch
        {
            Op.LoadMetatable => _il.Field(Members.Metatable),
            Op.LoadFunction => _il.Field(Members.Function),
            Op.Elements => _il.Field(Members.Elements),
            Op.ArraySize => _il.Field(node.IsPacked ? Members.PackedSize : Members.WideSize).Op(OpCodes.Conv_U8),
            Op.LoadUpvalue => _il.Op(OpCodes.Ldflda, Members.InlineCells).Plus((int)node.Number * IntPtr.Size).Op(OpCodes.Ldind_Ref),
            _ => throw Unhandled.Case(node.Op),
        };
    }

    public void Emit(Node node)
    {
        Node[] inputs = node.Inputs;
        switch (node.Op)
        {
            case Op.LoadField:
                Load(node, FieldAddress(inputs[0], node.Field!));
                break;
            case Op.StoreField:
                operands.StoreTo(inputs[1], FieldAddress(inputs[0], node.Field!), hasTag: node.KeepsTag);
                break;
            case Op.LoadCell:
                Load(node, CellAddress(inputs[0]));
                break;
            case Op.StoreCell:
                operands.StoreTo(inputs[1], CellAddress(inputs[0]));
                break;
            case Op.LoadElement when node.IsPacked:
                LoadPacked(node);
                break;
            case Op.LoadElement:
                Load(node, Keep(() => PushElementAddress(operands, node)));
                break;
            case Op.StoreElement when node.IsPacked:
                PushElementAddress(operands, node);
                PushWord(inputs[2]).Op(OpCodes.Stind_I8);
                break;
            case Op.StoreElement:
                operands.StoreTo(inputs[2], Keep(() => PushElementAddress(operands, node)));
                break;
            case Op.SetLayout when node.Payload is Transition { To: SharedLayout layout } transition:
                MakeRoom(inputs[0], layout, transition.From.Count);
                operands.PushReference(inputs[0]);
                operands.PushObject(layout).Call(Members.SharedHelper(nameof(SharedHelpers.Extend)));
                break;
            case Op.SetLayout or Op.SetMetatable:
                MakeRoom(inputs[0], ((Transition)node.Payload!).To, ((Transition)node.Payload!).From.Count);
                SetShape(inputs[0], ((Transition)node.Payload!).To, node.Op == Op.SetMetatable ? inputs[1] : null);
                break;
            case Op.NewCell:
                _il.New(Members.NewCell);
                operands.PopParts(node);
                Initialize(inputs[0], CellAddress(node));
                break;
            case Op.NewClosure:
                NewClosure(node);
                break;
            case Op.NewTable:
                NewTable(node);
                break;
            default:
                throw Unhandled.Case(node.Op);
        }
    }

    /// <summary>Loads a <see cref="Value"/>, checking its kind if the node has an exit.</summary>
    public void Load(Node node, Action pushAddress)
    {
        if (node.Exit is null || node == conditions.Unchecked)
        {
            operands.LoadFrom(node, pushAddress);
            return;
        }

        LocalBuilder? reference = operands.HomeOf(node).Reference;
        if (reference is not null)
        {
            pushAddress();
            _il.Field(Members.Reference).Store(reference);
        }

        conditions.JumpOnKind(PushReference, Kinds.Any, node.Mask, false, exits.LabelOf(node.Exit));
        operands.LoadRaw(node, pushAddress);

        void PushReference()
        {
            if (reference is null)
            {
                pushAddress();
                _il.Field(Members.Reference);
            }
            else
            {
                _il.Load(reference);
            }
        }
    }

    /// <summary>Computes an address once, for several uses.</summary>
    private Action Keep(Action pushAddress)
    {
        pushAddress();
        LocalBuilder address = operands.TemporaryAddress;
        _il.Store(address);
        return () => _il.Load(address);
    }

    private Action CellAddress(Node cell) => () => operands.PushReference(cell).Op(OpCodes.Ldflda, Members.CellValue);

    private Action FieldAddress(Node table, FieldSlot field) => field.IsInline
        ? () => operands.PushReference(table).Op(OpCodes.Ldflda, Members.InlineSlots).Plus(field.Slot * Operands.ValueSize)
        : Keep(() => operands.PushReference(table).Field(Members.Overflow).Call(Members.ValuesData)
            .Plus(field.OverflowIndex * Operands.ValueSize));

    private void Initialize(Node value, Action pushAddress)
    {
        if (!value.Is(Kinds.Nil))
        {
            operands.StoreTo(value, pushAddress);
        }
    }

    private void LoadPacked(Node node)
    {
        LocalBuilder word = _word ??= _il.NewLocal(typeof(long));
        PushElementAddress(operands, node);
        _il.Op(OpCodes.Ldind_I8).Store(word);
        Label failed = exits.LabelOf(node.Exit!);
        switch (node.Kinds)
        {
            case Kinds.Integer:
                _il.Load(word).Int(48).Op(OpCodes.Shr_Un).Long(1).Op(OpCodes.Bne_Un, failed).Load(word).Long((long)ValueWord.IntegerBias)
                    .Op(OpCodes.Sub);
                break;
            case Kinds.Float:
                _il.Load(word).Long((long)ValueWord.FloatBias).Op(OpCodes.Blt_Un, failed).Load(word).Long((long)ValueWord.FloatBias)
                    .Op(OpCodes.Sub).Call(Members.BitsToFloat);
                break;
            case Kinds.Boolean:
                _il.Load(word).Long((long)ValueWord.False).Op(OpCodes.Sub).Store(word).Load(word).Long(1).Op(OpCodes.Bgt_Un, failed)
                    .Load(word).Op(OpCodes.Conv_I4);
                break;
            case Kinds.Number:
                Operands.Home home = operands.HomeOf(node);
                Label isFloat = _il.NewLabel(), done = _il.NewLabel();
                _il.Load(word).Long((long)ValueWord.FloatBias).Op(OpCodes.Bge_Un, isFloat).Load(word).Int(48).Op(OpCodes.Shr_Un)
                    .Op(OpCodes.Brfalse, failed);
                _il.Load(word).Long((long)ValueWord.IntegerBias).Op(OpCodes.Sub).Store(home.Raw!).Op(OpCodes.Ldsfld, Members.Integer)
                    .Store(home.Reference!).Goto(done);
                _il.Mark(isFloat).Load(word).Long((long)ValueWord.FloatBias).Op(OpCodes.Sub).Store(home.Raw!)
                    .Op(OpCodes.Ldsfld, Members.Float).Store(home.Reference!).Mark(done);
                return;
            default:
                _il.Load(word).Call(Members.Helper(nameof(JitHelpers.Unpack))).Store(operands.TemporaryValue);
                Load(node, () => _il.Address(operands.TemporaryValue));
                return;
        }

        operands.PopParts(node);
    }

    private IlWriter PushWord(Node value) =>
        value.IsConstant && ValueWord.TryPack(value.Value, out ulong word) ? _il.Long((long)word) : value.Kinds switch
        {
            Kinds.Integer => operands.PushBits(value).Long((long)ValueWord.IntegerBias).Op(OpCodes.Add),
            Kinds.Float => operands.Push(value, SlotKind.Float64).Call(Members.PackFloat),
            Kinds.Boolean => operands.PushBits(value).Long((long)ValueWord.False).Op(OpCodes.Add),
            _ => operands.Push(value, SlotKind.Unknown)
                .Call(Members.Helper(value.Is(Kinds.Number) ? nameof(JitHelpers.PackNumber) : nameof(JitHelpers.Pack))),
        };

    private void MakeRoom(Node table, Layout shape, int slotsBefore)
    {
        int room = slotsBefore <= shape.InlineCapacity
            ? shape.InlineCapacity
            : Math.Max(slotsBefore, shape.InlineCapacity + Table.MinOverflow);
        if (shape.Count > room)
        {
            operands.PushReference(table).Int(shape.Count - shape.InlineCapacity).Call(Members.EnsureOverflow);
        }
    }

    /// <param name="metatable">Null to leave it as it is.</param>
    private void SetShape(Node table, Layout shape, Node? metatable)
    {
        operands.PushReference(table);
        if (shape is SharedLayout)
        {
            _il.Argument(Operands.Context);
            operands.PushObject(shape);
            _ = metatable is null
                ? _il.Call(Members.SharedHelper(nameof(SharedHelpers.GiveShape)))
                : operands.PushReference(metatable).Call(Members.SharedHelper(nameof(SharedHelpers.GiveMetatable)));
            return;
        }

        _il.Int(shape.Id).SetField(Members.LayoutId);
        operands.PushReference(table);
        operands.PushObject(shape).SetField(Members.Shape);
        if (metatable is not null)
        {
            operands.PushReference(table);
            operands.PushReference(metatable).SetField(Members.Metatable);
        }
    }

    private void NewClosure(Node node)
    {
        operands.PushReference(node.Inputs[0]).New(InlineClosures.ConstructorFor(node.Inputs.Length - 1));
        operands.PopParts(node);
        for (int i = 1; i < node.Inputs.Length; i++)
        {
            operands.PushReference(node).Op(OpCodes.Ldflda, Members.InlineCells).Plus((i - 1) * IntPtr.Size);
            operands.PushReference(node.Inputs[i]).Op(OpCodes.Stind_Ref);
        }
    }

    private void NewTable(Node node)
    {
        var shape = (Layout)node.Payload!;
        _il.New(InlineTables.ConstructorFor(shape.InlineCapacity));
        operands.PopParts(node);

        if (shape.InlineCapacity != 0)
        {
            operands.PushReference(node).Int(shape.InlineCapacity).SetField(Members.InlineCapacity);
        }

        if (shape.IsBornMetatable)
        {
            operands.PushReference(node).Int((int)ObjectFlags.Metatable).SetField(Members.Flags);
        }

        MakeRoom(node, shape, slotsBefore: 0);
        SetShape(node, shape, node.Inputs[0].Is(Kinds.Nil) ? null : node.Inputs[0]);
        for (int slot = 0; slot < shape.Count; slot++)
        {
            Initialize(node.Inputs[1 + slot], FieldAddress(node, FieldSlot.Of(shape, shape.KeyAt(slot), slot)));
        }

        Node[] items = ElementLowering.ItemsOf(node);
        if (items.Length == 0)
        {
            return;
        }

        Label wide = _il.NewLabel(), done = _il.NewLabel();
        Node[] doubtful = Array.FindAll(items, static item => !item.Is(Kinds.Float | Kinds.Boolean | Kinds.Nil)
            && !(item.IsConstant && ValueWord.TryPack(item.Value, out _)));
        bool mayPack = Array.TrueForAll(doubtful, static item => !item.IsConstant && item.MayBe(Kinds.Scalar | Kinds.Nil));
        if (mayPack)
        {
            Array.ForEach(doubtful, item => conditions.JumpOnPackable(item, false, wide));
            NewList(node, items, isPacked: true).Goto(done);
        }

        _il.Mark(wide);

        if (!mayPack || doubtful.Length > 0)
        {
            NewList(node, items, isPacked: false);
        }

        _il.Mark(done);
        operands.PushReference(node).Int((int)node.Number).SetField(Members.LengthHint);
    }

    private IlWriter NewList(Node table, Node[] items, bool isPacked)
    {
        LocalBuilder array = _array ??= _il.NewLocal(typeof(object));
        _il.Int((int)table.Number).Op(OpCodes.Newarr, isPacked ? typeof(ulong) : typeof(Value)).Store(array);
        for (int i = 0; i < items.Length; i++)
        {
            if (isPacked)
            {
                _il.Load(array).Call(Members.WordsData).Plus(i * sizeof(ulong));
                PushWord(items[i]).Op(OpCodes.Stind_I8);
            }
            else
            {
                Initialize(items[i], Keep(() => _il.Load(array).Call(Members.ValuesData).Plus(i * Operands.ValueSize)));
            }
        }

        operands.PushReference(table).Load(array).SetField(Members.Elements);
        return operands.PushReference(table).Int((int)table.Number).SetField(isPacked ? Members.PackedSize : Members.WideSize);
    }
}
