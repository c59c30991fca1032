using System.Diagnostics.Metrics;
using Perilune.Runtime;

namespace Perilune;

/// <summary>What a state gets from its host. One instance can serve any number of states, and <c>with</c> makes a variant.</summary>
public sealed record LuaOptions
{
    /// <summary>Untyped, so that a process that has no meter never loads the assembly that defines them.</summary>
    private readonly object? _meter;

    /// <summary>
    /// For scripts that are not trusted: no permissions, no input, 10 seconds, 256 MB, 200,000 stack slots and 10,000 fibers.
    /// </summary>
    public static LuaOptions Sandbox => new()
    {
        Permissions = LuaPermissions.None,
        Input = Stream.Null,
        TimeLimit = TimeSpan.FromSeconds(10),
        MemoryLimit = 256L << 20,
        StackLimit = 200_000,
        FiberLimit = 10_000,
    };

    /// <summary>Where <c>io.read</c> reads; null for the process's standard input. A state never closes the host's streams.</summary>
    public Stream? Input { get; init; }

    /// <summary>Where <c>print</c> and <c>io.write</c> write; null for the process's standard output.</summary>
    public Stream? Output { get; init; }

    /// <summary>Where <c>io.stderr</c> and warnings write; null for the process's standard error.</summary>
    public Stream? Error { get; init; }

    /// <summary>Finds a module for <c>require</c>, by name, before <c>package.path</c> is tried. It gives null if it has none.</summary>
    public Func<string, LuaChunk?>? ModuleLoader { get; init; }

    /// <summary>The clock of <c>fiber.sleep</c>, <c>fiber.now</c>, timeouts and <c>os.time</c>.</summary>
    public TimeProvider TimeProvider { get; init; } = TimeProvider.System;

    /// <summary>When functions become machine code.</summary>
    public LuaJitMode Jit { get; init; }

    /// <summary>
    /// Whether fibers run only inside <see cref="LuaState.RunSlice"/>, those of asynchronous calls too. A game sets it to keep scripts
    /// on its own thread.
    /// </summary>
    public bool RunsOnlyInSlices { get; init; }

    /// <summary>Publishes the counters of the JIT and the scheduler, summed over the states that share it; null for none.</summary>
    public Meter? Meter { get => (Meter?)_meter; init => _meter = value; }

    /// <summary>What scripts may reach outside the state.</summary>
    public LuaPermissions Permissions { get; init; } = LuaPermissions.All;

    /// <summary>The real time that each call by the host may take, waits included; null for no limit.</summary>
    public TimeSpan? TimeLimit
    {
        get;
        init => field = value <= TimeSpan.Zero ? throw OutOfRange(value, "A time limit must be positive, or null for none.") : value;
    }

    /// <summary>The bytes that the state may keep alive; null for no limit. Garbage does not count.</summary>
    public long? MemoryLimit
    {
        get;
        init => field = value <= 0 ? throw OutOfRange(value, "A memory limit must be positive, or null for none.") : value;
    }

    /// <summary>
    /// The slots in each coroutine's stack, which bound the depth of calls. A call takes one, and one for each value in use.
    /// </summary>
    public int StackLimit
    {
        get;
        // An ExternCall has 21 bits for a slot.
        init => field = value is < 300 or > 2_000_000 ? throw OutOfRange(value, "A stack limit must be from 300 to 2,000,000.") : value;
    } = GlobalState.DefaultStackLimit;

    /// <summary>How many fibers may be live before <c>fiber.spawn</c> fails; null for no limit.</summary>
    public int? FiberLimit
    {
        get;
        init => field = value < 0 ? throw OutOfRange(value, "A fiber limit cannot be negative.") : value;
    }

    internal static LuaOptions Default { get; } = new();

    internal bool HasMeter => _meter is not null;

    private static ArgumentOutOfRangeException OutOfRange(object? value, string message) => new(nameof(value), value, message);
}
