using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>One run of a socket function that may wait several times within one timeout.</summary>
/// <remarks>The two slots after the arguments keep the time of the first wait, and the function's own state.</remarks>
internal readonly struct SocketCall
{
    private const int Resumed = 1;

    private readonly ExternCall _call;
    private readonly bool _hasTimedOut;

    /// <summary>Collects the wait, if this run is its replay.</summary>
    public SocketCall(ExternCall call)
    {
        _call = call;
        if (call.Collect(out SocketWait? wait))
        {
            wait.Withdraw();
            _hasTimedOut = wait.TimedOut;
        }
    }

    public bool IsFirstRun => _call.Step != Resumed;

    /// <summary>What the last run passed when it waited.</summary>
    public object? State => IsFirstRun ? null : _call.Slot(_call.Count + 2).Reference;

    private TimeProvider Clock => _call.Machine.Scheduler.Clock;

    /// <summary>The seconds that are left of a limit on the whole call. A negative limit is none.</summary>
    public double TimeLeft(double limit) =>
        limit < 0 ? double.PositiveInfinity
        : IsFirstRun ? limit
        : limit - ((double)(Clock.GetTimestamp() - _call.Slot(_call.Count + 1).Integer) / Clock.TimestampFrequency);

    /// <summary>How long the next wait may take. As in LuaSocket, a block timeout by itself limits the whole call.</summary>
    public double TimeLeft(TcpSocket socket) =>
        _hasTimedOut ? 0
        : socket.TotalTimeout < 0 ? TimeLeft(socket.BlockTimeout)
        : Math.Min(TimeLeft(socket.TotalTimeout), socket.BlockTimeout < 0 ? double.PositiveInfinity : socket.BlockTimeout);

    public JitResult Wait(SocketActivity activity, double seconds, LuaObject? state = null) =>
        Wait(new SocketWait([activity]) { Timeout = seconds }, state);

    public JitResult Wait(SocketWait wait, LuaObject? state)
    {
        wait.Enlist();
        return _call.Wait(wait, Resumed, Keep(state));
    }

    /// <summary>Lets an interrupt be served while the peer keeps the call busy.</summary>
    public JitResult Pause() => _call.Pause(Resumed, Keep(null));

    private int Keep(LuaObject? state)
    {
        if (IsFirstRun)
        {
            _call.Slot(_call.Count + 1) = Clock.GetTimestamp();
        }

        _call.Slot(_call.Count + 2) = state;
        return _call.Count + 3;
    }
}
