using Perilune.Bytecode;
using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The module <c>fiber</c>, and the methods of a fiber's handle.</summary>
internal sealed class FiberLibrary(Table handles, Table channels) : ExternState
{
    private static readonly FieldSet Functions = new FieldSet()
        .Add("now"u8, Now)
        .Add("select"u8, ChannelFunctions.Select)
        .Add("sleep"u8, Sleep)
        .Add("yield"u8, Yield);

    private static readonly FieldSet Methods = new FieldSet().Add("cancel"u8, Cancel).Add("join"u8, Join);

    public static Table Open(HostAccess host)
    {
        Table channels = NewMetatable(host, "channel"u8, ChannelFunctions.Methods);
        var library = new FiberLibrary(NewMetatable(host, "fiber"u8, Methods), ChannelFunctions.Metamethods.CopyTo(channels, host));
        Table module = Functions.NewTable(host);
        module.Set(LuaString.Literal("channel"u8), new Extern(library.NewChannel, library));
        module.Set(LuaString.Literal("spawn"u8), new Extern(library.Spawn, library, ExternTraits.WholeFrames));
        return module;
    }

    /// <summary>A number of seconds to wait. A negative one counts as 0.</summary>
    public static bool CheckSeconds(ExternCall call, int argument, out double seconds)
    {
        if (call.CheckFloat(argument, out seconds) && double.IsNaN(seconds))
        {
            call.ArgumentError(argument, "number of seconds is NaN");
        }

        return call.Leave == JitResult.Ok;
    }

    public static JitResult Sleep(ExternCall call) =>
        call.Collect(out PendingOperation? _) ? call.Return()
        : !CheckSeconds(call, 1, out double seconds) ? JitResult.Panic
        : call.Wait(seconds > 0 ? new SleepOperation { Timeout = seconds } : NextTurn(call));

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(handles);
        tracer.Reach(channels);
    }

    private static Table NewMetatable(HostAccess host, ReadOnlySpan<byte> name, FieldSet methods)
    {
        Table metatable = host.Machine.NewTable();
        metatable.Flags |= ObjectFlags.Metatable;
        metatable.Set(MetaNames.Name, LuaString.From(name));
        metatable.Set(MetaNames.Index, methods.NewTable(host));
        return metatable;
    }

    private static JitResult Now(ExternCall call)
    {
        TimeProvider clock = call.Machine.Scheduler.Clock;
        return call.Return((double)clock.GetTimestamp() / clock.TimestampFrequency);
    }

    private static JitResult Yield(ExternCall call) =>
        call.Collect(out YieldOperation? _) ? call.Return() : call.Wait(NextTurn(call));

    private static YieldOperation NextTurn(ExternCall call) =>
        call.Machine.Scheduler is { CanWait: true, Current: { } fiber } ? fiber.Yield : new YieldOperation();

    private static JitResult Cancel(ExternCall call)
    {
        if (call.Collect(out YieldOperation? _))
        {
            return call.Return();
        }

        if (!call.Check(1, "fiber", out ScheduledFiber? fiber))
        {
            return JitResult.Panic;
        }

        Scheduler scheduler = call.Machine.Scheduler;
        if (fiber.Progress == Progress.Ended || fiber.Cancellation != Cancellation.None)
        {
            return call.Return();
        }

        if (scheduler.CanWait && fiber != scheduler.Current)
        {
            return call.Wait(new YieldOperation { Cancels = fiber });
        }

        scheduler.Cancel(fiber);
        return scheduler.CanWait ? call.Wait(new YieldOperation()) : call.Return();
    }

    private static JitResult Join(ExternCall call)
    {
        call.Collect(out JoinOperation? _);
        if (!call.Check(1, "fiber", out ScheduledFiber? fiber))
        {
            return JitResult.Panic;
        }

        if (fiber.Progress != Progress.Ended)
        {
            return fiber == call.Machine.Scheduler.Current ? call.Error("a fiber cannot join itself") : call.Wait(new JoinOperation(fiber));
        }

        fiber.IsObserved = true;
        if (fiber.HasFailed)
        {
            return call.Return(false, fiber.Root.Error!.Value);
        }

        if (!call.Reserve(fiber.Results.Length + 1))
        {
            return call.Error("too many results to join");
        }

        call.Slot(0) = true;
        fiber.Results.CopyTo(call.Slots(1, fiber.Results.Length));
        return call.ReturnSlots(fiber.Results.Length + 1);
    }

    /// <summary>Whether the running extern was called by a statement, which drops its results.</summary>
    private static bool AreResultsDropped(Fiber fiber) =>
        fiber.Depth > 1 && fiber.Frames[fiber.Depth - 2] is { Function: Closure caller } frame
        && caller.Function.Prototype.Code[frame.Pc] is { Op: OpCode.Call, C: 1 };

    private JitResult Spawn(ExternCall call)
    {
        if (!call[1].IsFunction)
        {
            return call.TypeError(1, "function");
        }

        if (call.Machine.Scheduler.Live.Count >= call.Machine.Scheduler.MaxFibers)
        {
            return call.Error(FormattableString.Invariant($"too many fibers (limit is {call.Machine.Scheduler.MaxFibers})"));
        }

        Fiber root = VirtualMachine.NewFiber(call[1], call.Count - 1);
        call.Slots(2, call.Count - 1).CopyTo(root.Stack.AsSpan(1));
        ScheduledFiber fiber = call.Machine.Scheduler.Spawn(root, call.Count - 1);
        fiber.Metatable = handles;
        fiber.IsDetached = AreResultsDropped(call.Context.Fiber);
        return call.Return(fiber);
    }

    private JitResult NewChannel(ExternCall call) =>
        !call.OptionalInteger(1, 0, out long capacity) ? JitResult.Panic
        : capacity < 0 ? call.ArgumentError(1, "capacity is negative")
        : call.Return(new Channel(channels, capacity));

    /// <summary>Only its timeout ends it.</summary>
    private sealed class SleepOperation : PendingOperation
    {
        public override bool NeedsAnotherFiber => true;
    }

    private sealed class JoinOperation : PendingOperation
    {
        private readonly ScheduledFiber _fiber;

        public JoinOperation(ScheduledFiber fiber)
        {
            _fiber = fiber;
            (fiber.Joiners ??= []).Add(this);
        }

        public override bool NeedsAnotherFiber => true;

        public override void Cancel() => _fiber.Joiners?.Remove(this);
    }
}
