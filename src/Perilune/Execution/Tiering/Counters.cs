namespace Perilune.Execution;

/// <summary>What one state's tiers, dispatcher and scheduler have done.</summary>
internal sealed class Counters
{
    public long BaselineCompiles { get; set; }

    public long OptimizingCompiles { get; set; }

    public long CompileFailures { get; set; }

    /// <summary>Functions that started in shared code, without being interpreted first.</summary>
    public long SharedFunctions { get; set; }

    /// <summary>Entries into compiled code at a loop's header.</summary>
    public long OsrEntries { get; set; }

    /// <summary>Frames that went on in compiled code after they had left it.</summary>
    public long CompiledResumes { get; set; }

    public long Deopts { get; set; }

    /// <summary>Times that compiled code left the native stack with a Call result.</summary>
    public long CallExits { get; set; }

    public long WaitIoExits { get; set; }

    public long FibersStarted { get; set; }

    public void CountCompilation(int tier)
    {
        BaselineCompiles += tier == 1 ? 1 : 0;
        OptimizingCompiles += tier == 2 ? 1 : 0;
    }
}
