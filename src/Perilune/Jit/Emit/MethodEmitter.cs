using System.Reflection.Emit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Writes a graph as the body of one method.</summary>
internal sealed class MethodEmitter
{
    private readonly Graph _graph;
    private readonly IlWriter _il;
    private readonly Operands _operands;
    private readonly NumberEmitter _numbers;
    private readonly ConditionEmitter _conditions;
    private readonly ExitEmitter _exits;
    private readonly HeapEmitter _heap;
    private readonly CallEmitter _calls;
    private readonly Label[] _labels;
    private readonly LocalBuilder _slots;
    private LocalBuilder? _base;

    /// <summary>Whether <see cref="_slots"/> points at the frame's base. The stack can move in any call.</summary>
    private bool _hasSlots;

    private MethodEmitter(Graph graph, CompiledCode code, IlWriter il)
    {
        (_graph, _il) = (graph, il);
        _operands = new Operands(il) { Compute = Push };
        _numbers = new NumberEmitter(_operands);
        _conditions = new ConditionEmitter(_operands, _numbers);
        _exits = new ExitEmitter(_operands, code, PushBase);
        _heap = new HeapEmitter(_operands, _conditions, _exits);
        _calls = new CallEmitter(_operands, _exits, graph, code);
        _labels = new Label[graph.Blocks.Count];
        _slots = il.NewLocal(typeof(Value).MakeByRefType());
    }

    /// <summary>Gives the constants that the method's delegate must be closed over.</summary>
    public static object?[] Emit(Graph graph, CompiledCode code, IlWriter il)
    {
        var emitter = new MethodEmitter(graph, code, il);
        emitter.EmitAll();
        return [.. emitter._operands.Pool];
    }

    private void EmitAll()
    {
        Label? bounce = _graph is { Typed: null, Osr: null } ? EmitPrologue() : null;
        foreach (Block block in _graph.Blocks)
        {
            _labels[block.Order] = _il.NewLabel();
        }

        _graph.Blocks.ForEach(Emit);
        _exits.EmitQuickExits(SlotAddress, () => _hasSlots = false, ReturnAfterLeaving);
        if (_exits.Emit())
        {
            ReturnAfterLeaving();
        }

        if (bounce is Label label)
        {
            _il.Mark(label).Argument(Operands.Context).Argument(Operands.Closure).Argument(Operands.Window).Argument(Operands.Count);
            _il.Call(Members.Helper(nameof(JitHelpers.Bounce))).Op(OpCodes.Ret);
        }
    }

    private void ReturnAfterLeaving() => Adapters.ReturnAfterLeaving(_operands, _graph.Typed?.Descriptor);

    /// <summary>Makes the frame of a general call. Gives the label for a call that cannot start here.</summary>
    private Label EmitPrologue()
    {
        TieredFunction function = _graph.Function;
        Label bounce = _il.NewLabel(), padded = _il.NewLabel();
        _conditions.CountCall(_graph, bounce);

        _conditions.JumpIfNoRoom(_graph.StackSize + 1 + (function.IsVararg ? function.ParameterCount : 0), function.IsVararg, bounce);
        if (function.ParameterCount > 0)
        {
            _il.Argument(Operands.Count).Int(function.ParameterCount).Op(OpCodes.Bge, padded);
            CallWithArguments(nameof(JitHelpers.PadArguments)).Mark(padded);
        }

        if (function.IsVararg)
        {
            CallWithArguments(nameof(JitHelpers.EnterVararg)).Store(_base = _il.NewLocal(typeof(int)));
        }

        return bounce;

        IlWriter CallWithArguments(string helper) =>
            _il.Argument(Operands.Context).Argument(Operands.Window).Argument(Operands.Count).Int(function.ParameterCount)
                .Call(Members.Helper(helper));
    }

    private IlWriter PushBase() =>
        _base is not null ? _il.Load(_base)
            : _graph.Function.IsVararg ? _il.Argument(Operands.Count)
            : _il.Argument(Operands.Window).Plus(1);

