using System.Runtime.CompilerServices;
using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>coroutine</c> library. Each coroutine is a <see cref="Fiber"/>, and the dispatcher does the switching.</summary>
internal static class CoroutineLibrary
{
    private const int ClosedAfterError = 1;

    private static readonly Extern Closer = new(CloseVariables, ExternTraits.Catches | ExternTraits.Hidden);

    private static readonly FieldSet Functions = new FieldSet()
        .Add("close"u8, Close)
        .Add("create"u8, Create)
        .Add("isyieldable"u8, IsYieldable)
        .Add("resume"u8, Resume)
        .Add("running"u8, Running)
        .Add("status"u8, Status)
        .Add("wrap"u8, Wrap)
        .Add("yield"u8, Yield, Intrinsic.Yield);

    private static readonly LuaString[] StatusNames =
        [LuaString.Literal("suspended"u8), LuaString.Literal("running"u8), LuaString.Literal("normal"u8), LuaString.Literal("dead"u8)];

    public static Table Open(HostAccess host) => Functions.NewTable(host);

    private static JitResult Create(ExternCall call) =>
        call[1].IsFunction ? call.Return(VirtualMachine.NewFiber(call[1])) : call.TypeError(1, "function");

    private static JitResult Wrap(ExternCall call)
    {
        if (!call[1].IsFunction)
        {
            return call.TypeError(1, "function");
        }

        Fiber fiber = VirtualMachine.NewFiber(call[1]);
        return call.Return(new Extern(fiber.ResumeWrapped, fiber));
    }

    private static JitResult Resume(ExternCall call)
    {
        if (call.Step == ExternCall.Failed)
        {
            return call.Return(false, call.Slot(0));
        }

        call.Slot(0).SetBoolean(true);
        return !call.Check(1, "thread", out Fiber? fiber) ? JitResult.Panic
            : Obstacle(call, fiber, call.Count - 1) is { } problem ? call.Return(false, LuaString.From(problem))
            : call.Machine.Dispatcher.Resume(call, fiber, 2, call.Count - 1, resultSlot: 1, ExternCall.Forward);
    }

    private static JitResult ResumeWrapped(this Fiber fiber, ExternCall call)
    {
        switch (call.Step)
        {
            case 0:
                return Obstacle(call, fiber, call.Count) is { } problem
                    ? call.Error(problem)
                    : call.Machine.Dispatcher.Resume(call, fiber, 1, call.Count, resultSlot: 0, ExternCall.Forward);
            case ExternCall.Failed when fiber.Status == FiberStatus.Dead && fiber.Error is not null:
                return BeginClose(call, fiber, ClosedAfterError);
            default:
                return call.Context.Panic(new Fault(FaultKind.Value, call.Slot(call.Step == ClosedAfterError ? 1 : 0), Number: 1));
        }
    }

    /// <summary>Why the fiber cannot be resumed with so many values; null if it can, and now has room for them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static string? Obstacle(ExternCall call, Fiber fiber, int values)
    {
        if (fiber.Status != FiberStatus.Suspended)
        {
            return fiber.Status == FiberStatus.Dead ? "cannot resume dead coroutine" : "cannot resume non-suspended coroutine";
        }

        int size = (fiber.Depth == 0 ? 1 : fiber.Top.Top) + values + Extern.Headroom;
        return IsTooDeep(call) ? "C stack overflow"
            : size <= fiber.Stack.Length || fiber.TryGrow(size, call.State) ? null
            : "too many arguments to resume";
    }

    private static bool IsTooDeep(ExternCall call) =>
        call.Context.Fiber.Nesting + call.Context.Fiber.Callbacks >= ExternCall.MaxNesting + call.State.HandlerAllowance;

    private static JitResult Yield(ExternCall call) =>
        call.Context.Fiber.CanYield ? call.Yield()
        : call.Context.Fiber.Resumer is null ? call.Context.Fail("attempt to yield from outside a coroutine")
        : call.Context.Fail("attempt to yield across a C-call boundary");

    private static JitResult Close(ExternCall call) =>
        !call.Check(1, "thread", out Fiber? fiber) ? JitResult.Panic
        : fiber.Status is FiberStatus.Running or FiberStatus.Normal
            ? call.Error($"cannot close a {StatusNames[(int)fiber.Status]} coroutine")
        : IsTooDeep(call) ? call.Error("C stack overflow")
        : BeginClose(call, fiber, ExternCall.Forward);

    /// <summary>Drops the fiber's frames, and resumes it to close its variables. It returns true, or false and the error.</summary>
    private static JitResult BeginClose(ExternCall call, Fiber fiber, int step)
    {
        fiber.Unwind(0);
        fiber.Stack[0] = Closer;
        return call.Machine.Dispatcher.Resume(call, fiber, 0, 0, resultSlot: 0, step);
    }

    private static JitResult CloseVariables(ExternCall call)
    {
        // Slot 0 holds the error, and slot 1 whether there is one, since nil can be an error too.
        Fiber fiber = call.Context.Fiber;
        if (call.Step == 0)
        {
            (call.Slot(0), call.Slot(1)) = (fiber.Error?.Value ?? default, fiber.Error is not null);
            fiber.Error = null;
        }
        else if (call.Step == ExternCall.Failed)
        {
            call.Slot(1) = true;
        }

        return !Unwinding.CloseFrom(call, 0, isYieldable: false) ? call.Leave
            : call.Slot(1).IsTruthy ? call.Return(false, call.Slot(0))
            : call.Return(true);
    }

    private static JitResult IsYieldable(ExternCall call)
    {
        Fiber? fiber = call.Context.Fiber;
        if (call.Count > 0 && !call.Check(1, "thread", out fiber))
        {
            return JitResult.Panic;
        }

        return call.Return(fiber.Callbacks == 0
            && (fiber.Resumer is not null || fiber.Status is FiberStatus.Suspended or FiberStatus.Dead));
    }

    private static JitResult Running(ExternCall call) => call.Return(call.Context.Fiber, call.Context.Fiber.Resumer is null);

    private static JitResult Status(ExternCall call) =>
        call.Check(1, "thread", out Fiber? fiber) ? call.Return(StatusNames[(int)fiber.Status]) : JitResult.Panic;
}
