using Perilune.Runtime;

namespace Perilune.Libraries;

/// <summary>One kind of work that a socket has under way in .NET, a task at a time, and the waits for its end.</summary>
/// <remarks>
/// The task has one continuation however many waits come and go, so a loop of timeouts holds no memory.
/// A wait may be woken by the end of an earlier task. That is harmless, since whoever wakes looks at the socket again.
/// </remarks>
internal sealed class SocketActivity
{
    private readonly List<SocketWait> _waits = [];
    private Task? _task;
    private Action? _wakeAll;

    public bool IsUnderWay => _task is { IsCompleted: false };

    public void Begin(Task task)
    {
        ObserveFailure();
        _task = task;
        if (task.IsCompleted)
        {
            WakeAll();
        }
        else
        {
            task.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(_wakeAll ??= WakeAll);
        }
    }

    public void Add(SocketWait wait)
    {
        lock (_waits)
        {
            if (IsUnderWay)
            {
                _waits.Add(wait);
                return;
            }
        }

        wait.Complete();
    }

    public void Remove(SocketWait wait)
    {
        lock (_waits)
        {
            _waits.Remove(wait);
        }
    }

    /// <summary>The next try on the socket reports the failure, so the task's exception is not news.</summary>
    private void ObserveFailure() => _ = _task?.Exception;

    private void WakeAll()
    {
        ObserveFailure();
        SocketWait[] waits;
        lock (_waits)
        {
            waits = [.. _waits];
            _waits.Clear();
        }

        // Outside the lock, because a completion may run the host's code.
        foreach (SocketWait wait in waits)
        {
            wait.Complete();
        }
    }
}

/// <summary>A fiber's wait for the first of some activities to end.</summary>
internal sealed class SocketWait(SocketActivity[] activities) : PendingOperation
{
    /// <summary>Runs if the wait times out or its fiber is cancelled.</summary>
    public Action? Abandoned { get; init; }

    public override bool NeedsAnotherFiber => activities.Length == 0;

    public void Enlist()
    {
        foreach (SocketActivity activity in activities)
        {
            activity.Add(this);
        }
    }

    public void Withdraw()
    {
        foreach (SocketActivity activity in activities)
        {
            activity.Remove(this);
        }
    }

    public override void Cancel()
    {
        Withdraw();
        Abandoned?.Invoke();
    }
}
