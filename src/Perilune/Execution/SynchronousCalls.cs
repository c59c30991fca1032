using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Calls from the host that run to their end on its native stack, and so cannot wait.</summary>
/// <remarks>
/// A host function that makes one is in the middle of a fiber whose frames are not recorded, so each depth has a fiber of its own.
/// </remarks>
internal sealed class SynchronousCalls(VirtualMachine machine)
{
    private const int MostSlotsKept = 16 * 1024;

    /// <summary>
    /// What the thread must have allocated for each slot before a stack is swept, so that small calls do not pay for that.
    /// </summary>
    private const int SweepBytesPerSlot = 8;

    private const string CannotWait =
        "attempt to wait inside a synchronous call from the host (use CallAsync or RunAsync; in a game loop, Spawn)";

    private readonly CallDispatcher _dispatcher = machine.Dispatcher;
    private Fiber?[] _fibers = [null];
    private CancellationTokenSource? _cancellation;
    private long _allocatedAtSweep;

    public int Depth { get; private set; }

    /// <summary>After a failure: the frames as they were at the error.</summary>
    public Fiber? FailedFrames { get; private set; }

    /// <summary>Cancelled when a wait is refused.</summary>
    public CancellationTokenSource CancellationSource => _cancellation ??= new();

    /// <summary>The fiber for the next call, with the function in its first slot and room for the arguments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Fiber Prepare(LuaObject function, int arguments)
    {
        if (_fibers[Depth] is not { Status: FiberStatus.Dead } fiber || fiber.Stack.Length < arguments + 2
            || fiber.Stack.Length > MostSlotsKept)
        {
            fiber = Renew(arguments);
        }

        fiber.Stack[0].Reference = function;
        return fiber;
    }

    /// <summary>Whether one more call would pass the limit on nesting, or come near the end of the native stack.</summary>
    public bool IsTooDeep =>
        _dispatcher.Nesting > 0 && (Depth >= ExternCall.MaxNesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack());

    /// <summary>Runs a prepared fiber. If true, its results are in its stack until the next call. If false, it has an error.</summary>
    public bool Run(Fiber fiber, int arguments)
    {
        RunOutcome outcome = RunOutcome.Failed;
        Exception? escaped = null;
        Depth++;
        try
        {
            outcome = machine.Scheduler.HasContexts ? StartOutsideContext(fiber, arguments) : _dispatcher.Start(fiber, arguments);
        }
        catch (Exception exception)
        {
            escaped = exception;
        }

        if (outcome != RunOutcome.Finished || Depth > 1 || machine.Scheduler.Current is not null)
        {
            return Conclude(fiber, outcome, escaped);
        }

        Depth--;
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        if ((ulong)(allocated - _allocatedAtSweep) > (ulong)fiber.Stack.Length * SweepBytesPerSlot)
        {
            Sweep(fiber, allocated);
        }

        return true;
    }

    /// <summary>The text of an error for a report, from its <c>__tostring</c> if it has one that works.</summary>
    public string Describe(Value error)
    {
        if (error.IsString || error.IsNumber)
        {
            return error.ToString();
        }

        if (machine.Metamethod(error, MetaNames.ToText).Is(out Function? handler) && !IsTooDeep)
        {
            Fiber fiber = Prepare(handler, 1);
            fiber.Stack[1] = error;
            if (Run(fiber, 1) && machine.Context.ResultCount > 0 && fiber.Stack[0].IsString)
            {
                return fiber.Stack[0].ToString();
            }
        }

        return $"(error object is a {error.TypeName} value)";
    }

    public void CancelOperations()
    {
        CancellationTokenSource? source = _cancellation;
        _cancellation = null;
        TaskOperation.CancelQuietly(source);
    }

    public void Trace(ITracer tracer)
    {
        // Reaching an idle fiber has the values that its last call left cleared.
        foreach (Fiber? fiber in _fibers)
        {
            tracer.Reach(fiber);
        }
    }

    /// <summary>
    /// Lets go of what a finished call left in its slots. A state may be idle for long, and with many of them all the garbage of their
    /// last calls would grow old.
    /// </summary>
    private void Sweep(Fiber fiber, long allocated)
    {
        JitContext context = machine.Context;
        _allocatedAtSweep = allocated;
        Array.Clear(fiber.Stack, context.ResultCount, fiber.Stack.Length - context.ResultCount);
        Array.Clear(fiber.Frames);
        Array.Clear(context.Spills);
    }

    /// <summary>
    /// The caller may be an asynchronous host function. Its context would hold up for good a task that a function under this call
    /// blocks on.
    /// </summary>
    private RunOutcome StartOutsideContext(Fiber fiber, int arguments)
    {
        if (SynchronizationContext.Current is not FiberContext)
        {
            return _dispatcher.Start(fiber, arguments);
        }

        using var scope = new FiberContext.Scope(null);
        return _dispatcher.Start(fiber, arguments);
    }

    private Fiber Renew(int arguments)
    {
        if (Depth + 1 == _fibers.Length)
        {
            Array.Resize(ref _fibers, _fibers.Length * 2);
        }

        return _fibers[Depth] = VirtualMachine.NewFiber(Value.Nil, arguments);
    }

    private bool Conclude(Fiber root, RunOutcome outcome, Exception? escaped)
    {
        try
        {
            machine.ThrowIfStopped();
            return Settle(root, escaped is null ? outcome : Aborting.AfterException(machine, escaped));
        }
        finally
        {
            Depth--;
            machine.Scheduler.RenewInterrupt();
        }
    }

    private bool Settle(Fiber root, RunOutcome outcome)
    {
        Fiber? frames = null;
        while (outcome != RunOutcome.Finished)
        {
            if (outcome == RunOutcome.OverLimit)
            {
                (FailedFrames, _fibers[Depth - 1]) = (root, null);
                return false;
            }

            if (outcome == RunOutcome.Waiting)
            {
                Fiber waiting = _dispatcher.LastFiber!;
                waiting.Pending!.Cancel();
                CancelOperations();
                waiting.Top.State = FrameState.Ready;
                outcome = _dispatcher.Raise(waiting, new Fault(FaultKind.Value, LuaString.From(CannotWait), Number: 1));
                continue;
            }

            frames ??= Aborting.AfterFailure(root);
            if (root.Error is not null)
            {
                // It keeps its error and its frames, so it is not used again.
                (FailedFrames, _fibers[Depth - 1]) = (frames, null);
                return false;
            }

            outcome = _dispatcher.Continue(root);
        }

        return true;
    }
}
