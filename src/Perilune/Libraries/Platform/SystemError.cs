using System.ComponentModel;
using System.Runtime.InteropServices;

namespace Perilune.Libraries;

/// <summary>C's <c>errno</c>. The named values are the same on every system; Unix gives others too.</summary>
internal enum SystemError
{
    None = 0,
    NoSuchFile = 2,
    InputOutput = 5,
    BadDescriptor = 9,
    AccessDenied = 13,
    FileExists = 17,
    InvalidArgument = 22,
    TooManyFiles = 24,
    NoSpace = 28,
    IllegalSeek = 29,
    BrokenPipe = 32,
}

internal static class SystemErrors
{
    private const int WindowsFacility = unchecked((int)0x8007_0000);
    private const SystemError WindowsFolderNotEmpty = (SystemError)41;

    /// <summary>What <c>strerror</c> says.</summary>
    public static string Message(this SystemError error) => error switch
    {
        SystemError.NoSuchFile => "No such file or directory",
        SystemError.InputOutput => "Input/output error",
        SystemError.BadDescriptor => "Bad file descriptor",
        SystemError.AccessDenied => "Permission denied",
        SystemError.FileExists => "File exists",
        SystemError.InvalidArgument => "Invalid argument",
        SystemError.TooManyFiles => "Too many open files",
        SystemError.NoSpace => "No space left on device",
        SystemError.IllegalSeek => "Illegal seek",
        SystemError.BrokenPipe => "Broken pipe",
        WindowsFolderNotEmpty when OperatingSystem.IsWindows() => "Directory not empty",
        _ => Marshal.GetPInvokeErrorMessage((int)error),
    };

    /// <summary>Whether an exception is a stream's or the file system's way of failing, which a script gets as a result.</summary>
    public static bool IsFailure(Exception exception) =>
        exception is IOException or UnauthorizedAccessException or NotSupportedException or ObjectDisposedException
            or ArgumentException or Win32Exception;

    public static SystemError Of(Exception exception) => exception switch
    {
        FileNotFoundException or DirectoryNotFoundException => SystemError.NoSuchFile,
        UnauthorizedAccessException => SystemError.AccessDenied,
        NotSupportedException or ObjectDisposedException => SystemError.BadDescriptor,
        ArgumentException => SystemError.InvalidArgument,

        // On Unix, .NET keeps errno in these.
        IOException { HResult: > 0 } when !OperatingSystem.IsWindows() => (SystemError)exception.HResult,
        IOException { InnerException: Win32Exception cause } when !OperatingSystem.IsWindows() => (SystemError)cause.NativeErrorCode,
        _ => (exception is Win32Exception failure ? failure.NativeErrorCode : exception.HResult ^ WindowsFacility) switch
        {
            2 or 3 or 15 or 53 or 67 or 161 or 206 => SystemError.NoSuchFile,
            4 => SystemError.TooManyFiles,
            5 or 19 or 21 or 32 or 33 => SystemError.AccessDenied,
            145 when OperatingSystem.IsWindows() => WindowsFolderNotEmpty,
            39 or 112 => SystemError.NoSpace,
            80 or 183 => SystemError.FileExists,
            87 or 123 or 131 => SystemError.InvalidArgument,
            109 or 232 => SystemError.BrokenPipe,
            _ => SystemError.InputOutput,
        },
    };
}
