using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Runtime;

/// <summary>One run of an extern: its window, and its side of the call protocol.</summary>
/// <remarks>
/// Slot 0 held the function and slots 1 to <see cref="Count"/> hold the arguments. <see cref="Extern.Headroom"/> more are free.
/// <para>
/// An extern that calls Lua or waits is a state machine. It names a step when it does so. If the callee finishes at once, the
/// extern just goes on. Otherwise it returns <see cref="Leave"/>, and its body runs again later with <see cref="Step"/> set and
/// the results in the same place. Only its slots below the callee's window survive that, so it keeps its state there.
/// </para>
/// </remarks>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ExternCall(JitContext context, int window, int count, int step)
{
    /// <summary>
    /// A step that needs no second run: the extern returns its slots below the callee's window, and then the callee's results.
    /// </summary>
    public const int Forward = -1;

    /// <summary>
    /// The step at which an extern gets an error as its callee's one result: one that it catches, or of a fiber that it resumed.
    /// </summary>
    public const int Failed = -2;

    /// <summary>
    /// Nested callbacks and resumes. Lua programs rely on this limit being small, though none of them holds native stack here.
    /// </summary>
    public const int MaxNesting = 195;

    private const int SlotBits = 21;
    private const int SlotMask = (1 << SlotBits) - 1;

    public readonly JitContext Context = context;

    /// <summary>Three numbers in one word, so that a call travels in two registers. None can be larger than a stack.</summary>
    private readonly long _place = (uint)window | ((long)count << SlotBits) | ((long)step << (2 * SlotBits));

    public int Window { [MethodImpl(AggressiveInlining)] get => (int)_place & SlotMask; }

    public int Count { [MethodImpl(AggressiveInlining)] get => (int)(_place >> SlotBits) & SlotMask; }

    /// <summary>0 on the first run.</summary>
    public int Step { [MethodImpl(AggressiveInlining)] get => (int)(_place >> (2 * SlotBits)); }

    public GlobalState State => Context.State;

    /// <summary>What to return when a method here has said that the extern cannot go on.</summary>
    public JitResult Leave => Context.Result;

    /// <summary>Whether this run is the replay of a wait. It must then <see cref="Collect"/> the operation.</summary>
    public bool IsReplay => Context.ReplayToken != 0;

    /// <summary>An argument, counted from 1; nil if there are fewer.</summary>
    public Value this[int argument]
    {
        [MethodImpl(AggressiveInlining)]
        get => argument <= Count ? Context.Stack[Window + argument] : default;
    }

    /// <summary>A slot. The reference is stale after any call or <see cref="Reserve"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref Value Slot(int slot) => ref Context.Stack[Window + slot];

    public Span<Value> Slots(int first, int length) => Context.Stack.AsSpan(Window + first, length);

    /// <summary>
    /// Makes the first so many slots usable, with headroom above them. False, with no error raised, if the stack is full.
    /// </summary>
    public bool Reserve(long slots) =>
        Window + slots + Extern.Headroom <= Context.StackSize
            || (slots < State.StackLimit && Context.TryReserve(Window + (int)slots + Extern.Headroom));

    /// <summary>Returns the values that are already in the first <paramref name="results"/> slots.</summary>
    [MethodImpl(AggressiveInlining)]
    public JitResult ReturnSlots(int results)
    {
        Context.ResultCount = results;
        return JitResult.Ok;
    }

    public JitResult ReturnSlots(int first, int results)
    {
        Values.Slots.Copy(Context.Stack, Window + first, Context.Stack, Window, results);
        return ReturnSlots(results);
    }

    [MethodImpl(AggressiveInlining)]
    public JitResult Return() => ReturnSlots(0);

    [MethodImpl(AggressiveInlining)]
    public JitResult Return(Value result)
    {
        Slot(0) = result;
        return ReturnSlots(1);
    }

    [MethodImpl(AggressiveInlining)]
    public JitResult Return(Value first, Value second)
    {
        Slot(0) = first;
        Slot(1) = second;
        return ReturnSlots(2);
    }

    public JitResult Return(Value first, Value second, Value third)
    {
        Slot(0) = first;
        Slot(1) = second;
        Slot(2) = third;
        return ReturnSlots(3);
    }

    /// <summary>Raises a message with the position of the extern's caller.</summary>
    public JitResult Error(string message) => Error(LuaString.From(message));

    public JitResult Error(LuaString message) => Context.Panic(new Fault(FaultKind.Value, message, Number: 1));

    /// <summary>Leaves because the state's <see cref="Quota"/> has said no.</summary>
    public JitResult StopAtLimit() => Context.Raise(Value.Nil);

    /// <summary>Raises "bad argument #n to 'name' (problem)".</summary>
    public JitResult ArgumentError(int argument, string problem) =>
        Context.Panic(new Fault(FaultKind.Argument, default, problem, argument));

    /// <summary>
    /// Calls the value in <paramref name="slot"/> with the arguments after it. True if the results are there now, at least
    /// <paramref name="wanted"/> of them; <see cref="JitContext.ResultCount"/> has the real number.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public bool CallBack(int slot, int arguments, int wanted, int step)
    {
        if (!BeginCallback())
        {
            return false;
        }

        Context.Call(Window + slot, arguments);
        return EndCallback(slot, wanted, step) && Pad(slot, wanted);
    }

    /// <summary>Like <see cref="CallBack"/>, for the few functions that a coroutine may yield across.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool CallBackYieldable(int slot, int arguments, int wanted, int step)
    {
        if (Context.Call(Window + slot, arguments) == JitResult.Ok)
        {
            return Pad(slot, wanted);
        }

        Suspend(FrameState.Calling, slot, wanted, step);
        return false;
    }

    /// <summary>
    /// Parks the fiber until the operation, just started, is complete. The arguments and the first <paramref name="slots"/> slots
    /// survive.
    /// </summary>
    public JitResult Wait(PendingOperation operation, int step = 0, int slots = 0)
    {
        Suspend(FrameState.Waiting, Math.Max(slots, Count + 1), 0, step);
        return Context.Wait(operation);
    }

    /// <summary>On a replay, gives the completed operation, once. False on any other run.</summary>
    public bool Collect<T>([NotNullWhen(true)] out T? operation)
        where T : PendingOperation
    {
        operation = null;
        if (!IsReplay)
        {
            return false;
        }

        operation = Context.Fiber.Pending as T;
        if (operation?.Token != Context.ReplayToken)
        {
            throw new InternalErrorException("an extern was replayed with the token of another operation");
        }

        Context.ReplayToken = 0;
        Context.Fiber.Pending = null;
        return true;
    }

    /// <summary>
    /// Lets the dispatcher serve an interrupt in the middle of a long job. The first <paramref name="slots"/> slots survive.
    /// </summary>
    public JitResult Pause(int step, int slots = 0)
    {
        Suspend(FrameState.Ready, slots, 0, step);
        return Context.RequestContinue();
    }

    /// <summary>
    /// Leaves under a fiber that the extern resumed. What that yields or returns arrives at <paramref name="resultSlot"/>.
    /// </summary>
    public void AwaitFiber(int resultSlot, int step) => Suspend(FrameState.Calling, resultSlot, 0, step);

    /// <summary>Passes the arguments to the resumer, and returns whatever the next resume passes.</summary>
    [MethodImpl(AggressiveInlining)]
    public JitResult Yield()
    {
        Suspend(FrameState.Calling, 0, 0, Forward);
        return Context.Ask(CallRequest.Yield, Window + 1, Count);
    }

    /// <summary>Counts a callback that is about to start. False, with the error raised, if they nest too deeply.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool BeginCallback()
    {
        Fiber fiber = Context.Fiber;
        if (fiber.Callbacks + fiber.Nesting >= MaxNesting + State.HandlerAllowance)
        {
            Context.Fail("C stack overflow");
            return false;
        }

        fiber.Callbacks++;
        return true;
    }

    /// <summary>True if the callback has finished; otherwise the extern is suspended.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool EndCallback(int slot, int wanted, int step)
    {
        if (Context.Result == JitResult.Ok)
        {
            Context.Fiber.Callbacks--;
            return true;
        }

        Suspend(FrameState.Calling, slot, wanted, step);
        Context.Suspension.Flags = FrameFlags.InCallback;
        return false;
    }

    [MethodImpl(AggressiveInlining)]
    private bool Pad(int slot, int wanted)
    {
        for (int i = Context.ResultCount; i < wanted; i++)
        {
            Slot(slot + i).SetNil();
        }

        return true;
    }

    [MethodImpl(AggressiveInlining)]
    private void Suspend(FrameState state, int top, int wanted, int step)
    {
        System.Diagnostics.Debug.Assert(step <= SlotMask);
        ref ResumePoint point = ref Context.Suspension;
        point.State = state;
        point.Top = Window + top;
        point.Wanted = (short)wanted;
        point.Pc = step;
    }
}
