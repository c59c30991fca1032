using Perilune.Bytecode;
using Perilune.Compiler;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Turns text, dumps and files into functions. Each method gives the function, or else a message as a string.</summary>
internal static class ChunkLoader
{
    public static Value Load(HostAccess host, ReadOnlySpan<byte> chunk, LuaString name, LuaString? mode, Value environment)
    {
        bool isBinary = ChunkDump.IsBinary(chunk);
        if (mode is not null && !mode.Span.Contains(isBinary ? (byte)'b' : (byte)'t'))
        {
            return LuaString.From($"attempt to load a {(isBinary ? "binary" : "text")} chunk (mode is '{mode}')");
        }

        if (isBinary && !host.Allows(Capabilities.BinaryChunks))
        {
            return LuaString.From("attempt to load a binary chunk (the host does not allow them)"u8);
        }

        try
        {
            Prototype prototype = isBinary ? ChunkDump.Read(chunk, name) : ChunkCompiler.Compile(chunk, name);
            return host.Machine.Load(prototype, environment);
        }
        catch (CompileException error)
        {
            return error.Text;
        }
    }

    /// <summary>Loads the contents of a file, which may have an encoding's mark and a <c>#!</c> line.</summary>
    public static Value LoadSaved(HostAccess host, ReadOnlySpan<byte> contents, LuaString name, LuaString? mode, Value environment) =>
        Load(host, contents, name, mode, environment);

    public static Value LoadFile(HostAccess host, LuaString? path, LuaString? mode, Value environment)
    {
        if (path is null)
        {
            var input = new MemoryStream();
            host.Environment.Input.CopyTo(input);
            return LoadSaved(host, input.ToArray(), LuaString.From("=stdin"u8), mode, environment);
        }

        return File.Exists(path.ToString())
            ? LoadSaved(host, File.ReadAllBytes(path.ToString()), LuaString.Concat(LuaString.FromByte((byte)'@'), path.Span), mode, environment)
            : LuaString.From($"cannot open {path}");
    }
}
