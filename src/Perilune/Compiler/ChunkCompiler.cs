using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>Compiles Lua source to bytecode.</summary>
/// <remarks>
/// A function is parsed to its end before its code is generated, because a local's first instruction depends on whether some
/// later function captures it.
/// </remarks>
internal static class ChunkCompiler
{
    /// <summary>Compiles a main chunk, whose one upvalue is <c>_ENV</c>.</summary>
    /// <param name="source">The text, without a byte-order mark or a <c>#!</c> line.</param>
    /// <param name="chunkName">The name as <c>load</c> gets it.</param>
    /// <param name="poll">Called every few thousand tokens or instructions. It may throw to stop the compilation.</param>
    /// <exception cref="CompileException">The text is not valid Lua, or exceeds one of the <see cref="Limits"/>.</exception>
    public static Prototype Compile(ReadOnlySpan<byte> source, LuaString chunkName, Action? poll = null) =>
        TryCompile(source, chunkName, poll, out CompileException? error) ?? throw error!;

    /// <summary>The same, but it gives null for text that is not valid. A .NET exception costs as much as compiling a page.</summary>
    public static Prototype? TryCompile(ReadOnlySpan<byte> source, LuaString chunkName, Action? poll, out CompileException? error) =>
        (error = LengthError(source.Length, chunkName)) is not null
            ? null
            : TryCompile(
                new FunctionSource(FunctionForm.Chunk, source.ToArray(), 1, 0, [LuaString.Literal("_ENV"u8)], []), chunkName, false, poll,
                out error);

    /// <summary>Compiles a function by itself, with or without its lines and the names of its variables.</summary>
    public static Prototype Compile(FunctionSource source, LuaString chunkName, bool strip, Action? poll) =>
        LengthError(source.Text.Count, chunkName) is { } tooLong
            ? throw tooLong
            : TryCompile(source, chunkName, strip, poll, out CompileException? error) ?? throw error!;

    private static Prototype? TryCompile(FunctionSource source, LuaString chunkName, bool strip, Action? poll, out CompileException? error)
    {
        byte[] text = source.Text.Count == source.Text.Array!.Length ? source.Text.Array : source.Text.ToArray();
        var chunk = new Chunk(text, chunkName, source.FirstLine, poll);
        try
        {
            Prototype? prototype = new ChunkParser(chunk, strip).Parse(source);
            error = chunk.Failure;
            return prototype;
        }
        catch (CompileException limit)
        {
            error = limit;
            return null;
        }
    }

    private static CompileException? LengthError(int length, LuaString chunkName) => length > Limits.SourceLength
        ? new Chunk([], chunkName, 1, null).Error(1, 0, $"chunk is too long (limit is {Limits.SourceLength} bytes)")
        : null;
}
