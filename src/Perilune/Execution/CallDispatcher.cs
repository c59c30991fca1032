using System.Runtime.CompilerServices;
using Perilune.Interpreter;
using Perilune.Jit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Why the dispatcher gave control back.</summary>
internal enum RunOutcome
{
    /// <summary>The root fiber returned. Its results are at the start of its stack, and <see cref="JitContext.ResultCount"/> says how many.</summary>
    Finished,

    /// <summary>The root fiber ended with its <see cref="Fiber.Error"/>.</summary>
    Failed,

    /// <summary><see cref="JitContext.Fiber"/> waits for its <see cref="Fiber.Pending"/> operation, and its resumers with it.</summary>
    Waiting,

    /// <summary>An interrupt stopped <see cref="JitContext.Fiber"/>, which can be continued at any time.</summary>
    Paused,

    /// <summary>A limit is reached. The root fiber and all that it had resumed are dead.</summary>
    OverLimit,
}

/// <summary>The trampoline: it runs the top <see cref="ResumePoint"/>, acts on the <see cref="JitResult"/>, and loops.</summary>
/// <remarks>
/// Whenever this loop has control, no Lua frame is on the native stack. That is why waiting, yielding, unwinding, deep
/// recursion, interrupts and the debug library need no mechanism of their own: each is something done between two turns.
/// </remarks>
internal sealed class CallDispatcher(VirtualMachine machine)
{
    /// <summary>The native stack that direct calls may use before one leaves and goes on from here.</summary>
    private const int NativeBudget = 64 * 1024;

    /// <summary>Nested protected calls. Reference Lua stops near 200, and programs that add to a message at each level rely on some such limit.</summary>
    private const int MaxCatchers = 1000;

    /// <summary>A heap pass cannot see the compiled frames under a nested run. So under a memory limit, deeper runs have none.</summary>
    private const int MaxUnmeasuredRuns = 2;

    private readonly JitContext _context = machine.Context;
    private AllocationMeter? _meter;
    private nuint _nativeLimit;
    private bool _sawInvalidation;

    /// <summary>How many runs are active. Above 1, a host function has called Lua synchronously, over frames that are not recorded.</summary>
    public int Nesting { get; private set; }

    /// <summary>For tests: called each time that running code has left and the dispatcher has control.</summary>
    public Action? OnExit { get; set; }

    /// <summary>Starts a root fiber, whose stack holds a function and its arguments.</summary>
    public RunOutcome Start(Fiber fiber, int arguments)
    {
        fiber.Status = FiberStatus.Running;
        return Run(fiber, _context.RequestCall(0, arguments));
    }

    /// <summary>Continues a fiber that was paused.</summary>
    public RunOutcome Continue(Fiber fiber) => Run(fiber, _context.RequestContinue());

    /// <summary>Replays the extern that a parked fiber waits in, because the operation with this token is complete.</summary>
    public RunOutcome Wake(Fiber fiber, long token)
    {
        if (fiber.Depth == 0 || fiber.Top.State != FrameState.Waiting)
        {
            throw machine.Stop("a fiber was woken that has no resume point for a wait");
        }

        if (token == 0 || fiber.Pending?.Token != token)
        {
            throw machine.Stop($"a fiber was woken with the unknown, stale or used token {token}");
        }

        _context.ReplayToken = token;
        return Continue(fiber);
    }

