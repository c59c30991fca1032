using Perilune.Bytecode;

namespace Perilune.Compiler.Syntax;

/// <summary>A function, or the main chunk. The parser fills it in as it goes.</summary>
internal sealed class FunctionSyntax(FunctionSyntax? parent, FunctionForm form, int lineDefined)
{
    public FunctionSyntax? Parent { get; } = parent;

    public FunctionForm Form { get; } = form;

    public int LineDefined { get; } = lineDefined;

    public Variable[] Parameters { get; set; } = [];

    public bool IsVararg { get; set; }

    /// <summary>In order of first mention.</summary>
    public List<Variable> Upvalues { get; } = [];

    /// <summary>The compile-time constants of enclosing functions that it uses.</summary>
    public HashSet<Variable>? OuterConstants { get; set; }

    /// <summary>Where its text starts: see <see cref="FunctionForm"/>.</summary>
    public int StartOffset { get; init; }

    public int EndOffset { get; set; }

    public int FirstLine { get; init; }

    /// <summary>The line of its last token.</summary>
    public int LastLine { get; set; }
}
