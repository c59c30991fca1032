using Perilune.Execution;

namespace Perilune.Hosting;

/// <summary>Brings a pump to one of the <see cref="Homes"/>.</summary>
internal sealed class Venue(Pump pump, object home) : IThreadPoolWorkItem
{
    private int _isRequested;

    public object Home => home;

    /// <summary>Whether a run is on its way.</summary>
    public bool IsRequested => Volatile.Read(ref _isRequested) != 0;

    /// <summary>Has the pump run here soon. Any thread may call it.</summary>
    public void Request()
    {
        if (Interlocked.Exchange(ref _isRequested, 1) != 0)
        {
            return;
        }

        switch (home)
        {
            case SynchronizationContext context:
                context.Post(static venue => ((Venue)venue!).Execute(), this);
                break;
            case TaskScheduler scheduler:
                Task.Factory.StartNew(Execute, CancellationToken.None, TaskCreationOptions.DenyChildAttach, scheduler);
                break;
            case var _ when pump.BusyRuns is > 0 and int runs:
                BusyLane.Shared.Add(this, runs);
                break;
            default:
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
                break;
        }
    }

    public void Execute()
    {
        Interlocked.Exchange(ref _isRequested, 0);
        pump.RunAt(home, isMoving: false);
    }
}
