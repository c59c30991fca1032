using Perilune.Execution;

namespace Perilune.Hosting;

/// <summary>The host's wait for every fiber to end.</summary>
internal sealed class AllFibersWait(Embedding embedding, CancellationToken cancellationToken) : IWaitForAll
{
    private readonly TaskCompletionSource _completion = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private LinkedListNode<IOutstanding> _node = null!;
    private CancellationTokenRegistration _registration;

    public object Home { get; } = Homes.OfCaller ?? Homes.Pool;

    public long Deadline { get; } = embedding.Pump.NextDeadline;

    private Scheduler Scheduler => embedding.Machine.Scheduler;

    public static Task Start(Embedding embedding, CancellationToken cancellationToken)
    {
        var wait = new AllFibersWait(embedding, cancellationToken);
        wait._node = embedding.Pump.Add(wait);
        embedding.Pump.WaitsForAll.Add(wait);
        embedding.Pump.ReleaseDeferred();
        wait._registration = cancellationToken.UnsafeRegister(static wait => ((AllFibersWait)wait!).Cancel(), wait);
        return wait._completion.Task;
    }

    /// <summary>Completes the wait, if no fiber is left or none can go on.</summary>
    public void Check()
    {
        if (Scheduler.Live.Count > 0 && !Scheduler.IsDeadlocked)
        {
            return;
        }

        Scheduler.Failures.ReportAll();
        embedding.FlushOutput();
        if (Scheduler.Live.Count > 0 || embedding.Machine.IsOverLimit)
        {
            Fail(embedding.LimitError() ?? new LuaException(DeadlockReport.Of(embedding.Machine)));
            return;
        }

        Withdraw();

        if (cancellationToken.IsCancellationRequested)
        {
            _completion.TrySetCanceled(cancellationToken);
        }
        else
        {
            _completion.TrySetResult();
        }
    }

    public void Fail(Exception exception)
    {
        Withdraw();
        _completion.TrySetException(exception);
    }

    private void Cancel() => Scheduler.CancelAll();

    private void Withdraw()
    {
        // This waits for a cancellation that is under way, which must not reach the fibers of some later call.
        _registration.Dispose();
        Scheduler.StopCancellingAll();
        embedding.Pump.WaitsForAll.Remove(this);
        embedding.Pump.Remove(_node);
    }
}
