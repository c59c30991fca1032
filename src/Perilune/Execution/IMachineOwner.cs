using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>All that a machine asks of whoever made it.</summary>
internal interface IMachineOwner
{
    /// <summary>Reports the objects that the owner holds, which are roots of the heap pass.</summary>
    void Trace(ITracer tracer);

    /// <summary>Reports the objects that the owner could hand to a script again, though it does not keep them alive.</summary>
    void TraceWeakly(ITracer tracer);

    /// <summary>The state seems to be over its memory limit. True if <see cref="Trace"/> may report less from now on.</summary>
    bool TryLetGo();

    /// <summary>A fiber has failed, and nobody will join it.</summary>
    void ReportFailure(ScheduledFiber fiber);
}