    private void Emit(Block block)
    {
        _il.Mark(_labels[block.Order]);
        _hasSlots = false;
        block.Phis.ForEach(phi => _operands.HomeOf(phi));
        for (int i = 0; i < block.Nodes.Count; i++)
        {
            Node node = block.Nodes[i];
            if (i + 1 < block.Nodes.Count && IsCheckedByShape(node, block.Nodes[i + 1]))
            {
                _conditions.Unchecked = node;
            }

            if (!CanWaitForItsUse(block, i))
            {
                Emit(node);
            }

            _conditions.Unchecked = _conditions.Unchecked == node ? node : null;
        }

        EmitTerminator(block);
    }

    /// <summary>Only a table has a shape's id, so a check for a table just before a guard of its shape can be left out.</summary>
    private static bool IsCheckedByShape(Node node, Node next) =>
        node is { Op: Op.LoadField or Op.LoadCell } or { Op: Op.LoadElement, IsPacked: false }
            && node.Exit is not null && (node.Kinds & ~Kinds.Nil) == Kinds.Table
        && next is { Op: Op.Guard, Expected: true, Condition: Condition.HasShape or Condition.HasSlot } && next.Inputs[0] == node
            && next.Exit == node.Exit;

    /// <summary>Whether a node needs no local. .NET tracks only so many, and compiles faster with fewer.</summary>
    private static bool CanWaitForItsUse(Block block, int index)
    {
        Node node = block.Nodes[index];
        if (node.Op is Op.SlotIndex or Op.WindowIndex)
        {
            return true;
        }

        bool readsHeap = node.Op is Op.ArraySize or Op.Elements;
        if (node.Uses != 1 || !(readsHeap || (node.Op is Op.Arithmetic or Op.ToFloat && NumberEmitter.IsSimple(node))))
        {
            return false;
        }

        // Waiting past a guard or a call would only keep more values alive there.
        for (int i = index + 1; i <= block.Nodes.Count; i++)
        {
            Node user = i < block.Nodes.Count ? block.Nodes[i] : block.Terminator;
            if (Array.IndexOf(user.Inputs, node) >= 0)
            {
                return user.Op is not (Op.Cast or Op.Assume) && !user.IsAllocation;
            }

            if (user.IsRequired)
            {
                return false;
            }
        }

        return false;
    }

    private void Push(Node node)
    {
        switch (node.Op)
        {
            case Op.SlotIndex:
                PushBase().Plus((int)node.Number).Op(OpCodes.Conv_I8);
                break;
            case Op.WindowIndex:
                _il.Argument(Operands.Window).Op(OpCodes.Conv_I8);
                break;
            case Op.Closure:
                _il.Argument(Operands.Closure);
                break;
            case Op.ResultCount:
                _il.Argument(Operands.Context).Field(Members.ResultCount).Op(OpCodes.Conv_I8);
                break;
            case Op.Arithmetic or Op.ToFloat:
                _numbers.Push(node);
                break;
            case Op.LoadMetatable or Op.ArraySize or Op.Elements or Op.LoadUpvalue or Op.LoadFunction:
                _heap.Push(node);
                break;
            default:
                throw new InvalidOperationException($"a {node.Op} is used before it is defined");
        }
    }

