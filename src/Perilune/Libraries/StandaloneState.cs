using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>
/// A state that runs whole programs, as the command does: each chunk runs to its end, and an error comes with a traceback.
/// </summary>
internal sealed class StandaloneState : IDisposable
{
    private static readonly Extern Handler = new(DescribeError, ExternTraits.WholeFrames);

    private int _unjoinedFailures;
    private LuaString? _lastBreach;

    /// <summary>The fiber of the latest call.</summary>
    private Fiber? _main;

    public StandaloneState(JitOptions jit, HostEnvironment environment, Capabilities capabilities = Capabilities.All)
    {
        Machine = new VirtualMachine(jit);
        Host = StandardLibraries.Open(Machine, environment, capabilities);
        Machine.Scheduler.Failures.Report = ReportUnjoined;
        Machine.Heap.Roots.Add(tracer => tracer.Reach(_main));
    }

    public VirtualMachine Machine { get; }

    public HostAccess Host { get; }

    /// <summary>Calls a function. Gives null and its results, or else the error's message.</summary>
    /// <exception cref="ExitException">The script called <c>os.exit</c>.</exception>
    public LuaString? Call(Value function, Value[] arguments, out Value[] results)
    {
        Fiber fiber = VirtualMachine.NewFiber(BaseLibrary.NewProtectedCallWithHandler(), arguments.Length + 2);
        if (_main is { Status: FiberStatus.Dead, Error: null })
        {
            // All chunks run in one main thread, so a hook that a module given with -l sets is still there for the script.
            (_main.Stack, _main.Status) = (fiber.Stack, fiber.Status);
            fiber = _main;
        }

        _main = fiber;
        (fiber.Stack[1], fiber.Stack[2]) = (function, Handler);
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
    public LuaString? Run(Value loaded) => Finish(loaded.IsFunction ? Call(loaded, Slots.None, out _) : loaded.String, runsFibers: true);

    /// <summary>
    /// Lets the remaining fibers end, unless there has been an error, and reports those that failed. Gives the program's error.
    /// </summary>
    public LuaString? Finish(LuaString? error, bool runsFibers)
    {
        error = Recover() ?? error;
        _unjoinedFailures = runsFibers ? _unjoinedFailures : 0;
        error ??= runsFibers ? RunFibers(until: null) : null;
        Machine.Scheduler.Failures.ReportAll();
        error ??= Recover();
        return error ?? (_unjoinedFailures > 0 ? LuaString.From("a fiber that nobody joined has failed"u8) : null);
    }

    /// <summary>
    /// Does what <c>lua_close</c> does: closes the variables that <c>os.exit</c> left pending in the main chunk, and calls every
    /// finalizer.
    /// </summary>
    /// <exception cref="ExitException">One of those called <c>os.exit</c>. Calling this again goes on with the rest.</exception>
    /// <returns>The report of a limit that they reached, if any.</returns>
    public LuaString? Close()
    {
        _lastBreach = null;
        Machine.Scheduler.AbandonAll();
        Machine.Heap.Close();
        Value error = Value.Nil;
        for (List<(int Slot, Value Value)>? pending = _main?.Closables; pending is { Count: > 0 };)
        {
            Value variable = pending[^1].Value;
            pending.RemoveAt(pending.Count - 1);
            error = Call(Machine.Metamethod(variable, MetaNames.Close), [variable, error], out _) ?? error;
        }

        if (Machine.Heap.Finalizers.BeginClosing())
        {
            Call(Finalizers.Runner, Slots.None, out _);
        }

        return _lastBreach;
    }

    public void Dispose()
    {
        Machine.Scheduler.Dispose();
        Machine.Heap.Close();
        Machine.Tiers.Close();
        Machine.Limiter?.Close();
        Host.Dispose();
    }

    private static JitResult DescribeError(ExternCall call)
    {
        Value error = call[1];
        bool isText = error.IsString || error.IsNumber;
        if (call.Step == 0)
        {
            (call.Slot(2), call.Slot(3)) = (isText ? Value.Nil : call.State.Metamethod(error, MetaNames.ToText), error);
            if (!call.Slot(2).IsNil && !call.CallBack(2, 1, 1, step: 1))
            {
                return call.Leave;
            }
        }

        if (call.Slot(2).IsString)
        {
            return call.Return(call.Slot(2));
        }

        LuaString message = isText ? ValueText.Plain(call.State, error) : LuaString.From($"(error object is a {error.TypeName} value)");
        return call.Return(Messages.Join(message.Span, LuaString.From("\n" + Traceback.Of(call.Machine, call.Context.Fiber, 1)).Span));
    }

    /// <summary>Runs the scheduler until a fiber has ended, or all have. Gives a message if they cannot.</summary>
    private LuaString? RunFibers(ScheduledFiber? until)
    {
        Scheduler scheduler = Machine.Scheduler;
        while (scheduler.RunBlocking(() => until?.Progress == Progress.Ended || !scheduler.MayRun, () => Host.Files.Output.Flush()))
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

    /// <summary>
    /// If a limit is reached, ends all fibers and gives the report. A program has one deadline, so time that is up stays so.
    /// </summary>
    private LuaString? Recover()
    {
        if (Machine.Limiter is not { IsExceeded: true } limiter)
        {
            return null;
        }

        _lastBreach = LuaString.From(limiter.Breach.ToString());
        limiter.Recover();
        return _lastBreach;
    }

    private void ReportUnjoined(ScheduledFiber fiber)
    {
        _unjoinedFailures++;
        Host.Files.WriteError(LuaString.From(UnjoinedFailures.Describe(Machine, fiber) + "\n").Span);
    }
}
