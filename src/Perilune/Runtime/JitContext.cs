using System.Runtime.CompilerServices;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Runtime;

/// <summary>What running code shares with the dispatcher: the current fiber, and what goes with a <see cref="JitResult"/>.</summary>
/// <remarks>
/// Only the methods here make a result other than Ok, and they keep it in <see cref="Result"/> as well. So code that returns
/// a value instead (an operation, a typed call) obeys the same protocol: its caller tests that field.
/// </remarks>
internal sealed class JitContext(GlobalState state)
{
    /// <summary>The most metamethods that one operation follows.</summary>
    public const int MaxChainLength = 2000;

    public readonly GlobalState State = state;
    /// <summary>The state's, where shared code finds them with one load.</summary>
    public readonly ShapeTree Shapes = state.Shapes;

    public Fiber Fiber = null!;

    /// <summary>The fiber's stack, and how much of it may be used.</summary>
    public Value[] Stack = Slots.None;
    public int StackSize;

    public JitResult Result;
    public int ResultCount;

    /// <summary>The end of the open list for an OSR entry, or the window that an operation chose for its pending call.</summary>
    public int Top;

    /// <summary>
    /// A call whose native frame would lie below this address asks the dispatcher instead. It is the highest address while
    /// every call has to: when an interrupt is pending or the fiber has a hook.
    /// </summary>
    public volatile nuint NativeLimit;

    /// <summary>Set from any thread. Compiled loops test it at each back edge.</summary>
    public volatile bool Interrupted;

    /// <summary>Some compiled code became invalid, perhaps code on the native stack, which must then leave before it goes on.</summary>
    public bool Invalidated;

    /// <summary>About how many instructions the interpreter runs before it polls.</summary>
    public int Budget;

    public CallRequest Request;
    public int RequestWindow;
    public int RequestCount;
    public bool RequestIsTail;

    /// <summary>The coroutine that the result comes from, while the frames of its resumers are leaving too.</summary>
    public Fiber? Resumed;
    public Fault Fault;
    public long WaitToken;

    /// <summary>The token that the dispatcher is replaying an extern with, until the extern collects it.</summary>
    public long ReplayToken;

    /// <summary>Where the extern that is leaving will go on.</summary>
    public ResumePoint Suspension;

    /// <summary>Where compiled code puts its locals as it leaves.</summary>
    public Value[] Spills = Slots.None;
    public bool HasLeftCompiledCode;

    /// <summary>The OSR code that is leaving recorded its frame before its call, so that frame is already in its place.</summary>
    public bool HasRecordedAhead;

    /// <summary>The exit that compiled code took of its own accord, if that is why it is leaving.</summary>
    public DeoptInfo? Exit;

    /// <summary>The function that was running the code of <see cref="Exit"/>, which may be shared.</summary>
    public LinkedFunction? ExitFunction;

    /// <summary>Under <c>--jit=stress</c>, the source of forced exits.</summary>
    public Random? Stress;

    /// <summary>What the next search for a pattern reuses.</summary>
    public ExternState? SpareMatcher;

    private long _lastToken;

    /// <summary>An address in the current native frame. It is only compared, never followed.</summary>
    public static unsafe nuint NativePosition
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            Unsafe.SkipInit(out byte probe);
            return (nuint)(&probe);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Enter(Fiber fiber)
    {
        // The host often calls in on the same fiber, and a compare is cheaper than a write barrier.
        if (Stack != fiber.Stack)
        {
            Fiber = fiber;
            Stack = fiber.Stack;
        }

        StackSize = Math.Min(fiber.Stack.Length, State.StackLimit);
    }

    /// <summary>Makes running code leave for the dispatcher soon. Any thread may call it.</summary>
    public void Interrupt()
    {
        Interrupted = true;
        NativeLimit = nuint.MaxValue;
        Budget = -1;
    }

    /// <summary>Calls the value at <paramref name="window"/> directly if it can, and otherwise asks the dispatcher to.</summary>
    [MethodImpl(AggressiveInlining)]
    public JitResult Call(int window, int count)
    {
        Value callee = Stack[window];
        Kinds kind = callee.Kind;
        if (kind == Kinds.Closure)
        {
            Closure closure = callee.As<Closure>();
            return closure.Function.Entry is { } entry ? entry(this, closure, window, count) : CallUncompiled(closure, window, count);
        }

        return kind == Kinds.Extern ? CallExtern(callee.As<Extern>(), window, count) : CallThroughMetamethod(window, count);
    }

    /// <summary>Calls a closure that had no entry, whose slot in the window need not be filled.</summary>
    [MethodImpl(NoInlining)]
    public JitResult CallUncompiled(Closure closure, int window, int count)
    {
        if (closure.Function.FindEntry() is { } entry)
        {
            return entry(this, closure, window, count);
        }

        Stack[window] = closure;
        return RequestCall(window, count);
    }

    /// <summary>Runs an extern, whose slot in the window need not be filled, and records its frame if it leaves.</summary>
    [MethodImpl(NoInlining)]
    public JitResult CallExtern(Extern callee, int window, int count) => CallExternInline(callee, window, count);

