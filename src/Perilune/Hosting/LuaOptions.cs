namespace Perilune;

/// <summary>What a state gets from its host. One instance can serve any number of states, and <c>with</c> makes a variant.</summary>
public sealed record LuaOptions
{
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
}

/// <summary>When a state compiles. Results are the same in every mode, and where .NET cannot generate code all mean <see cref="Off"/>.</summary>
public enum LuaJitMode
{
    /// <summary>Hot functions and loops are compiled in the background.</summary>
    Auto,

    /// <summary>Everything is interpreted.</summary>
    Off,

    /// <summary>For tests: the baseline tier compiles almost at once, on the running thread.</summary>
    Baseline,

    /// <summary>For tests: the optimizing tier compiles almost at once, on the running thread.</summary>
    Optimizing,

    /// <summary>For tests: like <see cref="Optimizing"/>, with forced deoptimizations and side exits.</summary>
    Stress,
}
