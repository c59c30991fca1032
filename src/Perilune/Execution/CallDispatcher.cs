using System.Runtime.CompilerServices;
using Perilune.Interpreter;
using Perilune.Jit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>The trampoline: it runs the top <see cref="ResumePoint"/>, acts on the <see cref="JitResult"/>, and loops.</summary>
/// <remarks>
/// Whenever this loop has control, no Lua frame is on the native stack. That is why waiting, yielding, unwinding, deep
/// recursion, interrupts and the debug library need no mechanism of their own: each is something done between two turns.
/// </remarks>
internal sealed partial class CallDispatcher(VirtualMachine machine)
{
    /// <summary>The native stack that direct calls may use before one leaves and goes on from here.</summary>
    private const int NativeBudget = 64 * 1024;

    /// <summary>
    /// Nested protected calls. Reference Lua stops near 200, and programs that add to a message at each level rely on some such
    /// limit.
    /// </summary>
    private const int MaxCatchers = 1000;

    private readonly JitContext _context = machine.Context;
    private readonly Counters _counters = machine.Counters;
    private nuint _nativeLimit;
    private JitResult _unfinished;
    private bool _sawInvalidation;

    /// <summary>
    /// How many runs are active. Above 1, a host function has called Lua synchronously, over frames that are not recorded.
    /// </summary>
    public int Nesting { get; private set; }

    /// <summary>For tests: called each time that running code has left and the dispatcher has control.</summary>
    public Action? OnExit { get; set; }

    /// <summary>.NET replaces precompiled code with optimized code only at a call, so the loop is a few turns at a time.</summary>
    private RunOutcome Loop(JitResult result)
    {
        while (true)
        {
            if (TakeTurns(result) is { } outcome)
            {
                return outcome;
            }

            result = _unfinished;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private RunOutcome? TakeTurns(JitResult result)
    {
        JitContext context = _context;
        for (int turn = 0; turn < 64; turn++)
        {
            context.Result = JitResult.Ok;
            if (context.Resumed is { } resumed)
            {
                context.Resumed = null;
                Switch(resumed);
            }

            OnExit?.Invoke();
            if (context.HasLeftCompiledCode)
            {
                context.HasLeftCompiledCode = false;
                _counters.CallExits += result == JitResult.Call ? 1 : 0;
                if (context.Exit is { } exit)
                {
                    LinkedFunction function = context.ExitFunction!;
                    (context.Exit, context.ExitFunction) = (null, null);
                    machine.Profiler?.OnExit(exit, result);
                    machine.Tiers.OnExit(exit, function, result);
                }
            }

            if (context.Invalidated)
            {
                context.Invalidated = false;
                _sawInvalidation = true;
                machine.Heap.OnFramesRecorded(Nesting);
            }

            Fiber fiber = context.Fiber;
            switch (result)
            {
                case JitResult.Call when context.Request == CallRequest.Function:
                    result = CallFunction(context.RequestWindow, context.RequestCount, context.RequestIsTail);
                    continue;
                case JitResult.Call when context.Request == CallRequest.Yield:
                    result = ReturnToResumer(fiber, FiberStatus.Suspended, context.RequestWindow, context.RequestCount);
                    result = result == JitResult.Ok && PopSwitch(context.Fiber) ? RunClosure(context.Fiber) : result;
                    continue;
                case JitResult.WaitIo:
                    if (fiber.Depth == 0 || fiber.Top.State != FrameState.Waiting || fiber.Pending?.Token != context.WaitToken)
                    {
                        throw new InternalErrorException("a wait has no resume point");
                    }

                    _counters.WaitIoExits++;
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
                // What is read next must not be older than this, or the cause of an interrupt that is cleared here could be missed.
                context.Interrupted = false;
                Interlocked.MemoryBarrier();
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

        _unfinished = result;
        return null;
    }

    /// <summary>An interrupt is served between instructions, when no results are in flight and the frames alone hold the state.</summary>
    private bool IsInterruptDue(Fiber fiber) =>
        fiber.Top.State == FrameState.Ready && (_context.Interrupted || !VirtualMachine.IsHooked(fiber));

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

        if (Closure.In(context.Stack[window]) is not { } closure)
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
        return JitContext.NativePosition - (NativeBudget / 2) > _context.NativeLimit
            && (size <= _context.StackSize || _context.TryReserve(size));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JitResult AfterCompiledCode(Fiber fiber, int depth, int window, bool isTail, JitResult result)
    {
        if (result != JitResult.Ok && _context.HasRecordedAhead)
        {
            _context.HasRecordedAhead = false;
            fiber.Frames[depth].Flags |= isTail ? FrameFlags.TailCalled : FrameFlags.None;
            fiber.Settle(depth + 1);
        }
        else if (result != JitResult.Ok)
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
        ref ResumePoint frame = ref fiber.Top;
        return CodeAfterCall(ref frame) is { } entry ? EnterAfterCall(fiber, ref frame, entry) : FinishAndRunClosure(fiber);
    }

    /// <summary>The code that takes over a closure's frame with its callee's results, if there is some and it can run now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private GeneralEntry? CodeAfterCall(ref ResumePoint frame)
    {
        LinkedFunction function = Unsafe.As<Closure>(frame.Function).Function;
        return frame.State == FrameState.Calling && (frame.Flags & FrameFlags.Compiled) != 0
            && function.AfterCalls?[frame.Pc] is { } entry && HasRoomForCompiledCode(frame.Base, function)
            ? entry
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private JitResult EnterAfterCall(Fiber fiber, ref ResumePoint frame, GeneralEntry entry)
    {
        JitContext context = _context;
        for (int i = context.ResultCount; i < frame.Wanted; i++)
        {
            context.Stack[frame.Top + i].SetNil();
        }

        _counters.CompiledResumes++;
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
            if (context.NativeLimit != nuint.MaxValue && machine.Tiers.ContinuationOf(closure, frame) is { } entry
                && HasRoomForCompiledCode(frame.Base, closure.Function))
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
        if (frame.Pc == ExternCall.Forward)
        {
            context.ResultCount += frame.Top - frame.Window;
        }
        else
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
}
