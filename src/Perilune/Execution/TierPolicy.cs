namespace Perilune.Execution;

/// <summary>The thresholds of one <see cref="JitSetting"/>.</summary>
/// <param name="FirstTier">The tier of a function's first code.</param>
/// <param name="Calls">The call at which a function is first compiled. The first one is always interpreted.</param>
/// <param name="Iterations">Back edges that a loop takes in the interpreter before it is compiled.</param>
/// <param name="Resumes">Times that frames go on in the interpreter at one place, having left compiled code, before that place is
/// compiled.</param>
/// <param name="Deopts">Failed guards that code survives. One costs far less than a compilation, so a rare path is left to the
/// interpreter.</param>
internal sealed record TierPolicy(int FirstTier, int Calls, int Iterations, int Resumes, int Deopts)
{
    public const int Never = int.MaxValue;

    /// <summary>The calls, and the iterations in tier 1, that lead to tier 2.</summary>
    public const int OptimizingCalls = 10_000;
    public const int OptimizingIterations = 50_000;

    /// <summary>Whether code is compiled in the background, and moves from tier 1 to tier 2.</summary>
    public bool IsAdaptive { get; private init; }

    public static TierPolicy For(JitSetting setting) => setting switch
    {
        JitSetting.Auto => new(1, 100, 500, 4000, 40) { IsAdaptive = true },
        JitSetting.Baseline => new(1, 2, 2, 0, 0),
        JitSetting.Optimizing => new(2, 4, 4, 0, 0),
        JitSetting.Stress => new(2, 2, 1, 0, 0),
        _ => new(0, Never, Never, Never, Never),
    };
}
