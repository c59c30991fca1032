using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>Compiles Lua source to bytecode.</summary>
/// <remarks>
/// The whole chunk is parsed before any code is generated, because a local's first instruction depends on whether some
/// later function captures it.
/// </remarks>
internal static class ChunkCompiler
{
    /// <summary>Compiles a main chunk, whose one upvalue is <c>_ENV</c>.</summary>
    /// <param name="source">The text, without a byte-order mark or a <c>#!</c> line.</param>
    /// <param name="chunkName">The name as <c>load</c> gets it.</param>
    /// <param name="poll">Called every few thousand tokens or instructions. It may throw to stop the compilation.</param>
    /// <exception cref="CompileException">The text is not valid Lua, or exceeds one of the <see cref="Limits"/>.</exception>
    public static Prototype Compile(ReadOnlySpan<byte> source, LuaString chunkName, Action? poll = null)
    {
        CheckLength(source.Length, chunkName);
        return Compile(new FunctionSource(FunctionForm.Chunk, source.ToArray(), 1, 0, [LuaString.Literal("_ENV"u8)], []), chunkName,
            false, poll);
    }

    /// <summary>Compiles a function by itself, with or without its lines and the names of its variables.</summary>
    public static Prototype Compile(FunctionSource source, LuaString chunkName, bool strip, Action? poll)
    {
        CheckLength(source.Text.Count, chunkName);
        byte[] text = source.Text.Count == source.Text.Array!.Length ? source.Text.Array : source.Text.ToArray();
        var chunk = new Chunk(text, chunkName, source.FirstLine, poll);
        FunctionSyntax function = new ChunkParser(chunk).Parse(source);
        return StatementEmitter.Generate(chunk, function, strip);
    }

    private static void CheckLength(int length, LuaString chunkName)
    {
        if (length > Limits.SourceLength)
        {
            throw new Chunk([], chunkName, 1, null).Error(1, 0, $"chunk is too long (limit is {Limits.SourceLength} bytes)");
        }
    }
}
