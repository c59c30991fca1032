using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>A chunk that cannot be loaded: a syntax error, an exceeded limit or a damaged dump.</summary>
internal sealed class CompileException(LuaString text, int line, int offset) : Exception
{
    public override string Message => Text.ToString();

    /// <summary>The message that <c>load</c> returns, with its position.</summary>
    public LuaString Text { get; } = text;

    /// <summary>0 if the fault is in a dump's framing.</summary>
    public int Line { get; } = line;

    /// <summary>Where the offending token starts, in bytes. It is the length of the source if that ended too soon.</summary>
    public int Offset { get; } = offset;
}
