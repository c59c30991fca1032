using System.Collections;
using System.IO.Pipes;
using System.Runtime.InteropServices;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>A shell started with <c>posix_spawn</c>.</summary>
/// <remarks>The pointers are to locals and to memory that is freed when the call is over. The C library keeps none of them.</remarks>
internal sealed unsafe partial class PosixChild(int process, Stream? pipe) : ChildProcess(pipe)
{
    private const string Library = "libc";
    private const int BrokenPipeSignal = 13;
    private const int SignalMask = 0x7F;

    /// <summary>More words than any system's spawn attributes, file actions or signal set take.</summary>
    private const int OpaqueWords = 128;

    private static short ResetsSignals => (short)(OperatingSystem.IsFreeBSD() ? 0x10 : 0x04);

    public static PosixChild? Start(LuaString command, ChildPipe pipe, out SystemError error)
    {
        AnonymousPipeServerStream? stream;
        try
        {
            stream = pipe == ChildPipe.None ? null : new(pipe == ChildPipe.FromChild ? PipeDirection.In : PipeDirection.Out);
        }
        catch (Exception exception) when (SystemErrors.IsFailure(exception))
        {
            error = SystemErrors.Of(exception);
            return null;
        }

        int childEnd = stream is null ? -1 : (int)stream.ClientSafePipeHandle.DangerousGetHandle();
        error = Spawn(command, childEnd, pipe == ChildPipe.FromChild ? 1 : 0, out int process);
        stream?.DisposeLocalCopyOfClientHandle();
        if (error == SystemError.None)
        {
            return new PosixChild(process, stream);
        }

        stream?.Dispose();
        return null;
    }

    public override Task<ChildStatus> WaitAsync() =>
        Task.Factory.StartNew(Wait, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static SystemError Spawn(LuaString command, int childEnd, int standardDescriptor, out int process)
    {
        long* actions = stackalloc long[OpaqueWords], attributes = stackalloc long[OpaqueWords], signals = stackalloc long[OpaqueWords];
        _ = InitializeActions(actions);
        _ = InitializeAttributes(attributes);
        if (childEnd >= 0)
        {
            _ = AddDuplication(actions, childEnd, standardDescriptor);
        }

        // .NET ignores SIGPIPE, and a child would inherit that: every pipeline that ends in "head" would complain.
        _ = ClearSignals(signals);
        _ = AddSignal(signals, BrokenPipeSignal);
        _ = SetDefaultSignals(attributes, signals);
        _ = SetFlags(attributes, ResetsSignals);

        nint[] environment = CopyEnvironment();
        try
        {
            fixed (byte* shell = "/bin/sh\0"u8, name = "sh\0"u8, option = "-c\0"u8, text = Posix.Terminated(command.Span))
            {
                byte** arguments = stackalloc byte*[] { name, option, text, null };
                return (SystemError)Spawn(out process, shell, actions, attributes, arguments, environment);
            }
        }
        finally
        {
            Array.ForEach(environment, Marshal.FreeCoTaskMem);
            _ = DestroyActions(actions);
            _ = DestroyAttributes(attributes);
        }
    }

    /// <summary>The variables as <c>os.getenv</c> sees them, which includes those that the host has set. The last entry is null.</summary>
    private static nint[] CopyEnvironment()
    {
        IDictionary variables = Environment.GetEnvironmentVariables();
        nint[] entries = new nint[variables.Count + 1];
        int count = 0;
        foreach (DictionaryEntry variable in variables)
        {
            entries[count++] = Marshal.StringToCoTaskMemUTF8($"{variable.Key}={variable.Value}");
        }

        return entries;
    }

    [LibraryImport(Library, EntryPoint = "posix_spawn")]
    private static partial int Spawn(out int process, byte* path, void* actions, void* attributes, byte** arguments,
        ReadOnlySpan<nint> environment);

    [LibraryImport(Library, EntryPoint = "posix_spawn_file_actions_init")]
    private static partial int InitializeActions(void* actions);

    [LibraryImport(Library, EntryPoint = "posix_spawn_file_actions_adddup2")]
    private static partial int AddDuplication(void* actions, int from, int to);

    [LibraryImport(Library, EntryPoint = "posix_spawn_file_actions_destroy")]
    private static partial int DestroyActions(void* actions);

    [LibraryImport(Library, EntryPoint = "posix_spawnattr_init")]
    private static partial int InitializeAttributes(void* attributes);

    [LibraryImport(Library, EntryPoint = "posix_spawnattr_setsigdefault")]
    private static partial int SetDefaultSignals(void* attributes, void* signals);

    [LibraryImport(Library, EntryPoint = "posix_spawnattr_setflags")]
    private static partial int SetFlags(void* attributes, short flags);

    [LibraryImport(Library, EntryPoint = "posix_spawnattr_destroy")]
    private static partial int DestroyAttributes(void* attributes);

    [LibraryImport(Library, EntryPoint = "sigemptyset")]
    private static partial int ClearSignals(void* signals);

    [LibraryImport(Library, EntryPoint = "sigaddset")]
    private static partial int AddSignal(void* signals, int signal);

    private ChildStatus Wait()
    {
        int status;
        while (Posix.WaitForProcess(process, out status, 0) < 0)
        {
            if ((int)Posix.LastError != Posix.Interrupted)
            {
                return new ChildStatus(0, Error: Posix.LastError);
            }
        }

        return (status & SignalMask) == 0 ? new ChildStatus((status >> 8) & 0xFF) : new ChildStatus(status & SignalMask, IsSignal: true);
    }
}