    /// <summary>Raises an error in a fiber that is parked or paused, abandoning what it waits for.</summary>
    public RunOutcome Raise(Fiber fiber, in Fault fault)
    {
        fiber.Pending = null;
        return Run(fiber, _context.Panic(fault));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private RunOutcome Run(Fiber fiber, JitResult result)
    {
        machine.ThrowIfStopped();
        return Nesting == 0 ? RunOutermost(fiber, result) : RunNested(fiber, result);
    }

    /// <summary>Every call by the host pays for this, so it has no <c>finally</c>, and compiled code that just returns never enters the loop.</summary>
    private RunOutcome RunOutermost(Fiber fiber, JitResult result)
    {
        JitContext context = _context;
        AllocationMeter meter = _meter ??= machine.Heap.Meter;
        RunOutcome outcome = RunOutcome.Finished;
        bool hasLostFrames = false;
        (Nesting, _nativeLimit) = (1, JitContext.NativePosition - NativeBudget);
        meter.BeginTurn();
        machine.Limiter?.BeginTurn();
        try
        {
            Switch(fiber);
            if (fiber.Depth == 0 && !context.Invalidated && context.Budget >= 0 && fiber.Stack[0].Reference is Closure { Function.Entry: { } entry } closure
                && HasRoomForCompiledCode(context.RequestCount, closure.Function))
            {
                context.Result = JitResult.Ok;
                result = AfterCompiledCode(fiber, 0, 0, isTail: false, entry(context, closure, 0, context.RequestCount));
            }

            if (result == JitResult.Ok)
            {
                fiber.Status = FiberStatus.Dead;
            }
            else
            {
                outcome = Loop(result);
            }
        }
        catch (Exception exception) when (IsLimit(exception))
        {
            hasLostFrames = true;
        }
        catch (Exception exception)
        {
            if (exception is InternalErrorException error)
            {
                machine.Stop(error);
            }

            EndRun();
            meter.EndTurn();
            machine.Limiter?.EndTurn();
            throw;
        }

        EndRun();
        meter.EndTurn();
        if (machine.Limiter is not { } limiter)
        {
            return outcome;
        }

        limiter.EndTurn();
        return Conclude(limiter, outcome, hasLostFrames);
    }

    /// <summary>A nested run shares the outer one's native budget, and so has little or none: its calls go through the loop.</summary>
    private RunOutcome RunNested(Fiber fiber, JitResult result)
    {
        (Fiber outer, bool sawBefore, nuint outerLimit) = (_context.Fiber, _sawInvalidation, _nativeLimit);
        if (Nesting >= MaxUnmeasuredRuns && machine.Limiter is { LimitsMemory: true })
        {
            _nativeLimit = JitContext.NativePosition;
        }

        _sawInvalidation = false;
        Nesting++;
        try
        {
            Switch(fiber);
            RunOutcome outcome = Loop(result);
            return machine.Limiter is { } limiter ? Conclude(limiter, outcome, hasLostFrames: false) : outcome;
        }
        catch (Exception exception) when (IsLimit(exception))
        {
            return Conclude(machine.Limiter!, RunOutcome.OverLimit, hasLostFrames: true);
        }
        catch (InternalErrorException error)
        {
            machine.Stop(error);
            throw;
        }
        finally
        {
            EndRun();
            _context.Invalidated |= _sawInvalidation;
            (_sawInvalidation, _nativeLimit) = (sawBefore, outerLimit);
            Switch(outer);
            machine.Limiter?.RenewInterrupt();
        }
    }

    /// <summary>Running out of .NET's memory loses frames as a <see cref="QuotaException"/> does, so it is a limit for any state.</summary>
    private bool IsLimit(Exception exception)
    {
        if (exception is OutOfMemoryException)
        {
            (machine.Limiter ?? machine.SetLimits(null, null)).Exceed(isTime: false);
        }

        return exception is QuotaException or OutOfMemoryException && machine.IsOverLimit;
    }

    private static RunOutcome Conclude(Limiter limiter, RunOutcome outcome, bool hasLostFrames)
    {
        if (!limiter.IsExceeded)
        {
            return outcome;
        }

        limiter.Stop(hasLostFrames);
        return RunOutcome.OverLimit;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndRun()
    {
        _context.Result = JitResult.Ok;
        Nesting--;
        if (LastFiber != _context.Fiber)
        {
            LastFiber = _context.Fiber;
        }
    }

    /// <summary>The fiber that was running when the last run ended: the one to wake or continue.</summary>
    public Fiber? LastFiber { get; private set; }

    private RunOutcome Loop(JitResult result)
    {
        JitContext context = _context;
        while (true)
        {
            context.Result = JitResult.Ok;
            OnExit?.Invoke();
            if (context.HasLeftCompiledCode)
            {
                context.HasLeftCompiledCode = false;
                machine.Counters.CallExits += result == JitResult.Call ? 1 : 0;
                if (context.Exit is { } exit)
                {
                    context.Exit = null;
                    machine.Profiler?.OnExit(Unsafe.As<DeoptInfo>(exit), result);
                    machine.Tiers.OnExit(Unsafe.As<DeoptInfo>(exit), result);
                }
            }

            if (context.Invalidated)
            {
                context.Invalidated = false;
                _sawInvalidation = true;
            }

            Fiber fiber = context.Fiber;
            switch (result)
            {
                case JitResult.Call when context.Request == CallRequest.Function:
                    result = CallFunction(context.RequestWindow, context.RequestCount, context.RequestIsTail);
                    continue;
                case JitResult.Call when context.Request == CallRequest.Resume:
                    result = Resume(fiber, context.RequestFiber!);
                    continue;
                case JitResult.Call when context.Request == CallRequest.Yield:
                    result = ReturnToResumer(fiber, FiberStatus.Suspended, context.RequestWindow, context.RequestCount);
                    result = result == JitResult.Ok ? GoOnAfterSwitch(context.Fiber) : result;
                    continue;
                case JitResult.WaitIo:
                    if (fiber.Depth == 0 || fiber.Top.State != FrameState.Waiting || fiber.Pending?.Token != context.WaitToken)
                    {
                        throw new InternalErrorException("a wait has no resume point");
                    }

                    machine.Counters.WaitIoExits++;
                    return RunOutcome.Waiting;
                case JitResult.Panic when machine.IsOverLimit:
                    return RunOutcome.OverLimit;
                case JitResult.Panic:
                    result = Unwinding.Propagate(machine, fiber);
                    if (result != JitResult.Panic)
                    {
                        continue;
                    }

                    fiber.Status = FiberStatus.Dead;
                    if (fiber.Resumer is null)
                    {
                        return RunOutcome.Failed;
                    }

                    ReturnToResumer(fiber, FiberStatus.Dead, 0, 0);
                    result = Unwinding.Deliver(context, fiber.Error!.Value);
                    continue;
            }

            if (fiber.Depth == 0)
            {
                fiber.Status = FiberStatus.Dead;
                if (fiber.Resumer is null)
                {
                    return RunOutcome.Finished;
                }

                result = ReturnToResumer(fiber, FiberStatus.Dead, 0, context.ResultCount);
            }
            else if ((context.NativeLimit == nuint.MaxValue || context.Interrupted) && IsInterruptDue(fiber))
            {
                context.Interrupted = false;
                Switch(fiber);
                if (machine.ServeInterrupt() is not { } next)
                {
                    return RunOutcome.Paused;
                }

                result = next;
            }
            else
            {
                result = VirtualMachine.IsHooked(fiber) ? machine.Hooks.Step(fiber)
                    : fiber.Top.Function.Kind == Kinds.Closure ? RunClosure(fiber)
                    : RunExtern(fiber);
            }
        }
    }

    /// <summary>An interrupt is served between instructions, when no results are in flight and the frames alone hold the state.</summary>
    private bool IsInterruptDue(Fiber fiber) => fiber.Top.State == FrameState.Ready && (_context.Interrupted || !VirtualMachine.IsHooked(fiber));

    /// <summary>Makes a fiber the current one. Also needed when the current one gains or loses a hook.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Switch(Fiber fiber)
    {
        JitContext context = _context;
        context.Enter(fiber);
        context.NativeLimit = VirtualMachine.IsHooked(fiber) ? nuint.MaxValue : _nativeLimit;
        if (context.Interrupted)
        {
            context.NativeLimit = nuint.MaxValue;
        }
    }

    private JitResult CallFunction(int window, int count, bool isTail)
    {
        JitContext context = _context;
        Fiber fiber = context.Fiber;
        if (window < 0 || window + count >= context.Stack.Length)
        {
            throw new InternalErrorException("a call's window is outside the stack");
        }

        if (fiber.Catchers > MaxCatchers && fiber.Catchers > fiber.RefusedCatchers + machine.HandlerAllowance)
        {
            fiber.RefusedCatchers = fiber.Catchers;
            return context.Fail("C stack overflow");
        }

        if (!context.Stack[window].IsFunction && (count = context.ResolveCallee(window, count)) < 0)
        {
            return JitResult.Panic;
        }

        if (!context.Stack[window].Is(out Closure? closure))
        {
            if (!context.Reserve(window + count + 1 + Extern.Headroom))
            {
                return JitResult.Panic;
            }

            fiber.Push(context.Stack[window].As<Extern>(), window, window + 1 + count).Top = window + 1 + count;
            return context.NativeLimit == nuint.MaxValue ? Hold(fiber) : RunExtern(fiber);
        }

        if (context.Budget < 0)
        {
            context.Budget = InterpreterLoop.PollInterval;
            machine.Poll();
        }

        LinkedFunction function = closure.Function;
        if (function.Entry is null)
        {
            Frames.Warm(context, closure);
        }

        // Compiled code that is short of either stack asks for this same call, so it runs only when it has both.
        if (function.Entry is { } entry && HasRoomForCompiledCode(window + count, function))
        {
            int depth = fiber.Depth;
            return AfterCompiledCode(fiber, depth, window, isTail, entry(context, closure, window, count));
        }

        if (!Frames.Enter(context, closure, window, count))
        {
            return JitResult.Panic;
        }

        fiber.Top.Flags = isTail ? FrameFlags.TailCalled : FrameFlags.None;
        return context.NativeLimit == nuint.MaxValue ? Hold(fiber) : Interpret();
    }

    /// <summary>Leaves a frame that was just pushed for a later turn, because an interrupt or a hook comes first.</summary>
    private JitResult Hold(Fiber fiber) => VirtualMachine.IsHooked(fiber) ? machine.Hooks.OnCall(fiber) : JitResult.Ok;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasRoomForCompiledCode(int slot, LinkedFunction function)
    {
        int size = slot + function.CompiledStackSize;
        return JitContext.NativePosition - (NativeBudget / 2) > _context.NativeLimit && (size <= _context.StackSize || _context.TryReserve(size));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JitResult AfterCompiledCode(Fiber fiber, int depth, int window, bool isTail, JitResult result)
    {
        if (result != JitResult.Ok)
        {
            if (isTail)
            {
                _context.MarkTailCall(window);
            }

            fiber.Settle(depth);
        }

        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JitResult RunClosure(Fiber fiber)
    {
        JitContext context = _context;
        ref ResumePoint frame = ref fiber.Top;
        var closure = Unsafe.As<Closure>(frame.Function);
        if (frame.State != FrameState.Calling || (frame.Flags & FrameFlags.Compiled) == 0 || closure.Function.AfterCalls?[frame.Pc] is not { } entry
            || !HasRoomForCompiledCode(frame.Base, closure.Function))
        {
            return FinishAndRunClosure(fiber);
        }

        for (int i = context.ResultCount; i < frame.Wanted; i++)
        {
            context.Stack[frame.Top + i].SetNil();
        }

        machine.Counters.CompiledResumes++;
        return EnterCompiledCode(fiber, ref frame, entry, frame.Top + context.ResultCount);
    }

    /// <summary>Hands the top frame to compiled code, which records it anew if it leaves again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JitResult EnterCompiledCode(Fiber fiber, ref ResumePoint frame, GeneralEntry entry, int top)
    {
        _context.Top = top;
        (int depth, int window, bool isTail) = (--fiber.Depth, frame.Window, (frame.Flags & FrameFlags.TailCalled) != 0);
        return AfterCompiledCode(fiber, depth, window, isTail, entry(_context, Unsafe.As<Closure>(frame.Function), window, frame.Base));
    }

    private JitResult FinishAndRunClosure(Fiber fiber)
    {
        JitContext context = _context;
        if (fiber.Top.State == FrameState.Calling)
        {
            JitResult finished = Frames.Finish(context);
            if (finished != JitResult.Ok || context.NativeLimit == nuint.MaxValue)
            {
                return finished;
            }
        }

        ref ResumePoint frame = ref fiber.Top;
        if ((frame.Flags & FrameFlags.Compiled) != 0)
        {
            var closure = Unsafe.As<Closure>(frame.Function);
            if (context.NativeLimit != nuint.MaxValue && machine.Tiers.ContinuationOf(closure, frame) is { } entry && HasRoomForCompiledCode(frame.Base, closure.Function))
            {
                return EnterCompiledCode(fiber, ref frame, entry, frame.Top);
            }

            frame.Flags &= ~FrameFlags.Compiled;
        }

        return Interpret();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JitResult Interpret() => machine.Tiers.IsOff ? InterpreterLoop.Run<Plain>(_context) : InterpreterLoop.Run<Profiling>(_context);

    /// <summary>Starts, resumes or replays the extern whose frame is on top. The frame stays there while it runs.</summary>
    public JitResult RunExtern(Fiber fiber)
    {
        JitContext context = _context;
        int depth = fiber.Depth;
        ref ResumePoint frame = ref fiber.Top;
        fiber.EndCall(ref frame);
        JitResult result = JitResult.Ok;
        if (frame.Pc != ExternCall.Forward)
        {
            for (int i = context.ResultCount; frame.State == FrameState.Calling && i < frame.Wanted; i++)
            {
                context.Stack[frame.Top + i].SetNil();
            }

            frame.State = FrameState.Ready;
            result = Unsafe.As<Extern>(frame.Function).Body(new ExternCall(context, frame.Window, frame.ArgumentCount, frame.Pc));
        }

        if (context.ReplayToken != 0)
        {
            throw new InternalErrorException("a replayed extern did not collect its operation");
        }

        if (result == JitResult.Ok)
        {
            fiber.Depth--;
        }
        else
        {
            context.TakeSuspension(ref fiber.Frames[depth - 1]);
            fiber.Settle(depth);
        }

        return result;
    }

    /// <summary>Passes control, and the values in the request's window, to a suspended fiber that has room for them.</summary>
    private JitResult Resume(Fiber resumer, Fiber fiber)
    {
        JitContext context = _context;
        int count = context.RequestCount;
        Slots.Copy(resumer.Stack, context.RequestWindow, fiber.Stack, fiber.Depth == 0 ? 1 : fiber.Top.Top, count);
        resumer.Status = FiberStatus.Normal;
        fiber.Status = FiberStatus.Running;
        fiber.Resumer = resumer;
        fiber.Nesting = resumer.Nesting + resumer.Callbacks + 1;
        Switch(fiber);
        context.ResultCount = count;
        return fiber.Depth == 0 ? context.RequestCall(0, count) : GoOnAfterSwitch(fiber);
    }

    /// <summary>Does at once what the next two turns would, if the extern that switched only hands the values on to a closure.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JitResult GoOnAfterSwitch(Fiber fiber)
    {
        if (fiber.Depth < 2 || fiber.Top.Pc != ExternCall.Forward || fiber.Frames[fiber.Depth - 2].Function.Kind != Kinds.Closure || _context.NativeLimit == nuint.MaxValue)
        {
            return JitResult.Ok;
        }

        fiber.Depth--;
        return RunClosure(fiber);
    }

    private JitResult ReturnToResumer(Fiber fiber, FiberStatus status, int first, int count)
    {
        JitContext context = _context;
        Fiber resumer = fiber.Resumer!;
        fiber.Status = status;
        fiber.Resumer = null;
        resumer.Status = FiberStatus.Running;
        Switch(resumer);
        int window = resumer.Top.Top;
        if (window + count + Extern.Headroom > context.StackSize && !context.TryReserve(window + count + Extern.Headroom))
        {
            return Unwinding.Deliver(context, LuaString.From("too many results to resume"));
        }

        Slots.Copy(fiber.Stack, first, resumer.Stack, window, count);
        context.ResultCount = count;
        return JitResult.Ok;
    }
}
