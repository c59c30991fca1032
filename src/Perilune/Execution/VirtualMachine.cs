using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>One Lua state: the shared data, and the parts that run it. Only one thread uses it at a time.</summary>
internal sealed class VirtualMachine : GlobalState
{
    private InternalErrorException? _stopped;

    public VirtualMachine(JitOptions jit, IMachineOwner owner)
    {
        Owner = owner;
        Dispatcher = new CallDispatcher(this);
        Scheduler = new Scheduler(this);
        Hooks = new Hooks(this);
        Heap = new Collector(this);
        Tiers = new TierManager(this, jit, Counters, Heap.Meter);
        SynchronousCalls = new SynchronousCalls(this);
        Loaded = NewNamespace();
    }

    public CallDispatcher Dispatcher { get; }

    public Scheduler Scheduler { get; }

    public SynchronousCalls SynchronousCalls { get; }

    public IMachineOwner Owner { get; }

    public TierManager Tiers { get; }

    public Hooks Hooks { get; }

    public Collector Heap { get; }

    /// <summary>Null if the state has no limit on time or memory, and has never run out of memory.</summary>
    public Limiter? Limiter { get; private set; }

    /// <summary>Gets the warnings that the engine itself makes, such as the error of a finalizer.</summary>
    public Action<LuaString>? Warn { get; set; }

    public Counters Counters { get; } = new();

    public IProfiler? Profiler { get; set; }

    /// <summary>The table behind <c>package.loaded</c>.</summary>
    public Table Loaded { get; }

    public bool IsStopped => _stopped is not null;

    public override int LoopThreshold => Tiers.LoopThreshold;

    protected override int? SharedSetting => Tiers.SharedSetting;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsHooked(Fiber fiber) => fiber.Hook is { PausedAt: 0 };

    /// <summary>A fiber that will call a function. The caller puts the arguments in the slots after it.</summary>
    public static Fiber NewFiber(Value function, int arguments = 0)
    {
        // Room for the function to call an extern: most parked fibers do no more, and growing would double the stack.
        Closure? closure = Closure.In(function);
        int registers = closure?.Function.Prototype.RegisterCount ?? 0;
        int size = Math.Max(Math.Max(arguments, registers) + 2 + Extern.Headroom, arguments + (closure?.Function.CompiledStackSize ?? 0));
        var fiber = new Fiber { Stack = new Value[size] };
        fiber.Stack[0] = function;
        return fiber;
    }

    /// <summary>Gives the state its limits, before it runs anything.</summary>
    public Limiter SetLimits(TimeSpan? time, long? memory)
    {
        Shapes.Heap.Quota = Limiter = new Limiter(this, time, memory);
        return Limiter;
    }

    public override void Poll() => Tiers.Poll();

    public override void OfferSharedCode(LinkedFunction function) => Tiers.OfferSharedCode(function);

    public override void OnMisfit(LinkedFunction function) => Tiers.OnMisfit(function);

    public override void OnHotFunction(Closure closure) => Tiers.OnHotFunction(closure);

    public override int OnHotLoop(Closure closure, int headerPc, int frameBase) => Tiers.OnHotLoop(closure, headerPc, frameBase);

    /// <summary>
    /// Serves an interrupt, with every frame recorded and the top one ready. Gives the result that the dispatcher goes on with,
    /// which may be a call above the top frame or a panic; or null to pause the fiber, or to stop it at a limit.
    /// </summary>
    public JitResult? ServeInterrupt()
    {
        Profiler?.ServeInterrupt();
        if (Limiter?.ServeInterrupt() == false)
        {
            return null;
        }

        Heap.ServeInterrupt();
        return Scheduler.ServeInterrupt() ? Context.RequestContinue() : null;
    }

    /// <summary>Stops the state for good, because an invariant is broken. Returns the exception to throw.</summary>
    public InternalErrorException Stop(string reason) => Stop(new InternalErrorException(reason));

    public InternalErrorException Stop(InternalErrorException error) => _stopped ??= error;

    public void ThrowIfStopped()
    {
        if (_stopped is not null)
        {
            throw _stopped;
        }
    }

    protected override void OnCollectorMetatable(LuaObject owner, Table metatable)
    {
        if (!metatable.Get(MetaNames.Finalizer).IsNil)
        {
            Heap.AddFinalizer(owner);
        }
    }
}

internal static class ExternCallMachine
{
    extension(ExternCall call)
    {
        public VirtualMachine Machine { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => (VirtualMachine)call.State; }
    }
}
