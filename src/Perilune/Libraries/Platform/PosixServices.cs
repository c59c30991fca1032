using System.Text;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Files and processes through the C library.</summary>
internal sealed class PosixServices : SystemServices
{
    public override Stream? Open(LuaString path, OpenMode mode, out SystemError error)
    {
        // The "e" keeps the file from child processes.
        ReadOnlySpan<byte> letters = mode switch
        {
            OpenMode.Read => "re\0"u8,
            OpenMode.Write => "we\0"u8,
            OpenMode.Append => "ae\0"u8,
            OpenMode.Write | OpenMode.Update => "w+e\0"u8,
            OpenMode.Append | OpenMode.Update => "a+e\0"u8,
            _ => "r+e\0"u8,
        };
        nint file = Posix.OpenFile(Posix.Terminated(path.Span), letters);
        error = file == 0 ? Posix.LastError : SystemError.None;
        return file == 0 ? null : DescriptorStream.Own(file);
    }

    public override SystemError Remove(LuaString path) =>
        Posix.Remove(Posix.Terminated(path.Span)) == 0 ? SystemError.None : Posix.LastError;

    public override SystemError Rename(LuaString from, LuaString to) =>
        Posix.Rename(Posix.Terminated(from.Span), Posix.Terminated(to.Span)) == 0 ? SystemError.None : Posix.LastError;

    public override LuaString? NewTemporaryName() => NewFileIn(Path.GetTempPath()) ?? NewFileIn("/tmp/");

    public override Stream? OpenTemporary(out SystemError error)
    {
        if (NewTemporaryName() is not { } name)
        {
            error = Posix.LastError;
            return null;
        }

        Stream? stream = Open(name, OpenMode.Update, out error);
        Remove(name);
        return stream;
    }

    public override ChildProcess? Start(LuaString command, ChildPipe pipe, out SystemError error)
    {
        try
        {
            return PosixChild.Start(command, pipe, out error);
        }
        catch (IOException exception) when (exception is FileNotFoundException or FileLoadException)
        {
            // The first child has .NET load an assembly of its own, which fails in this way if no descriptor is left.
            error = SystemError.TooManyFiles;
            return null;
        }
    }

    private static LuaString? NewFileIn(string folder)
    {
        byte[] name = Encoding.UTF8.GetBytes(folder + "lua_XXXXXX\0");
        int descriptor = Posix.MakeTemporary(name);
        if (descriptor < 0)
        {
            return null;
        }

        _ = Posix.Close(descriptor);
        return LuaString.From(name.AsSpan(..^1));
    }
}
