namespace Perilune;

/// <summary>
/// When a state compiles. Results are the same in every mode, and where .NET cannot generate code all mean <see cref="Off"/>.
/// </summary>
public enum LuaJitMode
{
    /// <summary>Hot functions and loops are compiled in the background.</summary>
    Auto,

    /// <summary>Everything is interpreted.</summary>
    Off,

    /// <summary>For tests: the baseline tier compiles almost at once, and the script waits for it.</summary>
    Baseline,

    /// <summary>For tests: the optimizing tier compiles almost at once, and the script waits for it.</summary>
    Optimizing,

    /// <summary>For tests: like <see cref="Optimizing"/>, with forced deoptimizations and side exits.</summary>
    Stress,
}
