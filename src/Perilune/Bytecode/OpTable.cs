using Perilune.Values;
using static Perilune.Bytecode.OpCode;

namespace Perilune.Bytecode;

/// <summary>Consecutive registers.</summary>
internal readonly record struct RegisterRange(int First, int Count)
{
    public bool Contains(int register) => (uint)(register - First) < (uint)Count;
}

/// <summary>What the field A, B or C of an instruction is.</summary>
internal enum OperandKind : byte
{
    Unused,

    /// <summary>A register that is read.</summary>
    Source,

    /// <summary>A register that is written.</summary>
    Destination,

    /// <summary>The first of several registers: see <see cref="OpTable.ReadsRange"/> and <see cref="OpTable.Writes"/>.</summary>
    Window,
    Upvalue,

    /// <summary>A count or a flag.</summary>
    Number,
}

/// <summary>What <see cref="Instruction.K"/> is.</summary>
internal enum IndexKind : byte
{
    Unused,
    Constant,
    Template,
    Child,
    Number,
}

internal readonly record struct OpFormat(OperandKind A, OperandKind B = default, OperandKind C = default, IndexKind K = default);

/// <summary>The operands of each opcode, what it reads and writes, and where control goes after it.</summary>
internal static class OpTable
{
    private const OperandKind None = OperandKind.Unused, In = OperandKind.Source, Out = OperandKind.Destination;
    private const OperandKind Window = OperandKind.Window, Upvalue = OperandKind.Upvalue, Number = OperandKind.Number;

    public static OpFormat Format(OpCode op) => op switch
    {
        Move or NewCell or GetCell or Negate or BitNot or Not or Length => new(Out, In),
        LoadConstant => new(Out, K: IndexKind.Constant),
        LoadNil or Concat or TailCall => new(Window, Number),
        SetCell => new(In, In),
        GetUpvalue => new(Out, Upvalue),
        SetUpvalue => new(Upvalue, In),
        GetUpvalueField => new(Out, Upvalue, None, IndexKind.Constant),
        SetUpvalueField => new(Upvalue, None, In, IndexKind.Constant),
        SetField or SetItem => new(In, None, In, IndexKind.Constant),
        SetIndex => new(In, In, In),
        Self => new(Window, In, None, IndexKind.Constant),
        NewTable => new(Window, Number, None, IndexKind.Template),
        SetList => new(Window, Number, None, IndexKind.Number),
        GetIndex or Add or Subtract or Multiply or Modulo or Power or Divide or FloorDivide or BitAnd or BitOr or BitXor or ShiftLeft
            or ShiftRight => new(Out, In, In),
        AddConstant or MultiplyConstant => new(Out, In, Number, IndexKind.Constant),
        GetField or GetItem or SubtractConstant or ModuloConstant or PowerConstant or DivideConstant or FloorDivideConstant
            or BitAndConstant or BitOrConstant or BitXorConstant or ShiftLeftConstant or ShiftRightConstant =>
            new(Out, In, None, IndexKind.Constant),
        Jump or Loop => default,
        Test => new(In, None, Number),
        Equal or Less or LessEqual => new(In, In, Number),
        EqualConstant or LessConstant or LessEqualConstant or GreaterConstant or GreaterEqualConstant =>
            new(In, None, Number, IndexKind.Constant),
        Call or Return => new(Window, Number, Number),
        ForPrepare or ForLoop or IteratorPrepare or IteratorLoop or Close => new(Window),
        IteratorCall or Vararg => new(Window, None, Number),
        Closure => new(Out, K: IndexKind.Child),
        ToBeClosed => new(In),
        _ => throw Unhandled.Case(op),
    };

    /// <summary>Whether control may go to <see cref="Instruction.Target"/>.</summary>
    public static bool Jumps(OpCode op) =>
        IsComparison(op) || op is Jump or Loop or Test or ForPrepare or ForLoop or IteratorPrepare or IteratorLoop;

    public static bool HasConstant(OpCode op) => Format(op).K == IndexKind.Constant;

    public static bool IsComparison(OpCode op) =>
        op is Equal or Less or LessEqual or EqualConstant or LessConstant or LessEqualConstant or GreaterConstant or GreaterEqualConstant;

    /// <summary>Whether a comparison has its constant on the left.</summary>
    public static bool IsReversed(OpCode op) => op is GreaterConstant or GreaterEqualConstant;

