using Perilune.Bytecode;
using Perilune.Interpreter;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Runs the fibers that have a debug hook, and calls it.</summary>
/// <remarks>
/// Every call and return of such a fiber passes through the dispatcher, and its closures are interpreted up to the next event.
/// A hook is called by a hidden frame above the one that it is told about. It runs in any tier, and may wait.
/// </remarks>
internal sealed class Hooks(VirtualMachine machine)
{
    private const int ResultCountSlot = 1;
    private const int HookSlot = 2;

    private static readonly Extern Caller = new(CallHook, ExternTraits.Hidden | ExternTraits.WholeFrames);
    private static readonly LuaString RegistryKey = LuaString.Literal("_HOOKKEY"u8);
    private static readonly LuaString CallEvent = LuaString.Literal("call"u8);
    private static readonly LuaString TailCallEvent = LuaString.Literal("tail call"u8);
    private static readonly LuaString ReturnEvent = LuaString.Literal("return"u8);
    private static readonly LuaString LineEvent = LuaString.Literal("line"u8);
    private static readonly LuaString CountEvent = LuaString.Literal("count"u8);

    private readonly JitContext _context = machine.Context;

    public static bool IsCaller(in ResumePoint frame) => frame.Function == Caller;

    /// <summary>Sets a fiber's hook, or removes it if there are no events. The running fiber's frames must all be recorded.</summary>
    public void Set(Fiber fiber, Value function, HookEvents events, int period)
    {
        if (events == HookEvents.None && fiber.Hook is null)
        {
            return;
        }

        Functions().Set(fiber, function);
        (fiber.Hook ??= new Hook()).Ask(events, period);
        if (fiber.Hook is { Events: HookEvents.None, PausedAt: 0 })
        {
            fiber.Hook = null;
        }

        if (fiber == _context.Fiber && machine.Dispatcher.Nesting > 0)
        {
            machine.Dispatcher.Switch(fiber);
        }
    }

    public Value FunctionOf(Fiber fiber) =>
        machine.Registry.Get(RegistryKey) is { IsTable: true } functions ? functions.Table.Get(fiber) : default;

    /// <summary>
    /// Reports nothing, even to a hook that is set meanwhile, until the top frame calls <see cref="Unpause"/> or is unwound.
    /// </summary>
    public void Pause(Fiber fiber, (int First, int Count) transfer = default)
    {
        Hook hook = fiber.Hook ??= new Hook();
        if (hook.PausedAt == 0)
        {
            (hook.PausedAt, hook.Transfer) = (fiber.Depth, transfer.Count == 0 ? default : transfer);
            machine.Dispatcher.Switch(fiber);
        }
    }

    public void Unpause(Fiber fiber)
    {
        if (fiber.Hook is { } hook && hook.PausedAt == fiber.Depth)
        {
            hook.PausedAt = 0;
            fiber.Hook = hook.Events == HookEvents.None ? null : hook;
            machine.Dispatcher.Switch(fiber);
        }
    }

    /// <summary>The dispatcher has pushed the frame of a call.</summary>
    public JitResult OnCall(Fiber fiber)
    {
        Hook hook = fiber.Hook!;
        ResumePoint frame = fiber.Top;
        if (CallStack.IsHidden(frame))
        {
            return JitResult.Ok;
        }

        hook.Begin();
        int arguments = frame.Function is Closure closure ? closure.Function.ParameterCount : frame.ArgumentCount;
        return (hook.Events & HookEvents.Call) == 0 ? JitResult.Ok
            : Report(fiber, (frame.Flags & FrameFlags.TailCalled) != 0 ? TailCallEvent : CallEvent, transfer: (1, arguments));
    }

