namespace Perilune.Execution;

/// <summary>One call by the host, shared by the fiber that it started and by all that descend from that one.</summary>
internal abstract class FiberScope
{
    private volatile bool _isCancelled;

    /// <summary>Whether the host is awaiting it.</summary>
    public virtual bool IsAwaited => false;

    /// <summary>Any thread may set it, through <see cref="Scheduler.CancelScope"/>.</summary>
    public bool IsCancelled { get => _isCancelled; set => _isCancelled = value; }

    /// <summary>How many of its fibers have not ended.</summary>
    public int Members { get; set; }

    public abstract void OnEnded(ScheduledFiber fiber);
}
