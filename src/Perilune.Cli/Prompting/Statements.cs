using System.Text;
using Perilune.Compiler;
using Perilune.Libraries;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>What the text that is typed at the prompt means. It needs no state, so the line editor's thread can ask.</summary>
internal static class Statements
{
    public static readonly LuaString ChunkName = LuaString.Literal("=stdin"u8);

    /// <summary>The chunk to run: one that returns the text's values if it is an expression, and otherwise the text.</summary>
    public static LuaString ChunkOf(ReadOnlySpan<byte> text) =>
        text is [(byte)'=', ..] || ErrorIn(Returning(text)) is null ? Returning(text) : LuaString.From(text);

    public static bool IsUnfinished(string text) => IsUnfinished(Encoding.UTF8.GetBytes(text));

    /// <summary>Whether the text is neither a statement nor an expression, but more lines could make it one.</summary>
    public static bool IsUnfinished(ReadOnlySpan<byte> text) =>
        ErrorIn(ChunkOf(text)) is { } error && (IsAtEnd(error) || IsAtEnd(ErrorIn(Returning(text))));

    private static LuaString Returning(ReadOnlySpan<byte> text) => Messages.Join("return "u8, text is [(byte)'=', ..] ? text[1..] : text);

    private static bool IsAtEnd(CompileException? error) =>
        error is not null && error.Text.Span.EndsWith("<eof>"u8) && error.Text.Span.IndexOf("<eof> expected"u8) < 0;

    private static CompileException? ErrorIn(LuaString chunk)
    {
        ChunkCompiler.TryCompile(chunk.Span, ChunkName, null, out CompileException? error);
        return error;
    }
}
