using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

internal enum FiberStatus : byte
{
    /// <summary>Not started, or stopped in <c>coroutine.yield</c>.</summary>
    Suspended,

    /// <summary>Running, or parked by the scheduler, which Lua code cannot tell from running.</summary>
    Running,

    /// <summary>It resumed another fiber and waits for that one.</summary>
    Normal,
    Dead,
}

/// <summary>A thread of Lua execution: a coroutine, or the root of what the scheduler runs.</summary>
/// <remarks>
/// Whenever the dispatcher has control, the value stack and the resume stack describe the whole call chain. So parking,
/// yielding and inspecting a fiber need no native stack. While compiled code or an extern runs, its frames are only on the
/// native stack: they are recorded when they leave, innermost first, and <see cref="Settle"/> then puts them in order.
/// </remarks>
internal sealed class Fiber() : LuaObject(Kinds.Thread)
{
#pragma warning disable CA1825 // As for Slots.None.
    private static readonly ResumePoint[] NoFrames = new ResumePoint[0];
#pragma warning restore CA1825

    /// <summary>Shorter stacks grow slowly, because a million parked fibers may each need just one slot more.</summary>
    private const int SmallStack = 32;

    /// <summary>It may be replaced by a larger array during any call, so nobody keeps a <c>ref</c> into it across one.</summary>
    public Value[] Stack = Slots.None;

    /// <summary>The resume stack, outermost frame first.</summary>
    public ResumePoint[] Frames = NoFrames;
    public int Depth;
    public FiberStatus Status;

    /// <summary>Who gets control when this fiber yields or ends; null for a root, and while suspended.</summary>
    public Fiber? Resumer;

    /// <summary>Library functions that are in the middle of a callback. Lua forbids yielding across one.</summary>
    public int Callbacks;

    /// <summary>The recorded frames that catch errors. Those on the native stack are few, and are not counted.</summary>
    public int Catchers;

    /// <summary>
    /// The catchers for which a call was last refused, or as many as are left of them. Compiled code may be far past the limit
    /// by then, and the message handlers and close handlers of those levels must still be called.
    /// </summary>
    public int RefusedCatchers;

    /// <summary>The callbacks and resumes in progress in the chain of resumers, which count towards the same limit.</summary>
    public int Nesting;

    /// <summary>The depth of the outermost frame that calls a message handler; 0 if there is none.</summary>
    public int HandlerDepth;

    /// <summary>The pending to-be-closed values, each with the slot of its variable, in order of declaration.</summary>
    public List<(int Slot, Value Value)>? Closables;

    /// <summary>The operation that the top frame waits for.</summary>
    public PendingOperation? Pending;

    /// <summary>The error that ended the fiber, until it is closed.</summary>
    public StrongBox<Value>? Error;

    /// <summary>The debug hook. While it is active, the fiber is interpreted and each call goes through the dispatcher.</summary>
    public Hook? Hook { get; set; }

    public ref ResumePoint Top { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => ref Frames[Depth - 1]; }

    /// <summary>The first slot above everything that the top frame uses, unless that frame is calling.</summary>
    public int FreeSlot =>
        Depth == 0 ? 0
        : Closure.In(Top.Function) is { } closure ? Math.Max(Top.Top, Top.Base + closure.Function.Prototype.RegisterCount)
        : Top.Top;

    /// <summary>For the running fiber: whether it has a resumer, and no callback in the way.</summary>
    public bool CanYield { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => Resumer is not null && Callbacks == 0; }

    /// <summary>Stops running, and lets the resumer run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void HandBack(FiberStatus status)
    {
        Resumer!.Status = FiberStatus.Running;
        Resumer = null;
        Status = status;
    }

    public bool HasClosableFrom(int slot) => Closables is { Count: > 0 } closables && closables[^1].Slot >= slot;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref ResumePoint Push(Function function, int window, int frameBase)
    {
        if (Depth == Frames.Length)
        {
            GrowFrames();
        }

        ref ResumePoint frame = ref Frames[Depth++];
        if (frame.Function != function)
        {
            frame.Function = function;
        }

        frame.Pc = 0;
        frame.Window = window;
        frame.Base = frameBase;
        frame.Top = 0;
        frame.State = FrameState.Ready;
        frame.Flags = FrameFlags.None;
        return ref frame;
    }

    /// <summary>Puts the frames that were recorded above <paramref name="depth"/> in calling order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Settle(int depth)
    {
        for (int low = depth, high = Depth - 1; low < high; low++, high--)
        {
            ResumePoint.Swap(ref Frames[low], ref Frames[high]);
        }
    }

    /// <summary>Drops the frames above <paramref name="depth"/>, which will not be resumed.</summary>
    public void Unwind(int depth)
    {
        for (; Depth > depth; Depth--)
        {
            EndCall(ref Top);
        }

        RefusedCatchers = Math.Min(RefusedCatchers, Catchers);
        HandlerDepth = HandlerDepth > depth ? 0 : HandlerDepth;
        if (Hook is { } hook && hook.PausedAt > depth)
        {
            (hook.PausedAt, hook.HasArrived) = (0, false);
        }
    }

    /// <summary>Takes the pending call of an extern's frame out of the counts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndCall(ref ResumePoint frame)
    {
        if ((frame.Flags & (FrameFlags.InCallback | FrameFlags.Catching)) != 0)
        {
            Callbacks -= (frame.Flags & FrameFlags.InCallback) != 0 ? 1 : 0;
            Catchers -= (frame.Flags & FrameFlags.Catching) != 0 ? 1 : 0;
            frame.Flags &= ~(FrameFlags.InCallback | FrameFlags.Catching);
        }
    }

    /// <summary>Makes the stack at least so long, unless that passes a limit.</summary>
    public bool TryGrow(int size, GlobalState state)
    {
        int limit = state.StackLimit;
        if (size > limit)
        {
            return false;
        }

        if (size > Stack.Length)
        {
            int length = Math.Min(limit, Math.Max(size, Stack.Length + (Stack.Length < SmallStack ? Stack.Length / 4 : Stack.Length)));
            if (!state.TryAllocate(16L * length, 16L * Stack.Length))
            {
                return false;
            }

            var larger = new Value[length];
            Array.Copy(Stack, larger, Stack.Length);
            Stack = larger;
        }

        return true;
    }

    private void GrowFrames()
    {
        var larger = new ResumePoint[Math.Max(3, Frames.Length * 2)];
        Array.Copy(Frames, larger, Frames.Length);
        Frames = larger;
    }
}
