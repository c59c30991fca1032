using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Perilune.Execution;

/// <summary>
/// The sleep of one thread, to within about a millisecond. Windows ends an ordinary wait only on a tick, every 15.6 ms.
/// </summary>
/// <remarks>A high-resolution timer does that without changing the tick, which would affect the whole process.</remarks>
internal sealed partial class WindowsSleep : WaitHandle
{
    private const uint HighResolution = 2, MaySetAndWait = 0x0010_0002;

    private readonly AutoResetEvent _wake = new(initialState: false);

    private WindowsSleep(SafeWaitHandle timer) => SafeWaitHandle = timer;

    /// <summary>Null where there is no such timer: before version 1803 of Windows 10.</summary>
    public static WindowsSleep? Create() =>
        CreateTimer(0, 0, HighResolution, MaySetAndWait) is { IsInvalid: false } timer ? new WindowsSleep(timer) : null;

    /// <summary>Like <see cref="Monitor.Wait(object, int)"/>, with <see cref="Wake"/> as the pulse. It may be woken needlessly.</summary>
    public bool Wait(object monitor, int milliseconds)
    {
        // A negative time is relative.
        bool isSet = SetTimer(SafeWaitHandle, -milliseconds * TimeSpan.TicksPerMillisecond, 0, 0, 0, 0) != 0;
        Monitor.Exit(monitor);
        try
        {
            return isSet ? WaitAny([_wake, this]) == 0 : _wake.WaitOne(milliseconds);
        }
        finally
        {
            Monitor.Enter(monitor);
        }
    }

    public void Wake() => _wake.Set();

    protected override void Dispose(bool explicitDisposing)
    {
        _wake.Dispose();
        base.Dispose(explicitDisposing);
    }

    [LibraryImport("kernel32.dll", EntryPoint = "CreateWaitableTimerExW")]
    private static partial SafeWaitHandle CreateTimer(nint security, nint name, uint flags, uint access);

    [LibraryImport("kernel32.dll", EntryPoint = "SetWaitableTimer")]
    private static partial int SetTimer(SafeWaitHandle timer, in long due, int period, nint routine, nint argument, int resumes);
}
