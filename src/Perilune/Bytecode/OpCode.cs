namespace Perilune.Bytecode;

/// <summary>
/// The instruction set. R[x] is a register, U[x] an upvalue, K the constant that <see cref="Instruction.K"/> indexes,
/// and "jump" goes to <see cref="Instruction.Target"/>.
/// </summary>
/// <remarks>
/// A local that some closure captures lives in a cell, and its register holds the cell; so no upvalue points into a stack.
/// An "open" list of values runs from a register to the top that the instruction just before it left.
/// Only <see cref="Loop"/>, <see cref="ForLoop"/> and <see cref="IteratorLoop"/> jump backwards.
/// </remarks>
internal enum OpCode : byte
{
    /// <summary>R[A] = R[B]</summary>
    Move,

    /// <summary>R[A] = K, a boolean, number or string</summary>
    LoadConstant,

    /// <summary>The B registers from R[A] = nil</summary>
    LoadNil,

    /// <summary>R[A] = a new cell that holds R[B]</summary>
    NewCell,

    /// <summary>R[A] = the value in the cell R[B]</summary>
    GetCell,

    /// <summary>The value in the cell R[A] = R[B]</summary>
    SetCell,

    /// <summary>R[A] = U[B]</summary>
    GetUpvalue,

    /// <summary>U[A] = R[B]</summary>
    SetUpvalue,

    /// <summary>R[A] = U[B][K], for a string K; this is how globals are read</summary>
    GetUpvalueField,

    /// <summary>U[A][K] = R[C], for a string K</summary>
    SetUpvalueField,

    /// <summary>R[A] = R[B][K], for a string K</summary>
    GetField,

    /// <summary>R[A][K] = R[C], for a string K</summary>
    SetField,

    /// <summary>R[A] = R[B][K], for an integer K</summary>
    GetItem,

    /// <summary>R[A][K] = R[C], for an integer K</summary>
    SetItem,

    /// <summary>R[A] = R[B][R[C]]</summary>
    GetIndex,

    /// <summary>R[A][R[B]] = R[C]</summary>
    SetIndex,

    /// <summary>R[A+1] = R[B]; R[A] = R[B][K], for a string K</summary>
    Self,

    /// <summary>R[A] = a table made from the template that K indexes and the B values from R[A]</summary>
    NewTable,

    /// <summary>R[A][K+i] = R[A+i] for i from 1 to B-1, raw; open if B is 0. K is the number itself</summary>
    SetList,

    /// <summary>R[A] = R[B] + R[C]</summary>
    Add,

    /// <summary>R[A] = R[B] - R[C]</summary>
    Subtract,

    /// <summary>R[A] = R[B] * R[C]</summary>
    Multiply,

    /// <summary>R[A] = R[B] % R[C]</summary>
    Modulo,

    /// <summary>R[A] = R[B] ^ R[C]</summary>
    Power,

    /// <summary>R[A] = R[B] / R[C]</summary>
    Divide,

    /// <summary>R[A] = R[B] // R[C]</summary>
    FloorDivide,

    /// <summary>R[A] = R[B] &amp; R[C]</summary>
    BitAnd,

    /// <summary>R[A] = R[B] | R[C]</summary>
    BitOr,

    /// <summary>R[A] = R[B] ~ R[C]</summary>
    BitXor,

    /// <summary>R[A] = R[B] &lt;&lt; R[C]</summary>
    ShiftLeft,

    /// <summary>R[A] = R[B] &gt;&gt; R[C]</summary>
    ShiftRight,

    /// <summary>R[A] = -R[B]</summary>
    Negate,

    /// <summary>R[A] = ~R[B]</summary>
    BitNot,

    /// <summary>R[A] = R[B] + K, or K + R[B] if C is 1. K is a number here and in the eleven below</summary>
    AddConstant,

    /// <summary>R[A] = R[B] - K</summary>
    SubtractConstant,

