using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Perilune.Libraries;

/// <summary>The functions of the C library that the engine calls on Unix.</summary>
/// <remarks>
/// None gets a variadic argument or a structure whose layout differs between systems, so one declaration is right for all of
/// them. The callers pin what they pass for the length of the call, and every name that they pass ends with a zero.
/// </remarks>
internal static unsafe partial class Posix
{
    public const int Interrupted = 4;
    public const short Readable = 1;
    public const short Writable = 4;

    private const string Library = "libc";
    private const int GetDescriptorFlags = 1;
    private const int CloseOnExecute = 1;

    /// <summary>A 32-bit process is left out because the size of a file offset varies there.</summary>
    public static bool IsAvailable =>
        Environment.Is64BitProcess && (OperatingSystem.IsLinux() || OperatingSystem.IsMacOS() || OperatingSystem.IsFreeBSD());

    public static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

    public static SystemError LastError => (SystemError)Marshal.GetLastPInvokeError();

    /// <summary>A C string. As in C, a zero inside the text ends it.</summary>
    public static byte[] Terminated(ReadOnlySpan<byte> text)
    {
        byte[] bytes = new byte[text.Length + 1];
        text.CopyTo(bytes);
        return bytes;
    }

    /// <summary>
    /// Whether a descriptor came from the parent process. The number of a standard stream that the parent closed goes to the first file
    /// or pipe that .NET opens for itself, and those are marked to be closed when a program starts.
    /// </summary>
    public static bool IsInherited(int descriptor) => (Control(descriptor, GetDescriptorFlags) & CloseOnExecute) == 0;

    // Every run uses these three. They read errno only after a failure, because doing so has .NET compile a stub, which is slow.
    public static nint OpenFile(ReadOnlySpan<byte> path, ReadOnlySpan<byte> mode) => Checked(OpenUnchecked(path, mode), failure: 0);

    public static nint Read(int descriptor, Span<byte> buffer) => Checked(ReadUnchecked(descriptor, buffer, buffer.Length), failure: -1);

    public static nint Write(int descriptor, ReadOnlySpan<byte> buffer) =>
        Checked(WriteUnchecked(descriptor, buffer, buffer.Length), failure: -1);

    [LibraryImport(Library, EntryPoint = "tcgetattr")]
    public static partial int GetTerminalMode(int descriptor, Span<byte> settings);

    [LibraryImport(Library, EntryPoint = "tcsetattr")]
    public static partial int SetTerminalMode(int descriptor, int when, ReadOnlySpan<byte> settings);

    [LibraryImport(Library, EntryPoint = "fileno")]
    public static partial int DescriptorOf(nint file);

    [LibraryImport(Library, EntryPoint = "fclose")]
    public static partial int CloseFile(nint file);

    [LibraryImport(Library, EntryPoint = "close")]
    public static partial int Close(int descriptor);

    [LibraryImport(Library, EntryPoint = "lseek", SetLastError = true)]
    public static partial long Seek(int descriptor, long offset, int origin);

    [LibraryImport(Library, EntryPoint = "isatty")]
    public static partial int IsTerminal(int descriptor);

    [LibraryImport(Library, EntryPoint = "remove", SetLastError = true)]
    public static partial int Remove(ReadOnlySpan<byte> path);

    [LibraryImport(Library, EntryPoint = "rename", SetLastError = true)]
    public static partial int Rename(ReadOnlySpan<byte> from, ReadOnlySpan<byte> to);

    [LibraryImport(Library, EntryPoint = "mkstemp", SetLastError = true)]
    public static partial int MakeTemporary(Span<byte> template);

    [LibraryImport(Library, EntryPoint = "waitpid", SetLastError = true)]
    public static partial int WaitForProcess(int process, out int status, int options);

    [LibraryImport(Library, EntryPoint = "signal")]
    public static partial nint SetSignalHandler(int signal, nint handler);

    /// <summary>
    /// Whether a descriptor is ready within so many milliseconds, where -1 is no limit. Its end and its errors count as ready.
    /// </summary>
    public static bool Poll(int descriptor, short events, int timeout)
    {
        var request = new PollRequest(descriptor, events, 0);
        return Poll(&request, 1, timeout) > 0;
    }

    private static nint Checked(nint result, nint failure)
    {
        if (result == failure)
        {
            KeepError();
        }

        return result;
    }

    /// <summary>The runtime preserves errno while it binds or compiles a method on its first call.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void KeepError() => Marshal.SetLastPInvokeError(Marshal.GetLastSystemError());

    [LibraryImport(Library, EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command);

    [LibraryImport(Library, EntryPoint = "fopen")]
    private static partial nint OpenUnchecked(ReadOnlySpan<byte> path, ReadOnlySpan<byte> mode);

    [LibraryImport(Library, EntryPoint = "read")]
    private static partial nint ReadUnchecked(int descriptor, Span<byte> buffer, nint length);

    [LibraryImport(Library, EntryPoint = "write")]
    private static partial nint WriteUnchecked(int descriptor, ReadOnlySpan<byte> buffer, nint length);

    [LibraryImport(Library, EntryPoint = "poll")]
    private static partial int Poll(PollRequest* requests, nuint count, int timeout);

    private readonly record struct PollRequest(int Descriptor, short Events, short Outcome);
}
