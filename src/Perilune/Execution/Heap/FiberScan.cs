using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>The heap pass's visit to a fiber.</summary>
/// <remarks>
/// .NET's collector sees every slot of a stack, so the dead ones are cleared. That also keeps an object that the pass found
/// dead from coming back through a slot that a later frame takes over without writing it.
/// </remarks>
internal static class FiberScan
{
    /// <summary>A stack or a resume stack shorter than this is not worth shrinking.</summary>
    private const int SmallLength = 256;

    public static void Trace(Marker marker, Fiber fiber, bool clears, bool mayShrink)
    {
        // A root that has returned holds its results, and whoever will take them reaches them.
        clears &= fiber is not { Depth: 0, Status: FiberStatus.Dead, Nesting: 0 };

        // A fiber that has not started holds a function and its arguments.
        int done = fiber.Depth == 0 && fiber.Status == FiberStatus.Suspended ? Keep(marker, fiber, 0, 0, fiber.Stack.Length, clears) : 0;
        int needed = done;
        mayShrink &= clears;
        foreach (ref ResumePoint frame in fiber.Frames.AsSpan(0, fiber.Depth))
        {
            marker.Reach(frame.Function);
            int end = FrameSlots.End(frame);
            if (frame.Function is Closure closure)
            {
                done = Keep(marker, fiber, done, FrameSlots.FirstVararg(frame, closure), frame.Base, clears);
                for (int slot = frame.Base; slot < end; slot++)
                {
                    if (FrameSlots.IsLive(frame, closure.Function.Prototype, slot - frame.Base))
                    {
                        done = Keep(marker, fiber, done, slot, slot + 1, clears);
                    }
                }

                needed = Math.Max(needed, Math.Max(frame.Base + closure.Function.FrameSize, end + TieredFunction.ScratchSlots));
            }
            else
            {
                done = Keep(marker, fiber, done, ProtectedFrame.FirstUsedSlot(frame), end, clears);
                needed = Math.Max(needed, Math.Max(frame.Base, end) + Extern.Headroom + 1);
                mayShrink &= !MayHaveReserved(frame);
            }
        }

        TraceFields(marker, fiber);
        if (mayShrink)
        {
            Shrink(ref fiber.Stack, needed + Extern.Headroom);
            Shrink(ref fiber.Frames, fiber.Depth);
        }

        if (clears)
        {
            fiber.Stack.AsSpan(done).Clear();
            fiber.Frames.AsSpan(fiber.Depth).Clear();
        }

        marker.Charge(Sizes.Of(fiber));
    }

    /// <summary>
    /// A library function that is part way through its job counts on slots that it reserved, and nothing records how many.
    /// </summary>
    private static bool MayHaveReserved(in ResumePoint frame) =>
        (frame.Flags & FrameFlags.InCallback) != 0 || frame.State == FrameState.Waiting
            || (frame.State == FrameState.Ready && frame.Pc != 0);

    private static void TraceFields(Marker marker, Fiber fiber)
    {
        marker.Reach(fiber.Resumer);
        marker.Reach(fiber.Error?.Value ?? default);
        for (int i = 0; i < fiber.Closables?.Count; i++)
        {
            marker.Reach(fiber.Closables[i].Value);
        }
    }

    /// <summary>
    /// Reaches a range of slots, and clears those between the last such range and it. Gives the end of what is dealt with.
    /// </summary>
    private static int Keep(Marker marker, Fiber fiber, int done, int first, int end, bool clears)
    {
        if (first >= end)
        {
            return done;
        }

        Value[] stack = fiber.Stack;
        for (int slot = done; clears && slot < first; slot++)
        {
            stack[slot].SetNil();
        }

        for (int slot = first; slot < end; slot++)
        {
            marker.Reach(stack[slot]);
        }

        return Math.Max(done, end);
    }

    private static void Shrink<T>(ref T[] array, int needed)
    {
        if (array.Length > SmallLength && array.Length / 4 > needed)
        {
            Array.Resize(ref array, needed * 2);
        }
    }
}