    /// <summary>R[A] = R[B] * K, or K * R[B] if C is 1</summary>
    MultiplyConstant,

    /// <summary>R[A] = R[B] % K</summary>
    ModuloConstant,

    /// <summary>R[A] = R[B] ^ K</summary>
    PowerConstant,

    /// <summary>R[A] = R[B] / K</summary>
    DivideConstant,

    /// <summary>R[A] = R[B] // K</summary>
    FloorDivideConstant,

    /// <summary>R[A] = R[B] &amp; K</summary>
    BitAndConstant,

    /// <summary>R[A] = R[B] | K</summary>
    BitOrConstant,

    /// <summary>R[A] = R[B] ~ K</summary>
    BitXorConstant,

    /// <summary>R[A] = R[B] &lt;&lt; K</summary>
    ShiftLeftConstant,

    /// <summary>R[A] = R[B] &gt;&gt; K</summary>
    ShiftRightConstant,

    /// <summary>R[A] = not R[B]</summary>
    Not,

    /// <summary>R[A] = #R[B]</summary>
    Length,

    /// <summary>R[A] = the B values from R[A], joined. It may overwrite all of them</summary>
    Concat,

    /// <summary>Jump forwards</summary>
    Jump,

    /// <summary>Jump backwards, or to itself</summary>
    Loop,

    /// <summary>Jump if the truth of R[A] is C (1 or 0)</summary>
    Test,

    /// <summary>Jump if (R[A] == R[B]) is C</summary>
    Equal,

    /// <summary>Jump if (R[A] &lt; R[B]) is C</summary>
    Less,

    /// <summary>Jump if (R[A] &lt;= R[B]) is C</summary>
    LessEqual,

    /// <summary>Jump if (R[A] == K) is C, for any constant, nil too</summary>
    EqualConstant,

    /// <summary>Jump if (R[A] &lt; K) is C. K is a number here and in the three below</summary>
    LessConstant,

    /// <summary>Jump if (R[A] &lt;= K) is C</summary>
    LessEqualConstant,

    /// <summary>Jump if (K &lt; R[A]) is C</summary>
    GreaterConstant,

    /// <summary>Jump if (K &lt;= R[A]) is C</summary>
    GreaterEqualConstant,

    /// <summary>
    /// The C-1 registers from R[A] = R[A](the B-1 values from R[A+1]); 0 in B or C means open. It destroys all registers above
    /// </summary>
    Call,

    /// <summary>Return R[A](the B-1 values from R[A+1]); open if B is 0. An open <see cref="Return"/> of R[A] always follows</summary>
    TailCall,

    /// <summary>Return the B-1 values from R[A]; open if B is 0. If C is 1, first close the frame's to-be-closed variables</summary>
    Return,

    /// <summary>Start a numeric loop with R[A], R[A+1], R[A+2] as start, limit, step: R[A+3] = R[A], or jump past the loop</summary>
    ForPrepare,

    /// <summary>If the loop goes on: R[A] += R[A+2]; R[A+3] = R[A]; jump to the body</summary>
    ForLoop,

    /// <summary>Start a generic loop: mark R[A+3] to be closed, and jump to the <see cref="IteratorCall"/> after the body</summary>
    IteratorPrepare,

    /// <summary>The C registers from R[A+4] = R[A](R[A+1], R[A+2]), called in a window at R[A+4]. It may update R[A+3]</summary>
    IteratorCall,

    /// <summary>If R[A+4] is not nil: R[A+2] = R[A+4]; jump to the body. It always follows its <see cref="IteratorCall"/></summary>
    IteratorLoop,

    /// <summary>R[A] = a closure of the child prototype that K indexes</summary>
    Closure,

    /// <summary>The C-1 registers from R[A] = the extra arguments; open if C is 0</summary>
    Vararg,

    /// <summary>Mark R[A], or the value in it if it is a cell, to be closed</summary>
    ToBeClosed,

    /// <summary>Close the to-be-closed variables in R[A] and above, last first</summary>
    Close,
}
