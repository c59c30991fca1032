using System.Diagnostics;
using System.Runtime.InteropServices;

namespace System;

/// <summary>The part of <c>Environment.CpuUsage</c> that the engine reads.</summary>
internal readonly partial record struct ProcessorUsage(TimeSpan TotalTime)
{
    public static ProcessorUsage Measure()
    {
        // On Linux, Process parses a file for this, and counts in hundredths of a second.
        if (OperatingSystem.IsLinux() && Environment.Is64BitProcess)
        {
            return new(TimeSpan.FromTicks(Microseconds() * TimeSpan.TicksPerMicrosecond));
        }

        using var process = Process.GetCurrentProcess();
        return new(process.TotalProcessorTime);
    }

    [LibraryImport("libc", EntryPoint = "clock")]
    private static partial long Microseconds();
}