    /// <summary>Whether it applies an <see cref="Operator"/>, with or without a constant.</summary>
    public static bool IsArithmetic(OpCode op) => FindOperator(op) is not null;

    /// <summary>Whether control may go to the next instruction. It does after a tail call of an extern.</summary>
    public static bool FallsThrough(OpCode op) => op is not (Jump or Loop or Return or IteratorPrepare);

    /// <summary>Whether the instruction's last values are all that the instruction before it gave.</summary>
    public static bool TakesOpenList(in Instruction i) => i is { Op: Call or TailCall or SetList or Return, B: 0 };

    /// <summary>The operator of an arithmetic or bitwise opcode, with or without a constant.</summary>
    public static Operator OperatorOf(OpCode op) => FindOperator(op) ?? throw Unhandled.Case(op);

    /// <summary>The opcode of a binary operator.</summary>
    public static OpCode OpCodeOf(Operator op, bool hasConstant) => op switch
    {
        Operator.Add => hasConstant ? AddConstant : Add,
        Operator.Subtract => hasConstant ? SubtractConstant : Subtract,
        Operator.Multiply => hasConstant ? MultiplyConstant : Multiply,
        Operator.Modulo => hasConstant ? ModuloConstant : Modulo,
        Operator.Power => hasConstant ? PowerConstant : Power,
        Operator.Divide => hasConstant ? DivideConstant : Divide,
        Operator.FloorDivide => hasConstant ? FloorDivideConstant : FloorDivide,
        Operator.BitAnd => hasConstant ? BitAndConstant : BitAnd,
        Operator.BitOr => hasConstant ? BitOrConstant : BitOr,
        Operator.BitXor => hasConstant ? BitXorConstant : BitXor,
        Operator.ShiftLeft => hasConstant ? ShiftLeftConstant : ShiftLeft,
        Operator.ShiftRight => hasConstant ? ShiftRightConstant : ShiftRight,
        _ => throw Unhandled.Case(op),
    };

    /// <summary>Every register that the instruction may change.</summary>
    public static RegisterRange Writes(in Instruction i, int registerCount) => i.Op switch
    {
        LoadNil or Concat => new(i.A, i.B),
        Self => new(i.A, 2),
        NewTable => new(i.A, 1),
        Call or TailCall => new(i.A, registerCount - i.A),
        Vararg => new(i.A, i.C == 0 ? registerCount - i.A : i.C - 1),
        ForPrepare or ForLoop => new(i.A, 4),
        IteratorCall => new(i.A + 3, registerCount - i.A - 3),
        IteratorLoop => new(i.A + 2, 1),
        _ => new(i.A, Format(i.Op).A == Out ? 1 : 0),
    };

    /// <summary>
    /// The registers that the instruction at <paramref name="pc"/> reads from its window, an open list aside. It also reads
    /// its <see cref="OperandKind.Source"/> operands, the cells that a closure captures and the variables that it closes.
    /// </summary>
    public static RegisterRange ReadsRange(ReadOnlySpan<Instruction> code, int pc)
    {
        Instruction i = code[pc];
        return new(i.A, i.Op switch
        {
            _ when TakesOpenList(i) => code[pc - 1].A - i.A,
            Call or TailCall or SetList or NewTable or Concat => i.B,
            Return => i.B - 1,
            ForPrepare or ForLoop => 3,
            IteratorPrepare or IteratorCall => 4,
            IteratorLoop => 5,
            _ => 0,
        });
    }

    private static Operator? FindOperator(OpCode op) => op switch
    {
        Add or AddConstant => Operator.Add,
        Subtract or SubtractConstant => Operator.Subtract,
        Multiply or MultiplyConstant => Operator.Multiply,
        Modulo or ModuloConstant => Operator.Modulo,
        Power or PowerConstant => Operator.Power,
        Divide or DivideConstant => Operator.Divide,
        FloorDivide or FloorDivideConstant => Operator.FloorDivide,
        BitAnd or BitAndConstant => Operator.BitAnd,
        BitOr or BitOrConstant => Operator.BitOr,
        BitXor or BitXorConstant => Operator.BitXor,
        ShiftLeft or ShiftLeftConstant => Operator.ShiftLeft,
        ShiftRight or ShiftRightConstant => Operator.ShiftRight,
        Negate => Operator.Negate,
        BitNot => Operator.BitNot,
        _ => null,
    };
}
