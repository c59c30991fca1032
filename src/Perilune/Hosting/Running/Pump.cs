using Perilune.Execution;

namespace Perilune.Hosting;

/// <summary>Something that the host awaits, and that needs the scheduler to run.</summary>
internal interface IOutstanding
{
    /// <summary>Where the host was when it asked, and so where scripts should go on: a user interface's thread, for example.</summary>
    SynchronizationContext? Context { get; }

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
    private WorkItem? _workItem;
    private volatile IOutstanding? _newest;
    private int _isRequested;
    private int _turns;

    public bool IsNeeded => _newest is not null;

    /// <summary>The soonest deadline, which is that of the oldest call.</summary>
    public long Deadline => _outstanding?.First?.Value.Deadline ?? long.MaxValue;

    /// <summary>The deadline of a call that starts now.</summary>
    public long NextDeadline => machine.Limiter?.NextDeadline ?? long.MaxValue;

    public static SynchronizationContext? HostContext =>
        SynchronizationContext.Current is { } context and not FiberContext ? context : null;

    /// <summary>Those of the outstanding waits that are for all fibers.</summary>
    public List<IWaitForAll> WaitsForAll => _waitsForAll ??= [];

    public LinkedListNode<IOutstanding> Add(IOutstanding outstanding)
    {
        _scheduler.Mailbox.Posted ??= Request;
        _newest = outstanding;
        return (_outstanding ??= new()).AddLast(outstanding);
    }

    public void Remove(LinkedListNode<IOutstanding> node)
    {
        node.List?.Remove(node);
        _newest = _outstanding!.Last?.Value;
        if (IsNeeded)
        {
            machine.Limiter?.Deadline = Deadline;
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

    /// <summary>Lets the host functions that were cancelled with the last call clean up, since the pump will not run again.</summary>
    public void Drain()
    {
        if (!IsNeeded && _scheduler.Mailbox.HasMail)
        {
            _scheduler.Mailbox.Deliver();
        }
    }

    /// <summary>Has the pump run soon, if it is needed. Any thread may call it.</summary>
    public void Request()
    {
        if (_newest is not { } newest || Interlocked.Exchange(ref _isRequested, 1) != 0)
        {
            return;
        }

        if (newest.Context is { } context)
        {
            context.Post(static pump => ((Pump)pump!).Execute(), this);
        }
        else
        {
            ThreadPool.UnsafeQueueUserWorkItem(_workItem ??= new WorkItem(this), preferLocal: false);
        }
    }

    private void Execute()
    {
        Interlocked.Exchange(ref _isRequested, 0);
        try
        {
            if (gate.TryEnterToPump(out Gate.Pass pass))
            {
                using (pass)
                {
                    Run();
                }
            }
        }
        catch (Exception)
        {
            // Only the host's own stream or event handler can throw on the way out, and no call is left to fail with that.
        }
    }

    private void Run()
    {
        try
        {
            _turns = 0;
            _scheduler.RunReady(_shouldStop ??= () => !IsNeeded || gate.IsWanted || ++_turns > TurnsPerRun);
            for (int i = (_waitsForAll?.Count ?? 0) - 1; i >= 0; i--)
            {
                _waitsForAll![i].Check();
            }

            Drain();
        }
        catch (Exception exception)
        {
            // This thread is nobody's: an exception that left it would end the process.
            FailAll(exception);
        }
    }

    /// <summary>A type of its own, so that a process that never waits does not load the thread pool's assembly.</summary>
    private sealed class WorkItem(Pump pump) : IThreadPoolWorkItem
    {
        public void Execute() => pump.Execute();
    }
}
