using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Perilune.Cli;

/// <summary>Has Linux back .NET's heap with pages of 2 MB. In a virtual machine, faults on small pages can take a third of a run.</summary>
/// <remarks>
/// Advice alone does nothing: .NET opens its reserved range 64 KB at a time, and Linux uses a huge page only where all of it is open.
/// So this opens the range ahead of the collector. That only adds permissions, and an untouched page is still zero and takes no memory.
/// </remarks>
internal static partial class HugePages
{
    private const long PageSize = 2 << 20;
    private const long Margin = 256 << 20;

    /// <summary>Only the collector reserves so much. Under a tight memory limit it reserves less, and is left alone.</summary>
    private const long LeastReservation = 4L << 30;

    private const int ReadAndWrite = 3, AdviseHugePages = 14, AdviseDump = 17;

    private static bool _isStarted;
    private static long _start;
    private static long _end;

    /// <summary>Starts on a thread of its own, once. A script that is too short to be compiled should not pay for it.</summary>
    public static void Start()
    {
        if (!_isStarted && OperatingSystem.IsLinux() && Environment.Is64BitProcess)
        {
            _isStarted = true;
            new Thread(FindHeap) { IsBackground = true }.UnsafeStart();
        }
    }

    /// <summary>Opens the range again, because the heap grows, and the collector closes what it frees.</summary>
    public static void Renew()
    {
        if (Volatile.Read(ref _end) is > 0 and long end)
        {
            Open(_start, end);
        }
    }

    private static void FindHeap()
    {
        object young = new();
        _start = ((long)Unsafe.As<object, nint>(ref young) + PageSize) & -PageSize;
        try
        {
            if (!File.ReadAllText("/sys/kernel/mm/transparent_hugepage/enabled").Contains("[never]", StringComparison.Ordinal))
            {
                Volatile.Write(ref _end, EndOfReservation(File.ReadLines("/proc/self/maps"), _start));
                Renew();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Small pages will do.
        }
    }

    /// <summary>The end of the reservation that anonymous mappings lead to from an address, with no gap; otherwise 0.</summary>
    private static long EndOfReservation(IEnumerable<string> mappings, long address)
    {
        long reached = address;
        foreach (string mapping in mappings)
        {
            string[] fields = mapping.Split([' ', '-'], 3);
            long from = long.Parse(fields[0], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            long to = long.Parse(fields[1], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            if (to <= reached)
            {
                continue;
            }

            if (from > reached || !mapping.TrimEnd().EndsWith(" 00:00 0", StringComparison.Ordinal))
            {
                break;
            }

            if (to - from >= LeastReservation && fields[2].StartsWith("---p", StringComparison.Ordinal))
            {
                return to;
            }

            reached = to;
        }

        return 0;
    }

    private static void Open(long start, long end)
    {
        nint length = (nint)(Math.Min(end - start, Margin + (2 * GC.GetTotalMemory(forceFullCollection: false))) & -PageSize);

        // The collector marks what it opens to be dumped, and a huge page cannot span two ranges whose marks differ.
        if (length > 0 && Advise((nint)start, length, AdviseHugePages) == 0 && Advise((nint)start, length, AdviseDump) == 0)
        {
            _ = Protect((nint)start, length, ReadAndWrite);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nint length, int advice);

    [LibraryImport("libc", EntryPoint = "mprotect")]
    private static partial int Protect(nint address, nint length, int protection);
}
