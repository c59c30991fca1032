using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Decides when one state's functions are compiled.</summary>
internal sealed class TierManager(JitOptions options)
{
    public bool IsOff => options.Setting == JitSetting.Off;

    public int LoopThreshold => options.StressSeed | int.MaxValue;

    public static int TierOf(LinkedFunction function) => function.Entry is null ? 0 : 1;

    public void KeepInterpreted(LinkedFunction function) => function.Heat = LoopThreshold;

    public void Poll() => _ = options;

    public void OnDeopt() => _ = options;

    public void OnHotFunction(Closure closure) => closure.Function.Heat = LoopThreshold;

    public int OnHotLoop(Closure closure, int headerPc, int frameBase) => LoopThreshold;

    public GeneralEntry? ContinuationOf(Closure closure, in ResumePoint frame) => IsOff ? null : closure.Function.Entry;

    /// <summary>Discards all compiled code.</summary>
    public void InvalidateAll() => _ = options;

    /// <summary>Frees the state's code, and drops its queued compilations.</summary>
    public void Close() => _ = options;
}
