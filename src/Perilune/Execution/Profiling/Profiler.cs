using System.Globalization;
using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Jit;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Samples the calls of a state while it runs Lua code.</summary>
/// <remarks>
/// The ticker counts periods and interrupts the state, which takes the sample when it serves the interrupt and every frame is
/// recorded. That is a side exit for compiled code, so the period is long beside its cost.
/// </remarks>
internal sealed class Profiler(VirtualMachine machine) : Watch, IProfiler
{
    public const int PeriodMilliseconds = 2;

    /// <summary>A deeper sample keeps its innermost frames.</summary>
    private const int MaxDepth = 256;

    private readonly List<ProfiledFunction> _functions = [];

    /// <summary>By prototype or extern. It is weak, since a program may make any number of either.</summary>
    private readonly ConditionalWeakTable<object, ProfiledFunction> _known = [];
    private readonly List<ProfiledFunction> _stack = [];
    private long _nextTick;
    private int _ticks;

    /// <summary>The node whose callees are the outermost functions.</summary>
    public CallNode Root { get; } = new();

    public IEnumerable<ProfiledFunction> Functions => _functions;

    public void Start() => RingBy(_nextTick = After(TimeSpan.FromMilliseconds(PeriodMilliseconds)));

    public void Stop() => Withdraw();

    /// <summary>
    /// Charges the periods since the last sample to the calls that are active now, those of a coroutine's resumers included.
    /// </summary>
    public void ServeInterrupt()
    {
        int ticks = Interlocked.Exchange(ref _ticks, 0);
        if (ticks == 0)
        {
            return;
        }

        _stack.Clear();
        for (Fiber? fiber = machine.Context.Fiber; fiber is not null; fiber = fiber.Resumer)
        {
            for (int index = fiber.Depth - 1; index >= 0 && _stack.Count < MaxDepth; index--)
            {
                // An extern at the bottom of a root fiber is the protected call that the host runs a chunk in.
                ref readonly ResumePoint frame = ref fiber.Frames[index];
                if (!CallStack.IsHidden(frame) && (frame.Function is Closure || index > 0 || fiber.Resumer is not null))
                {
                    _stack.Add(FunctionOf(fiber, index));
                }
            }
        }

        if (_stack.Count > 0)
        {
            Root.Add(_stack, ticks);
        }
    }

    public void OnExit(DeoptInfo exit, JitResult result)
    {
        if (result != JitResult.Deopt)
        {
            return;
        }

        TieredFunction function = exit.Guards.Count > 0 ? exit.Guards[0].Function : exit.Code.Function;
        string place = exit.Guards.Count > 0
            ? string.Create(CultureInfo.InvariantCulture, $" at line {function.Prototype.LineAt(exit.Guards[0].Pc)}")
            : "";
        FunctionOf(function.Prototype).AddDeopt(JitLog.ReasonOf(exit) + place);
    }

    protected override long Ring(long now)
    {
        if (now < _nextTick)
        {
            return _nextTick;
        }

        // A ticker that was held up owes a count for each period that it missed.
        long period = PeriodMilliseconds * Millisecond, periods = 1 + ((now - _nextTick) / period);
        if (machine.Dispatcher.Nesting > 0)
        {
            Interlocked.Add(ref _ticks, (int)periods);
            machine.Context.Interrupt();
        }

        return _nextTick += periods * period;
    }

    private ProfiledFunction FunctionOf(Fiber fiber, int index)
    {
        Function callee = fiber.Frames[index].Function;
        if (callee is Closure closure)
        {
            ProfiledFunction function = FunctionOf(closure.Function.Prototype);
            function.Name ??= CallStack.NameOf(fiber, index)?.Name.ToString();
            function.Tier = Math.Max(function.Tier, TierManager.TierOf(closure.Function));
            return function;
        }

        // Each call of string.gmatch, for one, makes an extern of its own, so externs are counted by name.
        return _known.GetValue(callee, _ =>
        {
            string name = (CallStack.GlobalNameOf(machine, callee) ?? CallStack.NameOf(fiber, index)?.Name)?.ToString()
                ?? "built-in function";
            return _functions.Find(function => function.File is null && function.Name == name)
                ?? Add(new ProfiledFunction(null, 0) { Name = name });
        });
    }

    private ProfiledFunction FunctionOf(Prototype prototype) => _known.GetValue(prototype, _ =>
        Add(new ProfiledFunction(ChunkNames.Short(prototype.ChunkName),
            prototype.LineDefined)
        { Name = prototype.LineDefined == 0 ? "main chunk" : null }));

    private ProfiledFunction Add(ProfiledFunction function)
    {
        _functions.Add(function);
        return function;
    }
}
