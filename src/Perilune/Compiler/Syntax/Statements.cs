namespace Perilune.Compiler.Syntax;

internal abstract class Statement
{
    /// <summary>The line of the instructions that the statement adds to those of its parts.</summary>
    public int Line { get; init; }
}

/// <param name="Statements">Without <paramref name="EndLabel"/>.</param>
/// <param name="EndLabel">Stands for the labels that only the block's end follows. They are outside the scope of its locals.</param>
/// <param name="LastLine">The line of its last token.</param>
internal sealed record Block(Statement[] Statements, Label? EndLabel, int LastLine);

internal sealed class LocalDeclaration(Variable[] variables, Expression[] values) : Statement
{
    /// <summary>Without a compile-time constant, which takes no register.</summary>
    public Variable[] Variables { get; } = variables;

    public Expression[] Values { get; } = values;
}

internal sealed class LocalFunction(Variable variable, FunctionLiteral value, bool isRecursive) : Statement
{
    public Variable Variable { get; } = variable;

    public FunctionLiteral Value { get; } = value;

    /// <summary>Whether the function captures its own variable.</summary>
    public bool IsRecursive { get; } = isRecursive;
}

internal sealed class Assignment(Expression[] targets, Expression[] values) : Statement
{
    public Expression[] Targets { get; } = targets;

    public Expression[] Values { get; } = values;
}

internal sealed class CallStatement(Call call) : Statement
{
    public Call Call { get; } = call;
}

internal sealed class DoStatement(Block body) : Statement
{
    public Block Body { get; } = body;
}

internal sealed class IfStatement(Clause[] clauses) : Statement
{
    public Clause[] Clauses { get; } = clauses;
}

/// <summary>One arm of an <c>if</c>. The <c>else</c> has no condition.</summary>
internal sealed record Clause(Expression? Condition, Block Body);

internal sealed class WhileLoop(Expression condition, Block body, Label exit) : Statement
{
    public Expression Condition { get; } = condition;

    public Block Body { get; } = body;

    public Label Exit { get; } = exit;
}

internal sealed class RepeatLoop(Block body, Expression condition, Label exit) : Statement
{
    public Block Body { get; } = body;

    public Expression Condition { get; } = condition;

    public Label Exit { get; } = exit;
}

internal sealed class ForLoop : Statement
{
    public required bool IsNumeric { get; init; }

    /// <summary>The hidden locals, which <see cref="Values"/> initialise.</summary>
    public required Variable[] State { get; init; }

    public required Variable[] Variables { get; init; }

    public required Expression[] Values { get; init; }

    public required Block Body { get; init; }

    public required Label Exit { get; init; }

    public required int DoLine { get; init; }

    public required int EndLine { get; init; }
}

/// <summary>A <c>goto</c> or a <c>break</c>.</summary>
internal sealed class GotoStatement : Statement
{
    public bool IsBreak { get; init; }

    /// <summary>Null only until the parser reaches the label.</summary>
    public Label? Target { get; set; }
}

internal sealed class LabelStatement(Label label) : Statement
{
    public Label Label { get; } = label;
}

internal sealed class ReturnStatement(Expression[] values) : Statement
{
    public Expression[] Values { get; } = values;
}
