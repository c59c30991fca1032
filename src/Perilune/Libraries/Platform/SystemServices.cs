using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>How a file is opened: the modes of <c>fopen</c>.</summary>
[Flags]
internal enum OpenMode
{
    Read = 0,
    Write = 1,
    Append = 2,

    /// <summary>The <c>+</c>: both reading and writing.</summary>
    Update = 4,
}

/// <summary>Files by name, and child processes. A method that fails says why, and throws nothing.</summary>
/// <remarks>
/// Scripts rely on what C gives them on Unix: names that are bytes, atomic appends, exact error codes, and the signal that
/// ended a child. .NET's own classes hide all of those, so they serve only where there is no POSIX C library.
/// </remarks>
internal abstract class SystemServices
{
    public static SystemServices Native { get; } = Posix.IsAvailable ? new PosixServices() : new PortableServices();

    /// <summary>Whether a file or a pipe that is opened without <c>b</c> is a <see cref="TextStream"/>.</summary>
    public bool HasTextMode { get; init; } = OperatingSystem.IsWindows();

    public abstract Stream? Open(LuaString path, OpenMode mode, out SystemError error);

    public abstract SystemError Remove(LuaString path);

    public abstract SystemError Rename(LuaString from, LuaString to);

    /// <summary>Makes an empty file with a new name.</summary>
    public abstract LuaString? NewTemporaryName();

    /// <summary>Opens a new file for update, which is gone once it is closed.</summary>
    public abstract Stream? OpenTemporary(out SystemError error);

    /// <summary>Has the shell run a command. The child shares the process's standard streams, except the one that is piped.</summary>
    public abstract ChildProcess? Start(LuaString command, ChildPipe pipe, out SystemError error);

    /// <summary>Whether a file can be opened for reading.</summary>
    public virtual bool IsReadable(LuaString path)
    {
        using Stream? stream = Open(path, OpenMode.Read, out _);
        return stream is not null;
    }
}
