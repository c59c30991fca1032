using Perilune.Execution;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>
/// Runs a whole program in a <see cref="LuaState"/>, as the command does. It blocks its thread until each chunk has ended, and an
/// error comes with a traceback.
/// </summary>
internal sealed class ProgramRunner : IDisposable
{
    private readonly Embedding _embedding;

    /// <summary>The fiber of the latest call.</summary>
    private Fiber? _main;
    private LuaString? _lastBreach;

    /// <summary>The failed fibers that an earlier <see cref="Finish"/> has answered for.</summary>
    private long _knownFailures;

    public ProgramRunner(JitOptions jit, HostEnvironment environment, Capabilities capabilities = Capabilities.All,
        StateLimits? limits = null)
    {
        _embedding = new LuaState(new StateSetup(jit, environment, capabilities) { Limits = limits }).Embedding;
        Machine.Heap.Roots.Add(tracer => tracer.Reach(_main));
    }

    public LuaState State => _embedding.State;

    public VirtualMachine Machine => _embedding.Machine;

    public HostAccess Host => _embedding.Host;

    /// <summary>Makes all that follows, until the result is disposed, one call by the host. So it has one deadline.</summary>
    public Gate.Pass Enter() => _embedding.Gate.Enter();

    /// <summary>Calls a function. Gives null and its results, or else the error's message.</summary>
    /// <exception cref="ExitException">The script called <c>os.exit</c>.</exception>
    public LuaString? Call(Value function, Value[] arguments, out Value[] results)
    {
        using Gate.Pass pass = Enter();
        Fiber fiber = VirtualMachine.NewFiber(BaseLibrary.NewProtectedCallWithHandler(), arguments.Length + 2);
        if (_main is { Status: FiberStatus.Dead, Error: null })
        {
            // All chunks run in one main thread, so a hook that a module given with -l sets is still there for the script.
            (_main.Stack, _main.Status) = (fiber.Stack, fiber.Status);
            fiber = _main;
        }

        _main = fiber;
        (fiber.Stack[1], fiber.Stack[2]) = (function, ProgramErrors.Handler);
        arguments.CopyTo(fiber.Stack, 3);
        results = Slots.None;
        ScheduledFiber main = Machine.Scheduler.Spawn(fiber, arguments.Length + 2);
        main.IsObserved = true;
        if (RunFibers(until: main) is { } problem)
        {
            return problem;
        }

        if (main.HasFailed || !main.Results[0].IsTruthy)
        {
            return ValueText.Plain(Machine, fiber.Error?.Value ?? main.Results[1]);
        }

        results = Slots.Slice(main.Results, 1, main.Results.Length - 1);
        return null;
    }

    /// <summary>
    /// Runs what <see cref="ChunkLoader"/> gave, and then the fibers that it left. Null, or the message of an error in loading or in
    /// running it.
    /// </summary>
    public LuaString? Run(Value loaded)
    {
        using Gate.Pass pass = Enter();
        return Finish(loaded.IsFunction ? Call(loaded, Slots.None, out _) : loaded.String, runsFibers: true);
    }

    /// <summary>
    /// Lets the remaining fibers end, unless there has been an error, and reports those that failed. Gives the program's error.
    /// </summary>
    public LuaString? Finish(LuaString? error, bool runsFibers)
    {
        using Gate.Pass pass = Enter();
        UnjoinedFailures failures = Machine.Scheduler.Failures;
        error = Recover() ?? error;
        long known = runsFibers ? _knownFailures : failures.Reported;
        error ??= runsFibers ? RunFibers(until: null) : null;
        failures.ReportAll();
        error ??= Recover();
        _knownFailures = failures.Reported;
        return error ?? (failures.Reported > known ? LuaString.From("a fiber that nobody joined has failed"u8) : null);
    }

    /// <summary>Raises the error <c>interrupted!</c> in the chunk that is running or waiting. Any thread may call it.</summary>
    public void Interrupt()
    {
        Machine.Scheduler.Halt();

        // Any mail wakes a scheduler whose fibers all wait.
        Machine.Scheduler.Mailbox.Post(static (_, _) => { }, this, null);
    }

    /// <summary>
    /// Does what <c>lua_close</c> does: closes the variables that <c>os.exit</c> left pending in the main chunk, and calls every
    /// finalizer. Both may wait.
    /// </summary>
    /// <exception cref="ExitException">One of those called <c>os.exit</c>. Calling this again goes on with the rest.</exception>
    /// <returns>The report of a limit that they reached, if any.</returns>
    public LuaString? Close()
    {
        using Gate.Pass pass = Enter();
        _lastBreach = null;
        _embedding.BeginClosing();
        Value error = Value.Nil;
        for (List<(int Slot, Value Value)>? pending = _main?.Closables; pending is { Count: > 0 };)
        {
            Value variable = pending[^1].Value;
            pending.RemoveAt(pending.Count - 1);
            error = Call(Machine.Metamethod(variable, MetaNames.Close), [variable, error], out _) ?? error;
        }

        _embedding.RunFinalizers((_, runner) => Call(runner, Slots.None, out Value[] _));
        return _lastBreach;
    }

    /// <summary>Frees the state. No more Lua code runs, as after <c>os.exit</c>: call <see cref="Close"/> first for that.</summary>
    public void Dispose()
    {
        _embedding.IsAbandoned = true;
        State.Dispose();
    }

    /// <summary>Runs the scheduler until a fiber has ended, or all have. Gives a message if they cannot.</summary>
    private LuaString? RunFibers(ScheduledFiber? until)
    {
        Scheduler scheduler = Machine.Scheduler;
        while (scheduler.RunBlocking(() => until?.Progress == Progress.Ended || !scheduler.MayRun, _embedding.FlushOutput))
        {
            if (Recover() is { } breach)
            {
                return breach;
            }

            if (!scheduler.IsHalted || until?.Progress == Progress.Ended)
            {
                return null;
            }

            scheduler.IsHalted = false;
            LuaString error = LuaString.From("interrupted!"u8);
            if (until is null || until.Progress == Progress.New)
            {
                return error;
            }

            scheduler.Break(until, error);
        }

        return LuaString.From(DeadlockReport.Of(Machine));
    }

    /// <summary>The report of the limit that is reached, if any. The deadline stays, so time that is up stays so.</summary>
    private LuaString? Recover() => _embedding.Recover() is { } breach ? _lastBreach = LuaString.From(breach.ToString()) : null;
}
