using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Interpreter;

internal enum CallProgress
{
    /// <summary>The callee's frame is on top, and ready.</summary>
    Entered,

    /// <summary>The results are there for the top frame.</summary>
    Returned,

    /// <summary>The interpreter must leave with <see cref="JitContext.Result"/>.</summary>
    Left,
}

/// <summary>The interpreter's ways into other code: every call but the plainest, and OSR.</summary>
internal static class Calls
{
    /// <summary>Makes a call for the top frame, which already says that it is calling into the window.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static CallProgress Start<TMode>(JitContext context, int window, int count, bool isTail)
        where TMode : struct, IMode
    {
        Fiber fiber = context.Fiber;
        if (!context.Stack[window].IsFunction && (count = context.ResolveCallee(window, count)) < 0)
        {
            return CallProgress.Left;
        }

        // The frame stays for an extern even in a tail call, so that an error can name its position.
        if (Closure.In(context.Stack[window]) is not { } closure)
        {
            return Conclude(fiber, fiber.Depth, context.CallExtern(context.Stack[window].As<Extern>(), window, count));
        }

        if (isTail)
        {
            LinkedFunction caller = Unsafe.As<Closure>(fiber.Top.Function).Function;
            caller.Feedback!.HasTailCalled = true;
            Slots.Copy(context.Stack, window, context.Stack, fiber.Top.Window, count + 1);
            window = fiber.Top.Window;
            fiber.Depth--;
        }

        if (TMode.Steps || (context.Budget -= InterpreterLoop.CallCost) < 0)
        {
            // Tail calls make loops that have no back edge. The dispatcher polls for them.
            context.RequestCall(window, count);
            context.RequestIsTail = isTail;
            return CallProgress.Left;
        }

        if (closure.Function.Entry is null)
        {
            Frames.Warm(context, closure);
        }

        int depth = fiber.Depth;
        if (closure.Function.Entry is { } entry)
        {
            JitResult result = entry(context, closure, window, count);
            if (result != JitResult.Ok && isTail)
            {
                context.MarkTailCall(window);
            }

            return Conclude(fiber, depth, result);
        }

        if (!Frames.Enter(context, closure, window, count))
        {
            return CallProgress.Left;
        }

        fiber.Top.Flags = isTail ? FrameFlags.TailCalled : FrameFlags.None;
        return CallProgress.Entered;
    }

    /// <summary>Reports a hot back edge. If true, the top frame is ready at the loop's header, for its OSR entry.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static bool ShouldEnterLoop(JitContext context, Closure closure, ref Site edge)
    {
        int header = closure.Function.Prototype.Code[Recording.PcOf(closure.Function, ref edge)].Target;
        edge.Countdown = context.State.OnHotLoop(closure, header, context.Fiber.Top.Base);
        if (edge.Countdown > 0)
        {
            edge.Countdown--;
            return false;
        }

        ref ResumePoint frame = ref context.Fiber.Top;
        frame.Pc = header;
        frame.Top = 0;
        frame.State = FrameState.Ready;
        frame.Flags |= FrameFlags.Compiled;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static CallProgress Conclude(Fiber fiber, int depth, JitResult result)
    {
        if (result == JitResult.Ok)
        {
            return CallProgress.Returned;
        }

        fiber.Settle(depth);
        return CallProgress.Left;
    }
}
