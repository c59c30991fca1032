using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Net.Sockets;
using Perilune.Runtime;

namespace Perilune.Libraries;

/// <summary>LuaSocket's classes. A socket starts as a master, and connecting or listening decides the rest.</summary>
[Flags]
internal enum SocketRole
{
    Master = 1,
    Client = 2,
    Server = 4,
    Any = Master | Client | Server,
}

/// <summary>A TCP socket as a script holds it.</summary>
/// <remarks>
/// Its handle never blocks. A method tries its work at once, and if the system is not ready, waits for a
/// <see cref="SocketActivity"/> and tries again. Activities belong to the socket and not to a fiber, so they outlast a timeout or a
/// cancellation, and what they bring goes to the next caller. Only the thread running the state touches this object.
/// </remarks>
internal sealed class TcpSocket(SocketLibrary library, IpFamily family) : Userdata(null), IDisposable
{
    private Socket? _handle;
    private Task<OpenedSocket>? _opening;
    private CancellationTokenSource? _cancellation;

    // The connection's operations in .NET, until their outcome is noted.
    private Task? _input;
    private Task? _output;

    /// <summary>A failure that no script has been told of. The system tells of each only once, to whichever operation is first.</summary>
    private SocketError _untold;

    public SocketLibrary Library { get; } = library;

    /// <summary>The family that the script asked for, until the socket has an address.</summary>
    public IpFamily Family { get; private set; } = family;

    public SocketRole Role { get; set; } = SocketRole.Master;

    public bool IsClosed { get; private set; }

    /// <summary>How often the socket has been opened again after a close.</summary>
    public int Generation { get; private set; }

    /// <summary>Whether the connection was reset or lost, so that the end of its input is not the end of what the peer sent.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>In seconds; negative for none.</summary>
    public double BlockTimeout { get; set; } = -1;

    public double TotalTimeout { get; set; } = -1;

    /// <summary>What the script has set. Each new handle gets it too.</summary>
    public SocketSetting[] Settings { get; set; } = [];

    public ReceiveBuffer Received { get; } = new();

    /// <summary>Binding, connecting or accepting.</summary>
    public SocketActivity Opening { get; } = new();

    public SocketActivity Reading { get; } = new();

    public SocketActivity Writing { get; } = new();

    /// <summary>A send that has had to wait, and that others must not interleave with.</summary>
    public SocketActivity SendTurn { get; } = new();

    /// <summary>Where the last attempt to connect went, until <c>connect</c> has told its outcome.</summary>
    public HostAndPort? UnreportedTarget { get; set; }

    /// <summary>Why the last attempt to bind or connect failed.</summary>
    public SocketError Failure { get; private set; }

    /// <summary>The handle of a client that has connected, and is not closed.</summary>
    public Socket? Connection { get; private set; }

    /// <summary>Whether an attempt is under way or its outcome has not been taken.</summary>
    public bool IsOpening => _opening is not null;

    public IPEndPoint? BoundAddress => _handle is { IsBound: true } ? (IPEndPoint?)_handle.LocalEndPoint : null;

    /// <summary>The handle of a socket that is not closed. One with no address yet is made on demand, and replaced later.</summary>
    /// <exception cref="SocketException">The system has no socket to give.</exception>
    public Socket Handle =>
        _handle ??= SocketOpener.Create(Family == IpFamily.Version6 ? AddressFamily.InterNetworkV6 : AddressFamily.InterNetwork, Settings);

    public string ClassName => NameOf(Role);

    /// <summary>Checks that the first argument is a socket in one of some roles, and brings it up to date.</summary>
    public static bool Check(ExternCall call, SocketRole roles, [NotNullWhen(true)] out TcpSocket? socket)
    {
        if (!call[1].Is(out socket))
        {
            call.TypeError(1, NameOf(roles));
            return false;
        }

        if ((socket.Role & roles) == 0)
        {
            call.ArgumentError(1, $"{NameOf(roles)} expected, got {socket.ClassName}");
            return false;
        }

        socket.Settle();
        return true;
    }

    /// <summary>Makes a closed socket usable again. It keeps its timeouts, and nothing of its last connection.</summary>
    public void Reopen()
    {
        if (IsClosed)
        {
            (IsClosed, Settings, UnreportedTarget) = (false, [], null);
            Generation++;
            Received.Drop(Received.Count);
            Library.Remember(this);
        }
    }

    public void BeginBind(HostAndPort local)
    {
        DropHandle();
        Begin(SocketOpener.Bind(local, Family, Settings, (_cancellation = new()).Token));
    }

    /// <summary>Gives up any earlier attempt. A bound master keeps its address, though not its handle.</summary>
    public void BeginConnect(HostAndPort remote, HostAndPort? local)
    {
        local ??= BoundAddress is { } bound ? new HostAndPort(bound.Address.ToString(), bound.Port) : null;
        DropHandle();
        (Role, UnreportedTarget) = (SocketRole.Client, remote);
        Begin(SocketOpener.Connect(remote, local, Family, Settings, (_cancellation = new()).Token));
    }

