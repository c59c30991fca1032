using System.Numerics;
using System.Reflection.Emit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Arithmetic, in the form that its operands' kinds allow.</summary>
internal sealed class NumberEmitter(Operands operands)
{
    private readonly IlWriter _il = operands.Il;

    /// <summary>Whether a node is a few instructions with no branch and no call, and so can be computed where it is used.</summary>
    public static bool IsSimple(Node node) =>
        Array.TrueForAll(node.Inputs, static input => input.Kinds is Kinds.Integer or Kinds.Float)
        && (node.Op == Op.ToFloat
            || node.Operator is not (
                Operator.Modulo or Operator.FloorDivide or Operator.Power or Operator.ShiftLeft or Operator.ShiftRight));

    /// <summary>Gives an arithmetic node its value.</summary>
    public void Emit(Node node)
    {
        if (node.Kinds != Kinds.Number)
        {
            Push(node);
            operands.PopParts(node);
            return;
        }

        Label floats = _il.NewLabel(), done = _il.NewLabel();
        Operands.Home home = operands.HomeOf(node);
        foreach (Node input in node.Inputs)
        {
            if (!input.Is(Kinds.Integer))
            {
                operands.PushReference(input).Op(OpCodes.Ldsfld, Members.Integer).Op(OpCodes.Bne_Un, floats);
            }
        }

        PushInteger(node);
        _il.Store(home.Raw!).Op(OpCodes.Ldsfld, Members.Integer).Store(home.Reference!).Goto(done).Mark(floats);
        PushFloat(node);
        _il.Call(Members.FloatToBits).Store(home.Raw!).Op(OpCodes.Ldsfld, Members.Float).Store(home.Reference!).Mark(done);
    }

    /// <summary>Pushes the value of a node whose result is of one kind.</summary>
    public void Push(Node node)
    {
        if (node.Op == Op.ToFloat)
        {
            PushAsFloat(node.Inputs[0]);
        }
        else if (node.Kinds == Kinds.Integer)
        {
            PushInteger(node);
        }
        else
        {
            PushFloat(node);
        }
    }

    public IlWriter PushAsFloat(Node number) =>
        number.Is(Kinds.Float) ? operands.Push(number, SlotKind.Float64)
        : number.IsConstant ? _il.Double(number.Number)
        : number.Is(Kinds.Integer) ? operands.PushBits(number).Op(OpCodes.Conv_R8)
        : PushEitherAsFloat(number);

    /// <summary>Written out, as a square is below, because .NET stops inlining helpers in a large method.</summary>
    private IlWriter PushEitherAsFloat(Node number)
    {
        Label isInteger = _il.NewLabel(), done = _il.NewLabel();
        operands.PushReference(number).Op(OpCodes.Ldsfld, Members.Integer).Op(OpCodes.Beq, isInteger);
        operands.Push(number, SlotKind.Float64).Goto(done).Mark(isInteger);
        return operands.PushBits(number).Op(OpCodes.Conv_R8).Mark(done);
    }

    private void PushInteger(Node node)
    {
        Node left = node.Inputs[0], right = node.Inputs[^1];
        operands.PushBits(left);
        if (node.Inputs.Length == 1)
        {
            _il.Op(node.Operator == Operator.Negate ? OpCodes.Neg : OpCodes.Not);
            return;
        }

        if (right is { IsConstant: true, Number: > 0 } && TryPushWithConstant(node.Operator, right.Number))
        {
            return;
        }

        operands.PushBits(right);
        _ = node.Operator switch
        {
            Operator.Modulo => _il.Call(Members.IntegerModulo),
            Operator.FloorDivide => _il.Call(Members.FloorDivide),
            Operator.ShiftLeft => _il.Call(Members.ShiftLeft),
            Operator.ShiftRight => _il.Call(Members.ShiftRight),
            _ => _il.Op(InstructionFor(node.Operator)),
        };
    }

    /// <summary>A positive constant on the right spares these operators their tests for sign and range.</summary>
    private bool TryPushWithConstant(Operator op, long constant)
    {
        bool isPowerOfTwo = BitOperations.IsPow2(constant);
        IlWriter? written = op switch
        {
            Operator.Modulo when isPowerOfTwo => _il.Long(constant - 1).Op(OpCodes.And),
            Operator.Modulo =>
                _il.Long(constant).Op(OpCodes.Rem).Op(OpCodes.Dup).Int(63).Op(OpCodes.Shr).Long(constant).Op(OpCodes.And).Op(OpCodes.Add),
            Operator.FloorDivide when isPowerOfTwo => _il.Int(BitOperations.Log2((ulong)constant)).Op(OpCodes.Shr),
            Operator.ShiftLeft or Operator.ShiftRight when constant < 64 =>
                _il.Int((int)constant).Op(op == Operator.ShiftLeft ? OpCodes.Shl : OpCodes.Shr_Un),
            _ => null,
        };
        return written is not null;
    }

    private void PushFloat(Node node)
    {
        if (node is { Operator: Operator.Power, Inputs: [var root, { IsConstant: true, Value.Number: 2 }] })
        {
            PushAsFloat(root).Op(OpCodes.Dup).Op(OpCodes.Mul);
            return;
        }

        Array.ForEach(node.Inputs, input => PushAsFloat(input));
        _ = node.Operator switch
        {
            Operator.Modulo => _il.Call(Members.FloatModulo),
            Operator.Power => _il.Call(Members.Power),
            Operator.FloorDivide => _il.Op(OpCodes.Div).Call(Helpers.Floor.Method),
            _ => _il.Op(InstructionFor(node.Operator)),
        };
    }

    private static OpCode InstructionFor(Operator op) => op switch
    {
        Operator.Add => OpCodes.Add,
        Operator.Subtract => OpCodes.Sub,
        Operator.Multiply => OpCodes.Mul,
        Operator.Divide => OpCodes.Div,
        Operator.BitAnd => OpCodes.And,
        Operator.BitOr => OpCodes.Or,
        Operator.BitXor => OpCodes.Xor,
        Operator.Negate => OpCodes.Neg,
        _ => throw Unhandled.Case(op),
    };
}
