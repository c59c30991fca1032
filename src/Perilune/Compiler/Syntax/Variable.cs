using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Compiler.Syntax;

internal enum VariableKind : byte
{
    Plain,
    ReadOnly,
    ToBeClosed,

    /// <summary>Read-only with a value known at compile time. It has no register and is never captured.</summary>
    Constant,
}

/// <summary>One declaration of a local. What it says about uses is complete only at the end of its scope.</summary>
internal sealed class Variable(Symbol name, FunctionSyntax? owner)
{
    private Capture? _lastCapture;

    public Symbol Name { get; } = name;

    /// <summary>Null if it is outside the text being compiled, as the main chunk's <c>_ENV</c> is.</summary>
    public FunctionSyntax? Owner { get; } = owner;

    public VariableKind Kind { get; set; }

    public Value ConstantValue { get; set; }

    public int Register { get; set; }

    /// <summary>Whether an inner function uses it, so that its register holds a cell.</summary>
    public bool IsCaptured { get; set; }

    public bool IsReassigned { get; private set; }

    /// <summary>The variable of the same name that this one hides.</summary>
    public Variable? Shadowed { get; set; }

    /// <summary>Where its scope starts in the text.</summary>
    public int ScopeOffset { get; set; }

    /// <summary>The constructor whose table it probably holds where the parser stands.</summary>
    public TableConstructor? Table { get; set; }

    /// <summary>A function has its code, and this description of the variable, which a later assignment has to correct.</summary>
    public void NoteCapture(UpvalueDescription[] upvalues, int index) =>
        _lastCapture = IsReassigned ? null : new Capture(upvalues, index, _lastCapture);

    public void NoteAssignment()
    {
        for (; _lastCapture is { } capture; _lastCapture = capture.Previous)
        {
            capture.Upvalues[capture.Index] = capture.Upvalues[capture.Index] with { IsReassigned = true };
        }

        (IsReassigned, Table) = (true, null);
    }

    private sealed record Capture(UpvalueDescription[] Upvalues, int Index, Capture? Previous);
}
