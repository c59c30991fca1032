using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>A state that runs whole programs, as the command does: each chunk runs to its end, and an error comes with a traceback.</summary>
internal sealed class StandaloneState : IDisposable
{
    private static readonly Extern Handler = new(DescribeError, ExternTraits.WholeFrames);

    private int _unjoinedFailures;

    public StandaloneState(JitOptions jit, HostEnvironment environment, Capabilities capabilities = Capabilities.All)
    {
        Machine = new VirtualMachine(jit);
        Host = StandardLibraries.Open(Machine, environment, capabilities);
        Machine.Scheduler.Failures.Report = ReportUnjoined;
    }

    public VirtualMachine Machine { get; }

    public HostAccess Host { get; }

    /// <summary>Calls a function. Gives null and its results, or else the error's message.</summary>
    /// <exception cref="ExitException">The script called <c>os.exit</c>.</exception>
    public LuaString? Call(Value function, ReadOnlySpan<Value> arguments, out Value[] results)
    {
        Fiber fiber = VirtualMachine.NewFiber(BaseLibrary.NewProtectedCallWithHandler(), arguments.Length + 2);
        (fiber.Stack[1], fiber.Stack[2]) = (function, Handler);
        arguments.CopyTo(fiber.Stack.AsSpan(3));
        results = [];
        ScheduledFiber main = Machine.Scheduler.Spawn(fiber, arguments.Length + 2);
        main.IsObserved = true;
        if (RunFibers(until: main) is { } deadlock)
        {
            return deadlock;
        }

        if (main.HasFailed || !main.Results[0].IsTruthy)
        {
            return ValueText.Plain(Machine, fiber.Error?.Value ?? main.Results[1]);
        }

        results = main.Results[1..];
        return null;
    }

    /// <summary>Runs what <see cref="ChunkLoader"/> gave, and then the fibers that it left. Null, or the message of an error in loading or in running it.</summary>
    public LuaString? Run(Value loaded, ReadOnlySpan<Value> arguments = default)
    {
        _unjoinedFailures = 0;
        LuaString? error = !loaded.IsFunction ? loaded.String : Call(loaded, arguments, out _) ?? RunFibers(until: null);
        Machine.Scheduler.Failures.ReportAll();
        return error ?? (_unjoinedFailures > 0 ? LuaString.From("a fiber that nobody joined has failed"u8) : null);
    }

    public void Dispose()
    {
        Machine.Scheduler.Dispose();
        Host.Dispose();
        Machine.Tiers.Close();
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
        return call.Return(LuaString.Concat(message, LuaString.From("\n" + Traceback.Of(call.Machine, call.Context.Fiber, 1)).Span));
    }

    /// <summary>Runs the scheduler until a fiber has ended, or all have. Gives a message if they cannot.</summary>
    private LuaString? RunFibers(ScheduledFiber? until) =>
        Machine.Scheduler.RunBlocking(() => until?.Progress == Progress.Ended, () => Host.Files.Output.Flush()) ? null : LuaString.From(DeadlockReport.Of(Machine));

    private void ReportUnjoined(ScheduledFiber fiber)
    {
        _unjoinedFailures++;
        Host.Files.WriteError(LuaString.From(UnjoinedFailures.Describe(Machine, fiber) + "\n").Span);
    }
}
