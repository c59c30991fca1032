using Perilune.Bytecode;
using Perilune.Compiler;
using Perilune.Execution;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune;

/// <summary>Compiled Lua source, which any number of states, on any threads, can <see cref="LuaState.Load"/>.</summary>
/// <remarks>They share its machine code, and none of their values.</remarks>
public sealed class LuaChunk
{
    private LuaChunk(Loadable loadable) => Loadable = loadable;

    internal Loadable Loadable { get; }

    /// <summary>Compiles source text, which may begin with a byte-order mark or a <c>#!</c> line.</summary>
    /// <param name="source">The text.</param>
    /// <param name="name">The file name that errors and tracebacks give. Without one, they quote the start of the text.</param>
    /// <exception cref="LuaException">The text is not valid Lua.</exception>
    public static LuaChunk Compile(string source, string? name = null) => Compile(source, name, isForHost: true, null);

    /// <summary>Compiles the contents of a file, which may begin with a byte-order mark or a <c>#!</c> line.</summary>
    /// <param name="contents">The bytes. Marked UTF-16 or UTF-32 becomes UTF-8; in any other file, strings keep their bytes.</param>
    /// <param name="name">The file name that errors and tracebacks give.</param>
    /// <exception cref="LuaException">The text is not valid Lua.</exception>
    public static LuaChunk CompileBytes(ReadOnlySpan<byte> contents, string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        ObjectLayouts.Demand();
        return SavedScript.Decode(contents, out ReadOnlySpan<byte> text) is { } problem
            ? throw new LuaException(name + problem) { File = name }
            : Compile(text, LuaString.Literal("@" + name), isForHost: true, null);
    }

    internal static LuaChunk Compile(string source, string? name, bool isForHost, Action? poll)
    {
        ArgumentNullException.ThrowIfNull(source);
        ObjectLayouts.Demand();
        byte[] text = SavedScript.Encode(source);
        return Compile(text, name is null ? LuaString.Literal(text) : LuaString.Literal("@" + name), isForHost, poll);
    }

    private static LuaChunk Compile(ReadOnlySpan<byte> text, LuaString name, bool isForHost, Action? poll) =>
        ChunkCache.Compile(text, isDump: false, name, isForHost, poll, out CompileException? error) is { } loadable
            ? new LuaChunk(loadable)
            : throw new LuaException(error!.Message) { File = ChunkNames.File(name), Line = error.Line };
}
