namespace Perilune;

/// <summary>The metamethods that a <see cref="HostType{T}"/> can have, beside those for indexing.</summary>
public enum HostOperator
{
    /// <summary><c>a + b</c>.</summary>
    Add,

    /// <summary><c>a - b</c>.</summary>
    Subtract,

    /// <summary><c>a * b</c>.</summary>
    Multiply,

    /// <summary><c>a / b</c>.</summary>
    Divide,

    /// <summary><c>a // b</c>.</summary>
    FloorDivide,

    /// <summary><c>a % b</c>.</summary>
    Modulo,

    /// <summary><c>a ^ b</c>.</summary>
    Power,

    /// <summary><c>-a</c>.</summary>
    Negate,

    /// <summary><c>a &amp; b</c>.</summary>
    BitwiseAnd,

    /// <summary><c>a | b</c>.</summary>
    BitwiseOr,

    /// <summary><c>a ~ b</c>.</summary>
    BitwiseXor,

    /// <summary><c>~a</c>.</summary>
    BitwiseNot,

    /// <summary><c>a &lt;&lt; b</c>.</summary>
    ShiftLeft,

    /// <summary><c>a &gt;&gt; b</c>.</summary>
    ShiftRight,

    /// <summary><c>a .. b</c>.</summary>
    Concatenate,

    /// <summary><c>#a</c>.</summary>
    Length,

    /// <summary><c>a == b</c>, when both are of the type.</summary>
    Equal,

    /// <summary><c>a &lt; b</c>.</summary>
    Less,

    /// <summary><c>a &lt;= b</c>.</summary>
    LessOrEqual,

    /// <summary><c>a(...)</c>.</summary>
    Call,

    /// <summary><c>tostring(a)</c>.</summary>
    ToText,

    /// <summary><c>pairs(a)</c>.</summary>
    Pairs,

    /// <summary><c>local a &lt;close&gt;</c>.</summary>
    Close,
}
