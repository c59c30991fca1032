using Perilune.Bytecode;
using Perilune.Compiler;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Turns text, dumps and files into functions. Each method gives the function, or else a message as a string.</summary>
internal static class ChunkLoader
{
    /// <summary>No script sees this message, since the run stops first.</summary>
    private static LuaString OverLimit => LuaString.From("a limit was reached while loading"u8);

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
            Action? poll = host.Machine.Limiter?.WatchCompilation();
            if (ChunkCache.Compile(chunk, isBinary, name, isForHost: false, poll, out CompileException? error) is { } loadable)
            {
                return host.Machine.Load(loadable, environment);
            }

            host.OnSyntaxError?.Invoke(error!, chunk);
            return error!.Text;
        }
        catch (QuotaException)
        {
            return OverLimit;
        }
        catch (CompileException damage)
        {
            return damage.Text;
        }
    }

    /// <summary>Loads the contents of a file, which may have an encoding's mark and a <c>#!</c> line.</summary>
    public static Value LoadSaved(HostAccess host, ReadOnlySpan<byte> contents, LuaString name, LuaString? mode, Value environment) =>
        SavedScript.Decode(contents, out ReadOnlySpan<byte> chunk) is { } problem
            ? LuaString.Concat(ChunkNames.ShortBytes(name), LuaString.From(problem).Span)
            : Load(host, chunk, name, mode, environment);

    /// <summary>Loads a file, or the rest of standard input if there is no path. The caller must have checked that it may.</summary>
    public static Value LoadFile(HostAccess host, LuaString? path, LuaString? mode, Value environment)
    {
        SystemError error = SystemError.None;
        using Stream? stream = path is null ? null : host.System.Open(path, OpenMode.Read, out error);
        LuaString name = path is null ? LuaString.From("=stdin"u8) : Messages.Join("@"u8, path.Span);
        if (error != SystemError.None)
        {
            return Failure("open", name, error.Message());
        }

        InputBuffer input = stream is null ? host.Files.Input.Input! : new InputBuffer(stream);
        for (bool isAtEnd = false; !isAtEnd;)
        {
            if (!input.MakeRoom(host.Machine))
            {
                return Failure("read", name, "not enough memory");
            }

            if (input.Fill(out isAtEnd, out error)?.Block(host.Machine) == false)
            {
                return OverLimit;
            }

            if (error != SystemError.None)
            {
                return Failure("read", name, error.Message());
            }
        }

        ReadOnlySpan<byte> contents = input.Unread;
        input.Skip(contents.Length);
        return LoadSaved(host, contents, name, mode, environment);
    }

    private static LuaString Failure(string action, LuaString name, string reason) =>
        Messages.Join(LuaString.From($"cannot {action} ").Span, name.Span[1..], LuaString.From(": " + reason).Span);
}
