namespace Perilune.Runtime;

/// <summary>Something that an extern started and could not finish at once. The extern collects its outcome when it is replayed.</summary>
/// <remarks>
/// A subclass stores its outcome and then calls <see cref="Complete"/>, which it may do before the fiber is parked.
/// <see cref="TaskOperation"/> does so for a task.
/// </remarks>
internal abstract class PendingOperation
{
    private static readonly object Completed = new();

    private object? _waiter;

    /// <summary>Identifies one wait. No state gives out the same token twice.</summary>
    public long Token { get; set; }

    /// <summary>
    /// The seconds, on the host's clock, after which the operation is cancelled and replayed with <see cref="TimedOut"/>.
    /// </summary>
    public double Timeout { get; init; } = double.PositiveInfinity;

    public bool TimedOut { get; set; }

    /// <summary>Whether only another fiber can complete it. When all fibers wait for such operations, they are deadlocked.</summary>
    public virtual bool NeedsAnotherFiber => false;

    /// <summary>Whether its outcome would be lost unless collected. A cancellation then takes effect at the fiber's next wait.</summary>
    public virtual bool MustBeCollected => false;

    /// <summary>Has the fiber woken. Any thread may call it; only the first call counts, and none after a cancellation.</summary>
    public void Complete() => (Interlocked.Exchange(ref _waiter, Completed) as IWaiter)?.Post(this);

    /// <summary>The same, faster and in order, for an operation that only the thread running the state ever completes.</summary>
    public void CompleteInState()
    {
        object? waiter = _waiter;
        _waiter = Completed;
        (waiter as IWaiter)?.Wake(this);
    }

    /// <summary>Names whom to tell. False if the operation is already complete.</summary>
    public bool TryAttach(IWaiter waiter) => Interlocked.CompareExchange(ref _waiter, waiter, null) is null;

    /// <summary>Nobody wants the outcome, which may have arrived by now. Called at most once, by the thread running the state.</summary>
    public virtual void Cancel()
    {
    }

    /// <summary>Reports the Lua values that this holds.</summary>
    public virtual void Trace(ITracer tracer)
    {
    }
}

/// <summary>The scheduler's side of a wait.</summary>
internal interface IWaiter
{
    /// <summary>Reports a completion from any thread.</summary>
    void Post(PendingOperation operation);

    /// <summary>Reports a completion from the thread running the state.</summary>
    void Wake(PendingOperation operation);
}
