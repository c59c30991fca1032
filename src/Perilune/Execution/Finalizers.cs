using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>The objects of one state that have a <c>__gc</c>, and the calling of it.</summary>
internal sealed class Finalizers(VirtualMachine machine)
{
    /// <summary>
    /// Calls the finalizers that are due. They are ordinary callbacks, so they run in any tier and may wait, but cannot yield.
    /// </summary>
    public static readonly Extern Runner = new(Run, ExternTraits.Hidden | ExternTraits.Catches | ExternTraits.WholeFrames);

    private const int FinalizerSlot = 2;
    private const int MaxReasonLength = 1 << 20;

    /// <summary>In the order in which they got their metatables.</summary>
    private readonly List<LuaObject> _marked = [];
    private readonly Queue<LuaObject> _due = new();

    /// <summary>The runners that have begun and not ended. Several fibers may have one, if finalizers wait.</summary>
    private int _runners;
    private bool _isClosing;

    /// <summary>The objects that have a finalizer still to run.</summary>
    public int Count => _marked.Count + _due.Count;

    /// <summary>
    /// Whether some are due, and the running fiber can call them: it is not too deep in callbacks.
    /// </summary>
    public bool CanRun =>
        _due.Count > 0 && (machine.Dispatcher.Nesting == 1 || (machine.Dispatcher.Nesting > 1 && _runners == 0))
            && machine.Context.Fiber.Nesting + machine.Context.Fiber.Callbacks < ExternCall.MaxNesting;

    /// <summary>Whether the running code was called, directly or not, by a finalizer.</summary>
    public bool IsInside
    {
        get
        {
            for (Fiber? fiber = machine.Context.Fiber; _runners > 0 && fiber is not null; fiber = fiber.Resumer)
            {
                foreach (ref ResumePoint frame in fiber.Frames.AsSpan(0, fiber.Depth))
                {
                    if (frame.Function == Runner)
                    {
                        return true;
                    }
                }
            }

            return false;
        }
    }

    public bool TryAdd(LuaObject owner)
    {
        if ((owner.Flags & ObjectFlags.Finalizable) != 0 || owner.Mark == LuaObject.SharedMark || _isClosing)
        {
            return false;
        }

        owner.Flags |= ObjectFlags.Finalizable;
        _marked.Add(owner);
        return true;
    }

    public void ReachAll(Marker marker) => _marked.ForEach(owner => marker.Reach(owner));

    /// <summary>An object is alive again from when its finalizer is due until that has run.</summary>
    public void ReachDue(Marker marker)
    {
        foreach (LuaObject owner in _due)
        {
            marker.Reach(owner);
        }
    }

    /// <summary>Makes the finalizers of the objects that were not reached due, newest first.</summary>
    public void SeparateDead(Marker marker)
    {
        for (int i = _marked.Count - 1; i >= 0; i--)
        {
            if (!marker.IsReached(_marked[i]))
            {
                _due.Enqueue(_marked[i]);
            }
        }

        _marked.RemoveAll(owner => !marker.IsReached(owner));
    }

    /// <summary>
    /// All fibers have ended at a limit. If a finalizer was running, those that scripts have queued behind it are dropped: they are
    /// likely to be of its kind, and each would fail one more of the host's calls.
    /// </summary>
    public void Recover()
    {
        for (int left = _runners > 0 ? _due.Count : 0; left > 0; left--)
        {
            LuaObject owner = _due.Dequeue();
            if (owner is Userdata && machine.Metamethod(owner, MetaNames.Finalizer).Kind == Kinds.Extern)
            {
                _due.Enqueue(owner);
            }
        }

        _runners = 0;
    }

    /// <summary>Makes all finalizers due, and accepts no more. True if there are any, for <see cref="Runner"/> to call.</summary>
    public bool BeginClosing()
    {
        _isClosing = true;
        for (int i = _marked.Count - 1; i >= 0; i--)
        {
            _due.Enqueue(_marked[i]);
        }

        _marked.Clear();
        return _due.Count > 0;
    }

    private static JitResult Run(ExternCall call) => call.Machine.Heap.Finalizers.RunDue(call);

    private JitResult RunDue(ExternCall call)
    {
        Fiber fiber = call.Context.Fiber;
        if (call.Step == 0)
        {
            _runners++;
            machine.Hooks.Pause(fiber);
        }
        else if (call.Step < 0)
        {
            if (!Unwinding.CloseFrom(call, call.Window, isYieldable: false))
            {
                return call.Leave;
            }

            ReadOnlySpan<byte> reason = call.Slot(0).IsString ? call.Slot(0).String.Span : "error object is not a string"u8;
            machine.Warn?.Invoke(
                LuaString.Adopt([.. "error in __gc ("u8, .. reason[..Math.Min(reason.Length, MaxReasonLength)], (byte)')']));
        }

        while (_due.TryDequeue(out LuaObject? owner))
        {
            owner.Flags &= ~ObjectFlags.Finalizable;
            (call.Slot(FinalizerSlot), call.Slot(FinalizerSlot + 1)) = (machine.Metamethod(owner, MetaNames.Finalizer), owner);
            if (!call.Slot(FinalizerSlot).IsNil && !call.CallBack(FinalizerSlot, 1, 0, step: 1))
            {
                return call.Leave;
            }
        }

        _runners--;
        machine.Hooks.Unpause(fiber);
        return call.Return();
    }
}
