using Perilune.Execution;
using Perilune.Runtime;

namespace Perilune.Hosting;

/// <summary>Something that the host awaits, and that needs the scheduler to run.</summary>
internal interface IOutstanding
{
    /// <summary>Where the host was when it asked, and so where scripts should go on: a user interface's thread, for example.</summary>
    object Home { get; }

    /// <summary>When its time is up, as a timestamp.</summary>
    long Deadline { get; }

    void Fail(Exception exception);
}

/// <summary>The host's wait for every fiber. No single fiber completes it, so the pump asks after each run.</summary>
internal interface IWaitForAll : IOutstanding
{
    void Check();
}

/// <summary>Lends the scheduler a thread whenever it has work, for as long as the host awaits something.</summary>
internal sealed class Pump(VirtualMachine machine, Gate gate)
{
    // Then the thread is given back, so that fibers which keep yielding do not hold it for ever.
    private const int TurnsPerRun = 1024;

    private readonly Scheduler _scheduler = machine.Scheduler;
    private LinkedList<IOutstanding>? _outstanding;
    private List<IWaitForAll>? _waitsForAll;
    private Func<bool>? _shouldStop;
    private List<Venue>? _venues;
    private Mover? _mover;
    private volatile IOutstanding? _newest;

    /// <summary>Where mail is opened: at the home of all that is outstanding, or on the pool if there are several.</summary>
    private volatile Venue? _postOffice;
    private int _turns;

    public bool IsNeeded => _newest is not null;

    /// <summary>Whether only time slices run the fibers.</summary>
    public bool IsOff { get; set; }

    /// <summary>How many runs in a row have used up their time or their turns.</summary>
    public int BusyRuns { get; private set; }

    /// <summary>The soonest deadline, which is that of the oldest call.</summary>
    public long Deadline => _outstanding?.First?.Value.Deadline ?? long.MaxValue;

    /// <summary>The deadline of a call that starts now.</summary>
    public long NextDeadline => machine.Limiter?.NextDeadline ?? long.MaxValue;

    /// <summary>Those of the outstanding waits that are for all fibers.</summary>
    public List<IWaitForAll> WaitsForAll => _waitsForAll ??= [];

    public LinkedListNode<IOutstanding> Add(IOutstanding outstanding)
    {
        _scheduler.Mailbox.Posted ??= Request;
        bool isAlike = !IsNeeded || _postOffice?.Home == outstanding.Home;
        _postOffice = IsOff ? null : VenueOf(isAlike ? outstanding.Home : Homes.Pool);
        _newest = outstanding;
        return (_outstanding ??= new()).AddLast(outstanding);
    }

    public void Remove(LinkedListNode<IOutstanding> node)
    {
        node.List?.Remove(node);
        _newest = _outstanding!.Last?.Value;
        if (_newest is { } newest)
        {
            machine.Limiter?.Deadline = Deadline;
            _scheduler.Homes.Fallback = newest.Home;
        }
        else
        {
            BusyRuns = 0;
        }
    }

    public void FailAll(Exception exception)
    {
        while (_newest is { } outstanding)
        {
            outstanding.Fail(exception);
        }
    }

    /// <summary>False if the pump has work now. Otherwise mail arrives when it has.</summary>
    public bool TryRest() =>
        _scheduler.TryRest() && !(_waitsForAll is { Count: > 0 } && (_scheduler.Live.Count == 0 || _scheduler.IsDeadlocked));

    /// <summary>Gives a call its first turn, on its caller's thread.</summary>
    /// <remarks>
    /// A script that needs a time limit is not trusted with a thread of the pool either. Its host cannot count on that thread anyway, since
    /// the script may wait whenever it likes.
    /// </remarks>
    public void Start(Fiber root, int arguments, FiberScope scope, object home)
    {
        Quantum? quantum = home == Homes.Pool && machine.Limiter is { LimitsTime: true } && Thread.CurrentThread.IsThreadPoolThread
            ? _scheduler.Quantum
            : null;
        quantum?.Begin(isCallersThread: true);
        try
        {
            _scheduler.Start(root, arguments, scope, home);
        }
        finally
        {
            quantum?.End();
        }

        if (_scheduler.Preempted is null)
        {
            Drain();
        }
    }

