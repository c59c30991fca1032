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

    /// <summary>The first error in the text. From then on every token is the end, so the parser unwinds without an exception.</summary>
    public CompileException? Failure { get; private set; }

    /// <summary>Notes an error in the text, unless there is one already.</summary>
    public void Fail(int line, int offset, string message, ReadOnlySpan<byte> near = default) =>
        Failure ??= Error(line, offset, message, near);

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
        ReadOnlySpan<byte> place = ChunkNames.ShortBytes(Name).Span;
        Span<byte> number = stackalloc byte[NumberText.MaxLength];
        byte[] text =
        [
            .. place, (byte)':', .. number[..NumberText.Format((long)line, number)], .. ": "u8, .. Encoding.UTF8.GetBytes(message),
            .. near.IsEmpty ? default : " near "u8, .. near,
        ];
        return new CompileException(LuaString.Adopt(text), line, offset);
    }

    /// <summary>A limit that generating code has met. The syntax tree keeps no tokens, so this scans for the one at the offset.</summary>
    public CompileException ErrorAt(int offset, string message)
    {
        var tokens = new TokenStream(this);
        while (tokens.Offset < offset)
        {
            tokens.Advance();
        }

        tokens.Reject(message);
        return Failure!;
    }
}
