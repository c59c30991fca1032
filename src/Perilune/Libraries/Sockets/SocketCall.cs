using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>One run of a socket function that may wait several times within one timeout.</summary>
/// <remarks>The three slots after the arguments keep when the limit began, the function's state and the socket's generation.</remarks>
internal readonly struct SocketCall
{
    private const int Resumed = 1;

    /// <summary>A first run whose time went on preparing still waits, so that other fibers get their turn.</summary>
    private const double ShortestWait = 1e-6;

    private readonly ExternCall _call;
    private readonly long? _began;
    private readonly bool _hasTimedOut;

    /// <summary>Collects the wait, if this run is its replay. A limit counts from the first wait, or from a time that is given.</summary>
    public SocketCall(ExternCall call, long? began = null)
    {
        (_call, _began) = (call, began);
        if (call.Collect(out SocketWait? wait))
        {
            wait.Withdraw();
            _hasTimedOut = wait.TimedOut;
        }
    }

    public bool IsFirstRun => _call.Step != Resumed;

    /// <summary>What the last run passed when it waited.</summary>
    public object? State => IsFirstRun ? null : _call.Slot(_call.Count + 2).Reference;

    /// <summary>Whether the method's socket was closed during a wait, and has been opened again for another connection.</summary>
    public bool IsOutdated => !IsFirstRun && _call.Slot(_call.Count + 3).Integer != Generation;

    private long Generation => _call[1].Is(out TcpSocket? socket) ? socket.Generation : 0;

    private TimeProvider Clock => _call.Machine.Scheduler.Clock;

    /// <summary>The seconds that are left of a limit on the whole call. A negative limit is none.</summary>
    public double TimeLeft(double limit) =>
        limit < 0 ? double.PositiveInfinity
        : !IsFirstRun ? limit - SecondsSince(_call.Slot(_call.Count + 1).Integer)
        : limit > 0 && _began is { } began ? Math.Max(limit - SecondsSince(began), ShortestWait)
        : limit;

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

    private double SecondsSince(long timestamp) => (double)(Clock.GetTimestamp() - timestamp) / Clock.TimestampFrequency;

    private int Keep(LuaObject? state)
    {
        if (IsFirstRun)
        {
            _call.Slot(_call.Count + 1) = _began ?? Clock.GetTimestamp();
            _call.Slot(_call.Count + 3) = Generation;
        }

        _call.Slot(_call.Count + 2) = state;
        return _call.Count + 4;
    }
}
