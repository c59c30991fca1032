namespace Perilune.Execution;

internal enum JitSetting
{
    /// <summary>Tiers 1 and 2, compiled in the background.</summary>
    Auto,
    Off,

    /// <summary>Tier 1 alone, compiled synchronously after two calls or iterations.</summary>
    Baseline,

    /// <summary>Tier 2, compiled synchronously after a few calls or iterations.</summary>
    Optimizing,

    /// <summary>Tier 2 at once, with seeded forced deopts, side exits and moves of the stack.</summary>
    Stress,
}

[Flags]
internal enum JitDumps
{
    None = 0,
    Bytecode = 1,
    Ir = 2,
    Il = 4,
}

/// <summary>How one state compiles. The log and the dumps go to <see cref="Log"/>, a line or a listing at a time.</summary>
internal sealed record JitOptions(JitSetting Setting = JitSetting.Auto)
{
    public Action<string>? Log { get; init; }

    public bool LogsEvents { get; init; }

    public JitDumps Dumps { get; init; }

    public int StressSeed { get; init; }
}