    /// <summary>Lets the host functions that were cancelled with the last call clean up, since the pump will not run again.</summary>
    private void Drain()
    {
        if (!IsNeeded && _scheduler.Mailbox.HasMail)
        {
            _scheduler.Mailbox.Deliver();
        }
    }

    /// <summary>As a thread leaves the state: the venues that have work waiting, to be requested once the gate is open.</summary>
    public Venue[]? TakeStock()
    {
        if (_venues is null || !_scheduler.Homes.HasWaiting)
        {
            return null;
        }

        _scheduler.Homes.AbandonOrphans();
        return IsNeeded && _scheduler.Homes.HasWaiting ? Array.ConvertAll(_scheduler.Homes.Wanted, VenueOf) : null;
    }

    /// <summary>Has the pump run soon, if it is needed. Any thread may call it.</summary>
    public void Request()
    {
        if (IsNeeded)
        {
            _postOffice?.Request();
        }
    }

    /// <summary>Has the turn of the preempted fiber go on in another thread. The gate stays shut meanwhile.</summary>
    public void Move() => BusyLane.Shared.Add(_mover ??= new Mover(this), BusyRuns);

    /// <summary>Runs a time slice on the host's own thread.</summary>
    public void RunSlice(TimeSpan length)
    {
        if (_venues is not null)
        {
            _scheduler.Homes.TakeUpAll();
        }

        _scheduler.Slices.Run(length);
        if (IsNeeded)
        {
            ReleaseDeferred();
            CheckWaits();
        }
    }

    /// <summary>What the host awaits must not depend on another slice, unless it has said that only slices run fibers.</summary>
    public void ReleaseDeferred()
    {
        if (!IsOff)
        {
            _scheduler.ReleaseDeferred(onlyAwaited: _waitsForAll is not { Count: > 0 });
        }
    }

    /// <summary>Runs the fibers of a home on this thread, which belongs to it, unless another is inside.</summary>
    public void RunAt(object home, bool isMoving)
    {
        try
        {
            Gate.Pass pass = isMoving ? gate.TakeOver() : default;
            if (isMoving || gate.TryEnterToPump(out pass))
            {
                using (pass)
                {
                    Run(home);
                }
            }
        }
        catch (Exception)
        {
            // Only the host's own stream or event handler can throw on the way out, and no call is left to fail with that.
        }
    }

    private void Run(object home)
    {
        try
        {
            RunFibers(home);
            if (_scheduler.Preempted is null)
            {
                CheckWaits();
                Drain();
            }
        }
        catch (Exception exception)
        {
            // This thread is nobody's: an exception that left it would end the process.
            FailAll(exception);
        }
    }

    private void RunFibers(object home)
    {
        Homes homes = _scheduler.Homes;
        Quantum quantum = _scheduler.Quantum;
        (_turns, homes.Fallback) = (0, _newest?.Home ?? Homes.Pool);
        homes.Arrive(home);
        if (home == Homes.Pool)
        {
            quantum.Begin(isCallersThread: false);
        }

        try
        {
            _scheduler.RunReady(_shouldStop ??= () => !IsNeeded || gate.IsWanted || ++_turns > TurnsPerRun);
            BusyRuns = IsNeeded && (quantum.IsOver || _turns > TurnsPerRun) ? Math.Min(BusyRuns, int.MaxValue - 1) + 1 : 0;
        }
        finally
        {
            quantum.End();
            homes.Leave();
        }
    }

    private void CheckWaits()
    {
        for (int i = (_waitsForAll?.Count ?? 0) - 1; i >= 0; i--)
        {
            _waitsForAll![i].Check();
        }
    }

    /// <summary>A home has one venue for as long as a run is on its way to it, so that it is not asked twice.</summary>
    private Venue VenueOf(object home)
    {
        _venues ??= [];
        for (int i = _venues.Count - 1; i >= 0; i--)
        {
            if (_venues[i].Home == home)
            {
                return _venues[i];
            }

            if (!_venues[i].IsRequested && _venues[i] != _postOffice)
            {
                _venues.RemoveAt(i);
            }
        }

        _venues.Add(new Venue(this, home));
        return _venues[^1];
    }

    private sealed class Mover(Pump pump) : IThreadPoolWorkItem
    {
        public void Execute() => pump.RunAt(Homes.Pool, isMoving: true);
    }
}
