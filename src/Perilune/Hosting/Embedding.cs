using Perilune.Execution;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>All that lies behind a <see cref="LuaState"/>. Externs find it through their machine.</summary>
internal sealed class Embedding
{
    private readonly OutputBuffer? _output;
    private readonly Metrics? _metrics;
    private HostTypes? _types;
    private HashSet<AsyncSequence>? _openSequences;

    public Embedding(LuaState state, LuaOptions options)
    {
        State = state;
        Machine = new VirtualMachine(new JitOptions(SettingOf(options.Jit))) { Embedding = this, MaxStackSize = options.StackLimit };
        Machine.Scheduler.MaxFibers = options.FiberLimit ?? int.MaxValue;
        if (options.TimeLimit is not null || options.MemoryLimit is not null)
        {
            Machine.SetLimits(options.TimeLimit, options.MemoryLimit);
        }

        Host = StandardLibraries.Open(Machine, EnvironmentOf(options), (Capabilities)(options.Permissions & LuaPermissions.All));
        _output = Host.Files.Output.Output;
        Handles = new Handles(this);
        Gate = new Gate(this);
        Pump = new Pump(this);
        Machine.Scheduler.Failures.Report = ReportFailure;
        Machine.Heap.Roots.Add(Trace);
        _metrics = options.HasMeter ? Metrics.Of(options) : null;
        _metrics?.Add(Machine);
    }

    public event EventHandler<LuaException>? FiberFailed;

    public LuaState State { get; }

    public VirtualMachine Machine { get; }

    public HostAccess Host { get; }

    public Handles Handles { get; }

    public Gate Gate { get; }

    public Pump Pump { get; }

    /// <summary>Kept so that a host function whose task is complete at once allocates nothing.</summary>
    public FiberContext? LatestContext { get; set; }

    public HostTypes Types => _types ??= new HostTypes(Machine);

    /// <summary>The asynchronous enumerations that have begun and are not disposed.</summary>
    public HashSet<AsyncSequence> OpenSequences => _openSequences ??= [];

    /// <summary>Whether scripts have written part of a line that the host's stream has not got yet.</summary>
    public bool HasBufferedOutput => _output is { IsEmpty: false };

    public static Embedding Of(GlobalState state) => (Embedding)((VirtualMachine)state).Embedding!;

    public void FlushOutput() => _output?.Flush();

    /// <summary>The exception for the limit that the state is over; null if there is none.</summary>
    public LuaLimitException? LimitError() =>
        Machine.Limiter is { IsExceeded: true } limiter ? new LuaLimitException(limiter.Breach) : null;

    /// <summary>
    /// The host is leaving the state. This recovers from a limit, and keeps the clock running only for calls that are outstanding.
    /// </summary>
    public void SettleLimits()
    {
        if (Machine.Limiter is not { } limiter)
        {
            return;
        }

        if (LimitError() is { } error)
        {
            Pump.FailAll(error);
            limiter.Recover();
        }

        limiter.Deadline = Pump.Deadline;
    }

    /// <summary>Frees the state. The caller holds the gate, and no Lua code is running.</summary>
    public void Close()
    {
        try
        {
            SettleLimits();
            Machine.Scheduler.Dispose();
            if (Pump.IsNeeded)
            {
                Pump.FailAll(new ObjectDisposedException(nameof(LuaState)));
            }

            SettleLimits();
            Machine.Scheduler.Failures.ReportAll();
            RunFinalizers();
            foreach (AsyncSequence sequence in _openSequences?.ToArray() ?? [])
            {
                sequence.Abandon();
            }
        }
        finally
        {
            _metrics?.Retire(Machine.Counters);
            _types?.Clear();
            Handles.Dispose();
            Machine.Tiers.Close();
            Machine.Limiter?.Close();
            Host.Dispose();
        }
    }

    private static JitSetting SettingOf(LuaJitMode mode) => mode switch
    {
        LuaJitMode.Auto => JitSetting.Auto,
        LuaJitMode.Off => JitSetting.Off,
        LuaJitMode.Baseline => JitSetting.Baseline,
        LuaJitMode.Optimizing => JitSetting.Optimizing,
        LuaJitMode.Stress => JitSetting.Stress,
        _ => throw new ArgumentOutOfRangeException(nameof(mode), mode, "There is no such JIT mode."),
    };

    private static HostEnvironment EnvironmentOf(LuaOptions options) => new()
    {
        Input = options.Input ?? StandardStreams.Input,
        Output = options.Output ?? StandardStreams.Output,
        Error = options.Error ?? StandardStreams.Error,
        IsOutputInteractive = true,
        ModuleLoader = options.ModuleLoader is { } loader ? name => loader(name)?.Prototype : null,
        Time = options.TimeProvider,
    };

    private void Trace(ITracer tracer)
    {
        Handles.Trace(tracer);
        _types?.Trace(tracer);
    }

    private void RunFinalizers()
    {
        Machine.Heap.Close();
        if (!Machine.IsStopped && Machine.Heap.Finalizers.BeginClosing())
        {
            Machine.SynchronousCalls.Run(Machine.SynchronousCalls.Prepare(Finalizers.Runner, 0), 0);
        }
    }

    private void ReportFailure(ScheduledFiber fiber)
    {
        if (FiberFailed is { } handlers)
        {
            handlers(State, ErrorReports.Of(this, fiber.Root, fiber.FailedFrames!));
        }
        else
        {
            Host.Files.WriteError(LuaString.From(UnjoinedFailures.Describe(Machine, fiber) + "\n").Span);
        }
    }

    /// <summary>Opened once for the process, and only if some state uses one.</summary>
    private static class StandardStreams
    {
        public static readonly Stream Input = Console.OpenStandardInput();
        public static readonly Stream Output = Console.OpenStandardOutput();
        public static readonly Stream Error = Console.OpenStandardError();
    }
}
