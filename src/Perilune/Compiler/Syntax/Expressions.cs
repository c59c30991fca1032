using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Compiler.Syntax;

internal abstract class Expression
{
    /// <summary>The line of the node's own instruction.</summary>
    public int Line { get; set; }

    /// <summary>The line of an instruction that only loads, copies or tests the value.</summary>
    public int UseLine { get; set; }

    /// <summary>The token at which the value is needed, to blame if no register is left for it.</summary>
    public int UseOffset { get; set; }

    public bool IsParenthesized { get; set; }

    /// <summary>Whether it gives all its values at the end of a list.</summary>
    public bool IsOpen => !IsParenthesized && this is Call or Varargs;
}

/// <summary>A literal, a compile-time constant, or an operation on those.</summary>
internal sealed class Constant(Value value, Variable? origin = null) : Expression
{
    public Value Value { get; } = value;

    /// <summary>The <c>&lt;const&gt;</c> local that was named here, if any.</summary>
    public Variable? Origin { get; } = origin;
}

internal sealed class Varargs : Expression;

/// <summary>A local of the function that mentions it.</summary>
internal sealed class LocalUse(Variable variable) : Expression
{
    public Variable Variable { get; } = variable;
}

internal sealed class UpvalueUse(Variable variable, int index) : Expression
{
    public Variable Variable { get; } = variable;

    public int Index { get; } = index;
}

internal sealed class FunctionLiteral(Prototype? function) : Expression
{
    /// <summary>Null after an error.</summary>
    public Prototype? Function { get; } = function;
}

/// <summary>
/// An operation whose left side may nest without limit, as in <c>a.b.c</c> or <c>a + b + c</c>. Never recurse down
/// <see cref="Left"/>.
/// </summary>
internal abstract class Chain(Expression left) : Expression
{
    public Expression Left { get; } = left;
}

/// <summary>An access to a table. A global is a field of <c>_ENV</c>.</summary>
internal sealed class Indexing(Expression table, Expression key) : Chain(table)
{
    public Expression Key { get; } = key;
}

internal sealed class Call(Expression callee, LuaString? method, int methodLine, Expression[] arguments) : Chain(callee)
{
    /// <summary>If not null, <see cref="Chain.Left"/> is the receiver.</summary>
    public LuaString? Method { get; } = method;

    public int MethodLine { get; } = methodLine;

    public Expression[] Arguments { get; } = arguments;
}

internal sealed class Arithmetic(Operator op, Expression left, Expression right) : Chain(left)
{
    public Operator Operator { get; } = op;

    public Expression Right { get; } = right;
}

internal sealed class Comparison(TokenKind op, Expression left, Expression right) : Chain(left)
{
    public TokenKind Operator { get; } = op;

    public Expression Right { get; } = right;
}

internal sealed class Unary(TokenKind op, Expression operand) : Expression
{
    public TokenKind Operator { get; } = op;

    public Expression Operand { get; } = operand;
}

/// <summary>Two or more operands, all joined by <c>and</c> or all by <c>or</c>.</summary>
internal sealed class Logical(bool isOr, Expression first) : Expression
{
    /// <summary>Also the truth of an operand that ends the evaluation.</summary>
    public bool IsOr { get; } = isOr;

    public List<Expression> Operands { get; } = [first];
}

/// <summary>One <c>..</c>. A run of them nests to the right and becomes one instruction.</summary>
internal sealed class Concatenation(Expression left, Expression right) : Expression
{
    public Expression Left { get; } = left;

    public Expression Right { get; } = right;
}

internal sealed class TableConstructor(TableField[] fields, int closingLine) : Expression
{
    public TableField[] Fields { get; } = fields;

    public int ClosingLine { get; } = closingLine;

    /// <summary>If this is set, it stands for all the fields.</summary>
    public TableData? Data { get; init; }

    /// <summary>The fields that later statements assign through the local that this constructor initialises.</summary>
    public List<LuaString>? LaterFields { get; set; }
}

/// <summary>A list item has no key.</summary>
internal sealed record TableField(Expression? Key, Expression Value)
{
    /// <summary>The key, if it is a constant string.</summary>
    public LuaString? Name => Key is Constant { Value.IsString: true } key ? key.Value.String : null;
}