    public void BeginAccept() => Begin(SocketOpener.Accept(Handle));

    /// <summary>The outcome of the attempt, once, if it has ended.</summary>
    public OpenedSocket? TakeOpened()
    {
        if (_opening is not { IsCompleted: true } ended)
        {
            return null;
        }

        _opening = null;
        return ended.Result;
    }

    /// <summary>Takes over what has ended in .NET: a failure, or the handle that an attempt to bind or connect has brought.</summary>
    public void Settle()
    {
        NoteOutcome(ref _input);
        NoteOutcome(ref _output);
        if (Role == SocketRole.Server || TakeOpened() is not { } opened)
        {
            return;
        }

        Failure = opened.Error;
        _untold = Role == SocketRole.Client ? Failure : SocketError.Success;
        if (opened.Handle is { } handle)
        {
            Adopt(handle);
        }
    }

    public void Adopt(Socket handle)
    {
        _handle?.Dispose();
        _handle = handle;
        Connection = Role == SocketRole.Client ? handle : null;
        Family = handle.AddressFamily == AddressFamily.InterNetworkV6 ? IpFamily.Version6 : IpFamily.Version4;

        // Some may have been set while the attempt was under way.
        SocketOptions.ApplyAll(handle, Settings);
    }

    /// <summary>Has <see cref="Reading"/> end when there is something to receive. A receive of no bytes can lose none.</summary>
    public SocketActivity WatchForInput()
    {
        if (!Reading.IsUnderWay)
        {
            NoteOutcome(ref _input);
            Reading.Begin(_input = Connection!.ReceiveAsync(Memory<byte>.Empty, SocketFlags.None).AsTask());
        }

        return Reading;
    }

    public void BeginWrite(Task write)
    {
        NoteOutcome(ref _output);
        Writing.Begin(_output = write);
    }

    /// <summary>
    /// At the end of the input: an operation that is about to end, and that may have been the one to learn of a reset. After a null,
    /// <see cref="IsBroken"/> is final.
    /// </summary>
    public SocketActivity? FindWitness()
    {
        Settle();

        // A reset makes a socket writable. One that is still full has only been shut down by its peer.
        return _input is not null ? Reading
            : _output is not null && SocketSelection.Poll(Connection!, SelectMode.SelectWrite) ? Writing
            : null;
    }

    /// <summary>Keeps what the outcome of an operation on the connection says about it.</summary>
    public void Note(SocketError error)
    {
        if (error is not (SocketError.Success or SocketError.WouldBlock or SocketError.Shutdown or SocketError.OperationAborted))
        {
            (IsBroken, _untold) = (true, error);
        }
    }

    /// <summary>The failure that no script has been told of, once; otherwise the one given.</summary>
    public SocketError TakeError(SocketError otherwise)
    {
        if (_untold == SocketError.Success)
        {
            return otherwise;
        }

        (SocketError error, _untold, UnreportedTarget) = (_untold, SocketError.Success, null);
        return error;
    }

    /// <summary>Closes the socket. That ends its activities, which wakes whoever waits for them.</summary>
    public void Dispose()
    {
        IsClosed = true;
        Library.Forget(this);
        DropHandle();
    }

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(Library);
        tracer.Charge(Received.Capacity);
    }

    private static string NameOf(SocketRole role) => role switch
    {
        SocketRole.Master => "tcp{master}",
        SocketRole.Client => "tcp{client}",
        SocketRole.Server => "tcp{server}",
        _ => "tcp{any}",
    };

    private void NoteOutcome(ref Task? operation)
    {
        if (operation is { IsCompleted: true })
        {
            Note(operation.Exception?.InnerException is SocketException failure ? failure.SocketErrorCode : SocketError.Success);
            operation = null;
        }
    }

    private void Begin(Task<OpenedSocket> attempt)
    {
        Failure = SocketError.Success;
        Opening.Begin(_opening = attempt);
        Settle();
    }

    private void DropHandle()
    {
        _cancellation?.Cancel();
        _opening?.ContinueWith(static ended => ended.Result.Handle?.Dispose(), default, TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default);

        // .NET resets a connection that is disposed with an operation pending, and so drops what is still on its way out,
        // unless the sending side has been shut down.
        if (Connection is not null && (Reading.IsUnderWay || Writing.IsUnderWay) && !SocketOptions.ResetsOnClose(Settings))
        {
            SocketErrors.Attempt(() => Connection.Shutdown(SocketShutdown.Send));
        }

        _handle?.Dispose();
        (_handle, Connection, _opening, _cancellation) = (null, null, null, null);
        (_input, _output, _untold, IsBroken) = (null, null, SocketError.Success, false);
    }
}
