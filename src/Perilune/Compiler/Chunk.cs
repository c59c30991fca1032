using System.Globalization;
using System.Text;
using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>The text being compiled, and what every phase shares while it works on it.</summary>
internal sealed class Chunk(byte[] text, LuaString name, int firstLine, Action? poll)
{
    private const int StepsBetweenPolls = 4096;

    private int _steps;

    public byte[] Text { get; } = text;

    public LuaString Name { get; } = name;

    public int FirstLine { get; } = firstLine;

    public SymbolTable Symbols { get; } = new();

    /// <summary>Counts a token or an instruction, and now and then lets the host stop the compilation.</summary>
    public void Step()
    {
        if (++_steps % StepsBetweenPolls == 0)
        {
            poll?.Invoke();
        }
    }

    /// <summary>An error in Lua's form, <c>name:line: message near token</c>.</summary>
    public CompileException Error(int line, int offset, string message, ReadOnlySpan<byte> near = default)
    {
        byte[] head = Encoding.UTF8.GetBytes(
            string.Create(CultureInfo.InvariantCulture, $":{line}: {message}{(near.IsEmpty ? "" : " near ")}"));
        return new CompileException(LuaString.Adopt([.. ChunkNames.ShortBytes(Name).Span, .. head, .. near]), line, offset);
    }

    /// <summary>An error found after parsing. The syntax tree keeps no tokens, so this scans for the one at the offset.</summary>
    public CompileException ErrorAt(int offset, string message)
    {
        var tokens = new TokenStream(this);
        while (tokens.Offset < offset)
        {
            tokens.Advance();
        }

        return tokens.SyntaxError(message);
    }
}
