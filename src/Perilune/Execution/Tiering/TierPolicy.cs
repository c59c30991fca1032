namespace Perilune.Execution;

/// <summary>The thresholds of one <see cref="JitSetting"/>.</summary>
/// <param name="FirstTier">The tier of a function's first code.</param>
/// <param name="Calls">The call at which a function is first compiled. The first one is always interpreted.</param>
/// <param name="Iterations">Back edges that a loop takes in the interpreter before it is compiled.</param>
/// <param name="Resumes">Times that frames go on in the interpreter at one place, having left compiled code, before that place is
/// compiled.</param>
/// <param name="Deopts">Failed guards that code survives. One costs far less than a compilation, so a rare path is left to the
/// interpreter.</param>
/// <param name="FailedLoads">The loads in which shared code must fail before that is taken to concern them all.</param>
internal sealed record TierPolicy(int FirstTier, int Calls, int Iterations, int Resumes, int Deopts, int FailedLoads)
{
    public const int Never = int.MaxValue;

    /// <summary>The calls, and the iterations in compiled code, that lead to private tier 2 code.</summary>
    public const int OptimizingCalls = 10_000;

    public const int OptimizingIterations = 50_000;

    /// <summary>Work is counted in calls, and so many iterations are worth one.</summary>
    public const int IterationsPerCall = 5;

    /// <summary>The work, summed over all loads, that leads to shared tier 2 code.</summary>
    public const int SharedOptimizingWork = 50_000;

    /// <summary>The work in one function by which a later load earns private code. That saves a few nanoseconds a call.</summary>
    public const int ResidentWork = 2_000_000;

    /// <summary>A place where frames resume learns its locals' kinds from so many of them, the last before it is compiled.</summary>
    public const int SampledResumes = 256;

    /// <summary>
    /// A function that is called often is compiled from its top when a loop in it is hot, until the loop has asked so often.
    /// </summary>
    public const int LoopRequestsBeforeOsr = 20;

    private static readonly TierPolicy Auto = new(1, 100, 500, 4000, 40, 3) { IsAdaptive = true };

    /// <summary>Whether code is compiled in the background, and moves from tier 1 to tier 2.</summary>
    public bool IsAdaptive { get; private init; }

    public static TierPolicy For(JitSetting setting) => setting switch
    {
        JitSetting.Auto => Auto,
        JitSetting.Baseline => new(1, 2, 2, 0, 0, 2),
        JitSetting.Optimizing => new(2, 4, 4, 0, 0, 2),
        JitSetting.Stress => new(2, 2, 1, 0, 0, 2),
        _ => new(0, Never, Never, Never, Never, Never),
    };

    /// <summary>Each recompilation waits longer than the last, so that it has more to learn from.</summary>
    public int DeoptsAfter(int recompilations) => Deopts * (1 + recompilations);
}