    /// <summary>One turn of the dispatcher for a hooked fiber: it reports an event, or runs the top frame as far as the next.</summary>
    public JitResult Step(Fiber fiber)
    {
        Hook hook = fiber.Hook!;
        ref ResumePoint frame = ref fiber.Top;
        if (hook.Events == HookEvents.None)
        {
            // The hook was removed while it was paused, and then an error ended the pause.
            fiber.Hook = null;
            machine.Dispatcher.Switch(fiber);
            return JitResult.Ok;
        }

        if (frame.Function is not Closure closure)
        {
            return StepExtern(fiber);
        }

        Prototype prototype = closure.Function.Prototype;
        if (frame.State == FrameState.Calling)
        {
            hook.ComeBack(prototype, frame.Pc);
            return Frames.Finish(_context);
        }

        Instruction instruction = prototype.Code[frame.Pc];
        if (!hook.HasArrived)
        {
            hook.Arrive(prototype, frame.Pc, instruction.Op);
        }

        HookEvents due = hook.Due & hook.Events;
        var first = (HookEvents)((int)due & -(int)due);
        hook.Due &= ~first;
        switch (first)
        {
            case HookEvents.Count:
                return Report(fiber, CountEvent);
            case HookEvents.Line:
                int line = prototype.LineAt(frame.Pc);
                return Report(fiber, LineEvent, line < 0 ? Value.Nil : line);
            case HookEvents.Return when !fiber.HasClosableFrom(frame.Base):
                int results = instruction.B != 0 ? instruction.B - 1 : frame.Top - frame.Base - instruction.A;
                return Report(fiber, ReturnEvent, transfer: (instruction.A + 1, results));
            default:
                hook.HasArrived = false;
                frame.Flags &= ~FrameFlags.Compiled;
                return InterpreterLoop.Run<Stepping>(_context);
        }
    }

    private static JitResult CallHook(ExternCall call)
    {
        if (call.Step == 0 && !call.CallBack(HookSlot, 2, 0, step: 1))
        {
            return call.Leave;
        }

        Fiber fiber = call.Context.Fiber;
        call.Machine.Hooks.Unpause(fiber);
        if (call.Slot(ResultCountSlot) is not { IsInteger: true } results)
        {
            return call.Return();
        }

        // The extern below has already returned, so its frame ends with this one.
        fiber.Depth--;
        Slots.Copy(fiber.Stack, fiber.Top.Window + 1, fiber.Stack, fiber.Top.Window, (int)results.Integer);
        return call.ReturnSlots((int)results.Integer);
    }

    private JitResult StepExtern(Fiber fiber)
    {
        bool isHidden = CallStack.IsHidden(fiber.Top);
        JitResult result = machine.Dispatcher.RunExtern(fiber);
        if (result != JitResult.Ok || isHidden || fiber.Hook is not { } hook || (hook.Events & HookEvents.Return) == 0)
        {
            return result;
        }

        // The frame comes back for the hook to look at, with the results in place of the arguments.
        ref ResumePoint frame = ref fiber.Frames[fiber.Depth++];
        int count = _context.ResultCount;
        frame.State = FrameState.Ready;
        if (!_context.Reserve(frame.Window + 1 + count))
        {
            return JitResult.Panic;
        }

        Array.Copy(fiber.Stack, frame.Window, fiber.Stack, frame.Window + 1, count);
        fiber.Stack[frame.Window] = frame.Function;
        frame.Base = frame.Top = frame.Window + 1 + count;
        return Report(fiber, ReturnEvent, transfer: (1, count), externResults: count);
    }

    private JitResult Report(Fiber fiber, LuaString name, Value line = default, (int First, int Count) transfer = default,
        Value externResults = default)
    {
        if (!CallStack.TryInterpose(_context, Caller, [externResults, FunctionOf(fiber), name, line]))
        {
            return _context.Fail("stack overflow");
        }

        // A script can take the function out of the registry.
        fiber.Top.Pc = fiber.Stack[fiber.Top.Window + HookSlot].IsFunction ? 0 : 1;
        Pause(fiber, transfer);
        return JitResult.Ok;
    }

    /// <summary>The table from fibers to their hook functions. Debuggers know it by its key in the registry.</summary>
    private Table Functions()
    {
        if (machine.Registry.Get(RegistryKey) is { IsTable: true } existing)
        {
            return existing.Table;
        }

        Table functions = machine.NewTable();
        functions.Set(MetaNames.Mode, LuaString.FromByte((byte)'k'));
        machine.SetMetatable(functions, functions);
        machine.Registry.Set(RegistryKey, functions);
        return functions;
    }
}
