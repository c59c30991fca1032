using Perilune.Execution;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>
/// All that lies behind a <see cref="LuaState"/>, and the one place where a state is made, recovers from a limit and is closed.
/// Externs find it through their machine.
/// </summary>
internal sealed class Embedding : IMachineOwner, ILifecycle
{
    private readonly OutputBuffer? _output;
    private readonly Metrics? _metrics;
    private HostTypes? _types;
    private HashSet<AsyncSequence>? _openSequences;

    public Embedding(LuaState state, StateSetup setup)
    {
        ObjectLayouts.Demand();
        State = state;
        Machine = new VirtualMachine(setup.Jit, this);
        if (setup.Limits is { } limits)
        {
            Restrict(limits);
        }

        Host = StandardLibraries.Open(Machine, setup.Environment, setup.Capabilities);
        _output = Host.Files.Output.Output;
        Handles = new Handles(this);
        Gate = new Gate(Machine, _output, this);
        Pump.IsOff = setup.RunsOnlyInSlices;
        _metrics = setup.Metrics;
        _metrics?.Add(Machine);
    }

    public event EventHandler<LuaException>? FiberFailed;

    public LuaState State { get; }

    public VirtualMachine Machine { get; }

    public HostAccess Host { get; }

    public Handles Handles { get; }

    public Gate Gate { get; }

    public Pump Pump => Gate.Pump;

    public HostTypes Types => _types ??= new HostTypes(Machine);

    /// <summary>The asynchronous enumerations that have begun and are not disposed.</summary>
    public HashSet<AsyncSequence> OpenSequences => _openSequences ??= [];

    /// <summary>Whether closing only frees the state, and neither runs finalizers nor reports failures.</summary>
    public bool IsAbandoned { get; set; }

    public static Embedding Of(GlobalState state) => (Embedding)((VirtualMachine)state).Owner;

    public void FlushOutput() => _output?.Flush();

    public ObjectDisposedException ClosedError() => new(typeof(LuaState).FullName);

    /// <summary>The exception for the limit that the state is over; null if there is none.</summary>
    public LuaLimitException? LimitError() =>
        Machine.Limiter is { IsExceeded: true } limiter ? new LuaLimitException(limiter.Breach) : null;

    /// <summary>If the state is over a limit, ends all its fibers and calls, makes it usable again, and gives the report.</summary>
    public Breach? Recover()
    {
        if (Machine.Limiter is not { IsExceeded: true } limiter)
        {
            return null;
        }

        Breach breach = limiter.Breach;
        Pump.FailAll(new LuaLimitException(breach));
        limiter.Recover();
        return breach;
    }

    /// <summary>
    /// The host is leaving the state. This recovers from a limit, and keeps the clock running only for calls that are outstanding.
    /// </summary>
    public void SettleLimits()
    {
        if (Machine.Limiter is { } limiter)
        {
            Recover();
            limiter.Deadline = Pump.Deadline;
        }
    }

    /// <summary>
    /// Drops the fibers and ends the heap passes. Like <see cref="RunFinalizers"/>, it is a step of <see cref="Close"/> that may be
    /// taken earlier, and again.
    /// </summary>
    public void BeginClosing()
    {
        Machine.Scheduler.AbandonAll();
        Machine.Heap.Close();
    }

    /// <summary>Has every finalizer that is left run.</summary>
    /// <param name="call">Calls a function without arguments. It decides whether finalizers can wait.</param>
    public void RunFinalizers(Action<Embedding, Extern> call)
    {
        if (!Machine.IsStopped && Machine.Heap.Finalizers.BeginClosing())
        {
            call(this, Finalizers.Runner);
        }
    }

    /// <summary>Frees the state. The caller holds the gate, and no Lua code is running.</summary>
    public void Close()
    {
        try
        {
            SettleLimits();
            BeginClosing();
            Machine.Scheduler.Dispose();
            if (Pump.IsNeeded)
            {
                Pump.FailAll(new ObjectDisposedException(nameof(LuaState)));
            }

            SettleLimits();
            if (!IsAbandoned)
            {
                Machine.Scheduler.Failures.ReportAll();
                RunFinalizers(static (embedding, runner) =>
                    embedding.Machine.SynchronousCalls.Run(embedding.Machine.SynchronousCalls.Prepare(runner, 0), 0));
            }

            if (_openSequences is not null)
            {
                AbandonSequences(_openSequences);
            }
        }
        finally
        {
            _metrics?.Retire(Machine.Counters);
            _types?.Dispose();
            Handles.Dispose();
            Machine.Tiers.Close();
            Machine.Limiter?.Close();
            Host.Dispose();
        }
    }

    void IMachineOwner.Trace(ITracer tracer)
    {
        Handles.Trace(tracer);
        _types?.Trace(tracer);
    }

    void IMachineOwner.TraceWeakly(ITracer tracer) => _types?.TraceObjects(tracer);

    bool IMachineOwner.TryLetGo() => Handles.TryDropUnused();

    void IMachineOwner.ReportFailure(ScheduledFiber fiber)
    {
        if (FiberFailed is { } handlers)
        {
            handlers(State, ErrorReports.Of(this, fiber.Root, fiber.FailedFrames!));
        }
        else
        {
            string error = Machine.SynchronousCalls.Describe(fiber.Root.Error!.Value);
            string traceback = Traceback.Of(Machine, fiber.FailedFrames!, 0);
            Host.Files.WriteError(LuaString.From($"error in a fiber that nobody joined: {error}\n{traceback}\n").Span);
        }
    }

    /// <summary>A method of its own, so that closing any other state does not load LINQ.</summary>
    private static void AbandonSequences(HashSet<AsyncSequence> sequences)
    {
        foreach (AsyncSequence sequence in sequences.ToArray())
        {
            sequence.Abandon();
        }
    }

    /// <summary>A method of its own, so that the command does not load its types when it has no limits.</summary>
    private void Restrict(StateLimits limits)
    {
        (Machine.MaxStackSize, Machine.Scheduler.MaxFibers) = (limits.StackSlots, limits.Fibers ?? int.MaxValue);
        if (limits.Time is not null || limits.Memory is not null)
        {
            Machine.SetLimits(limits.Time, limits.Memory);
        }
    }
}
