using System.Diagnostics;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Files and processes through .NET's own classes.</summary>
internal sealed class PortableServices : SystemServices
{
    public override Stream? Open(LuaString path, OpenMode mode, out SystemError error) =>
        Attempt(() => Open(SystemText.Of(path), mode, FileOptions.None), out error);

    public override SystemError Remove(LuaString path) => Attempt(() =>
    {
        string name = SystemText.Of(path);
        if ((File.GetAttributes(name) & FileAttributes.Directory) != 0)
        {
            Directory.Delete(name);
        }
        else
        {
            File.Delete(name);
        }
    });

    public override SystemError Rename(LuaString from, LuaString to) => Attempt(() =>
    {
        if (Directory.Exists(SystemText.Of(from)))
        {
            Directory.Move(SystemText.Of(from), SystemText.Of(to));
        }
        else
        {
            File.Move(SystemText.Of(from), SystemText.Of(to), overwrite: true);
        }
    });

    public override LuaString? NewTemporaryName() => Attempt(static () => LuaString.From(NewFile()), out _);

    public override Stream? OpenTemporary(out SystemError error) =>
        Attempt(static () => Open(NewFile(), OpenMode.Update, FileOptions.DeleteOnClose), out error);

    public override ChildProcess? Start(LuaString command, ChildPipe pipe, out SystemError error) =>
        Attempt(() => Start(SystemText.Of(command), pipe), out error);

    // Searching a path mostly fails, and an exception for each template would be slow.
    public override bool IsReadable(LuaString path) => File.Exists(SystemText.Of(path)) && base.IsReadable(path);

    /// <summary>Makes an empty file in the folder that the environment names, or else in the system's usual one.</summary>
    private static string NewFile()
    {
        try
        {
            return Path.GetTempFileName();
        }
        catch (Exception exception) when (SystemErrors.IsFailure(exception))
        {
            string folder = OperatingSystem.IsWindows()
                ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData), "Temp")
                : "/tmp";
            var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
            if (!OperatingSystem.IsWindows())
            {
                options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            }

            using var file = new FileStream(Path.Combine(folder, "lua_" + Path.GetRandomFileName()), options);
            return file.Name;
        }
    }

    private static FileStream Open(string path, OpenMode mode, FileOptions options)
    {
        FileAccess access = (mode & OpenMode.Update) != 0 ? FileAccess.ReadWrite
            : mode == OpenMode.Read ? FileAccess.Read
            : FileAccess.Write;
        if ((mode & OpenMode.Append) != 0)
        {
            return new AppendingStream(path, access);
        }

        return new FileStream(path, (mode & OpenMode.Write) != 0 ? FileMode.Create : FileMode.Open, access,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0, options);
    }

    private static Child Start(string command, ChildPipe pipe)
    {
        // As C does, this adds no quotes. Scripts for Windows add the pair that cmd removes.
        ProcessStartInfo start = OperatingSystem.IsWindows()
            ? new(Environment.GetEnvironmentVariable("COMSPEC") ?? "cmd.exe", "/c " + command)
            : new("/bin/sh", ["-c", command]);
        start.RedirectStandardOutput = pipe == ChildPipe.FromChild;
        start.RedirectStandardInput = pipe == ChildPipe.ToChild;
        Process process = Process.Start(start)!;
        return new Child(process, pipe switch
        {
            ChildPipe.FromChild => process.StandardOutput.BaseStream,
            ChildPipe.ToChild => process.StandardInput.BaseStream,
            _ => null,
        });
    }

    private static SystemError Attempt(Action action)
    {
        try
        {
            action();
            return SystemError.None;
        }
        catch (Exception exception) when (SystemErrors.IsFailure(exception))
        {
            return SystemErrors.Of(exception);
        }
    }

    private static T? Attempt<T>(Func<T> function, out SystemError error)
        where T : class
    {
        T? result = null;
        error = Attempt(() => result = function());
        return result;
    }

    private sealed class Child(Process process, Stream? pipe) : ChildProcess(pipe)
    {
        public override async Task<ChildStatus> WaitAsync()
        {
            using (process)
            {
                await process.WaitForExitAsync().ConfigureAwait(false);
                return new ChildStatus(process.ExitCode);
            }
        }
    }

    /// <summary>Writes at the end, wherever the position is. .NET's append mode cannot read, and does not follow other writers.</summary>
    private sealed class AppendingStream : FileStream
    {
        public AppendingStream(string path, FileAccess access)
            : base(path, FileMode.OpenOrCreate, access, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0)
        {
            if (access == FileAccess.Write)
            {
                MoveToEnd();
            }
        }

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            MoveToEnd();
            base.Write(buffer);
        }

        private void MoveToEnd()
        {
            if (CanSeek)
            {
                Seek(0, SeekOrigin.End);
            }
        }
    }
}