    /// <summary>The same, for the helpers that compiled code calls.</summary>
    [MethodImpl(AggressiveInlining)]
    public JitResult CallExternInline(Extern callee, int window, int count)
    {
        if ((callee.Traits & ExternTraits.WholeFrames) != 0 || NativePosition < NativeLimit
            || window + count + Extern.Headroom >= StackSize)
        {
            Stack[window] = callee;
            return RequestCall(window, count);
        }

        JitResult result = callee.Body(new ExternCall(this, window, count, 0));
        if (result != JitResult.Ok)
        {
            TakeSuspension(ref Fiber.Push(callee, window, window + 1 + count));
            return result;
        }

        return LeaveIfInvalidated();
    }

    /// <summary>Completes the frame of the extern that just left.</summary>
    [MethodImpl(AggressiveInlining)]
    public void TakeSuspension(ref ResumePoint frame)
    {
        frame.Pc = Suspension.Pc;
        frame.Top = Suspension.State == FrameState.Ready ? Math.Max(frame.Base, Suspension.Top) : Suspension.Top;
        frame.Wanted = Suspension.Wanted;
        frame.State = Suspension.State;
        frame.Flags |= Suspension.Flags;
        (Suspension.Pc, Suspension.Top, Suspension.Wanted, Suspension.State, Suspension.Flags) =
            (0, 0, 0, FrameState.Ready, FrameFlags.None);
        if (frame.State == FrameState.Calling && (Unsafe.As<Extern>(frame.Function).Traits & ExternTraits.Catches) != 0)
        {
            frame.Flags |= FrameFlags.Catching;
            Fiber.Catchers++;
        }
    }

    /// <summary>
    /// Replaces values that have <c>__call</c> until the window holds a function. Gives the argument count, or -1 on a panic.
    /// </summary>
    public int ResolveCallee(int window, int count)
    {
        for (int links = 0; !Stack[window].IsFunction; links++, count++)
        {
            Value handler = State.Metamethod(Stack[window], MetaNames.Call);
            if (handler.IsNil || links == MaxChainLength)
            {
                Panic(handler.IsNil
                    ? new Fault(FaultKind.Callee, default, $"attempt to call a {State.TypeNameOf(Stack[window])} value{{0}}")
                    : new Fault(FaultKind.Operation, default, "'__call' chain too long; possible loop"));
                return -1;
            }

            if (!Reserve(window + count + 2))
            {
                return -1;
            }

            Array.Copy(Stack, window, Stack, window + 1, count + 1);
            Stack[window] = handler;
        }

        return count;
    }

    /// <summary>Makes the stack at least so long, or panics with a stack overflow.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Reserve(int size) => size <= StackSize || Grow(size);

    public bool TryReserve(int size)
    {
        bool grown = Fiber.TryGrow(size, State);
        Enter(Fiber);
        return grown;
    }

    [MethodImpl(AggressiveInlining)]
    public JitResult RequestCall(int window, int count) => Ask(CallRequest.Function, window, count);

    /// <summary>Leaves with nothing to do. The innermost frame is ready, or its callee's results are in place.</summary>
    [MethodImpl(AggressiveInlining)]
    public JitResult RequestContinue()
    {
        Request = CallRequest.Continue;
        return Result = JitResult.Call;
    }

    [MethodImpl(AggressiveInlining)]
    public JitResult Ask(CallRequest request, int window, int count)
    {
        Request = request;
        RequestWindow = window;
        RequestCount = count;
        RequestIsTail = false;
        return Result = JitResult.Call;
    }

    /// <summary>Ends an operation that is complete but may have broken an assumption of its compiled callers.</summary>
    [MethodImpl(AggressiveInlining)]
    public JitResult LeaveIfInvalidated() => Invalidated ? RequestContinue() : JitResult.Ok;

    /// <summary>Notes, while leaving, that a tail call put the callee in this window.</summary>
    public void MarkTailCall(int window)
    {
        if (Fiber.Depth > 0 && Fiber.Top.Window == window)
        {
            Fiber.Top.Flags |= FrameFlags.TailCalled;
        }
        else
        {
            RequestIsTail = true;
        }
    }

    public JitResult Panic(in Fault fault)
    {
        Fault = fault;
        return Result = JitResult.Panic;
    }

    /// <summary>Raises a value as it is.</summary>
    public JitResult Raise(Value error) => Panic(new Fault(FaultKind.Value, error));

    /// <summary>Raises an error of the language, at the position of the running instruction.</summary>
    public JitResult Fail(string text) => Panic(new Fault(FaultKind.Operation, default, text));

    /// <summary>Raises "attempt to ... a T value", naming the instruction's first (0), second (1) or later operand, or none (-1).</summary>
    public JitResult FailOnType(string action, Value culprit, int operand) =>
        Panic(new Fault(FaultKind.Operand, default, $"attempt to {action} a {State.TypeNameOf(culprit)} value{{0}}", operand));

    public JitResult Wait(PendingOperation operation)
    {
        if (ReplayToken != 0)
        {
            throw new InternalErrorException("an extern submitted an operation while it was being replayed");
        }

        WaitToken = operation.Token = ++_lastToken;
        Fiber.Pending = operation;
        return Result = JitResult.WaitIo;
    }

    private bool Grow(int size)
    {
        if (TryReserve(size))
        {
            return true;
        }

        Fail("stack overflow");
        return false;
    }

    private JitResult CallThroughMetamethod(int window, int count)
    {
        count = ResolveCallee(window, count);
        return count < 0 ? JitResult.Panic : Call(window, count);
    }
}