    private void Emit(Node node)
    {
        switch (node.Op)
        {
            case Op.Parameter:
                _il.Argument(Operands.FirstTyped + (int)node.Number);
                _operands.Pop(node, Operands.FormOf(node));
                break;
            case Op.Cast or Op.Assume:
                if (node.Op == Op.Cast)
                {
                    _conditions.JumpOnKind(() => _operands.PushReference(node.Inputs[0]), node.Inputs[0].Kinds, node.Mask, false,
                        _exits.LabelOf(node.Exit!));
                }

                _operands.Narrow(node);
                break;
            case Op.Guard:
                _conditions.Jump(node, !node.Expected, _exits.LabelOf(node.Exit!), _graph);
                break;
            case Op.Compare:
                Label otherwise = _il.NewLabel();
                LocalBuilder truth = _operands.HomeOf(node).Raw!;
                _il.Int(0).Store(truth);
                _conditions.Jump(node, !node.Expected, otherwise, _graph);
                _il.Int(1).Store(truth).Mark(otherwise);
                break;
            case Op.Arithmetic:
                _numbers.Emit(node);
                break;
            case Op.Closure or Op.ResultCount or Op.ToFloat or Op.LoadMetatable or Op.ArraySize or Op.Elements or Op.LoadUpvalue
                or Op.LoadFunction:
                Push(node);
                _operands.PopParts(node);
                break;
            case Op.LoadSlot:
                LoadSlot(node);
                break;
            case Op.StoreResult when _graph.Function.IsVararg:
                PushSlotAddress(_il.Argument(Operands.Context).Field(Members.Stack).Call(Members.ValuesData).Argument(Operands.Window))
                    .Store(_operands.TemporaryAddress);
                _operands.StoreTo(node.Inputs[0], () => _il.Load(_operands.TemporaryAddress).Plus((int)node.Number * Operands.ValueSize));
                break;
            case Op.StoreSlot or Op.StoreResult:
                _operands.StoreTo(node.Inputs[0], SlotAddress((int)node.Number - (node.Op == Op.StoreResult ? 1 : 0)));
                break;
            case Op.SetResultCount:
                _il.Argument(Operands.Context);
                _operands.PushInt(node.Inputs[0]).SetField(Members.ResultCount);
                break;
            case Op.Invoke or Op.Call or Op.TypedCall or Op.HostCall:
                _calls.Emit(node);
                _hasSlots = false;
                break;
            default:
                _heap.Emit(node);
                break;
        }
    }

    private static IlWriter PushSlotAddress(IlWriter withDataAndIndex) =>
        withDataAndIndex.Op(OpCodes.Conv_I).Int(Operands.ValueSize).Op(OpCodes.Mul).Op(OpCodes.Add);

    private Action SlotAddress(int slot)
    {
        if (!_hasSlots)
        {
            _il.Argument(Operands.Context).Field(Members.Stack).Call(Members.ValuesData);
            PushSlotAddress(PushBase()).Store(_slots);
            _hasSlots = true;
        }

        return () => _il.Load(_slots).Plus(slot * Operands.ValueSize);
    }

    private void LoadSlot(Node node)
    {
        Action address = SlotAddress((int)node.Number);
        if (node.Inputs is [Node index])
        {
            Label present = _il.NewLabel();
            _il.Argument(Operands.Context).Field(Members.ResultCount).Int((int)index.Number).Op(OpCodes.Bgt, present);
            address();
            _il.Op(OpCodes.Ldnull).SetField(Members.Reference).Mark(present);
        }

        _heap.Load(node, address);
    }

    private void EmitTerminator(Block block)
    {
        Node end = block.Terminator;
        switch (end.Op)
        {
            case Op.Jump:
                Block target = block.Successors[0];
                int edge = target.Predecessors.IndexOf(block);
                List<Node> moved = target.Phis.FindAll(phi => phi.Inputs[edge] != phi);

                // All the inputs go on the IL stack before any phi changes, since one phi may be the input of another.
                moved.ForEach(phi => _operands.PushParts(phi.Inputs[edge], Operands.FormOf(phi)));
                moved.Reverse();
                moved.ForEach(_operands.PopParts);

                if (target.Order != block.Order + 1)
                {
                    _il.Goto(_labels[target.Order]);
                }

                break;
            case Op.Branch:
                int near = block.Successors[1].Order < block.Successors[0].Order ? 1 : 0;
                _conditions.Jump(end, end.Expected == (near == 1), _labels[block.Successors[1 - near].Order], _graph);

                if (block.Successors[near].Order != block.Order + 1)
                {
                    _il.Goto(_labels[block.Successors[near].Order]);
                }

                break;
            case Op.Return:
                (end.Inputs is [Node result]
                    ? _operands.Push(result, SlotKinds.Of(_graph.Typed!.Descriptor.Result)) : _il.Int((int)JitResult.Ok)).Op(OpCodes.Ret);
                break;
            case Op.Leave:
                _il.Goto(_exits.LabelOf(end.Exit!));
                break;
            case Op.Unreachable:
                _il.Call(Members.Helper(nameof(JitHelpers.Unreachable))).Op(OpCodes.Throw);
                break;
            default:
                throw Unhandled.Case(end.Op);
        }
    }
}
