namespace Perilune.Execution;

/// <summary>The rest of a host function, which goes on between the turns of fibers.</summary>
internal interface IErrand
{
    /// <summary>Whether its fiber has ended.</summary>
    bool IsOrphaned { get; }

    /// <summary>Runs it now, unless it belongs elsewhere.</summary>
    void Deliver();

    /// <summary>Has it run outside the state.</summary>
    void Abandon();
}

/// <summary>Keeps the work that came up while the scheduler was running away from that work's home.</summary>
/// <remarks>
/// A home is where an <c>await</c> of the fiber's first caller would go on: a <see cref="SynchronizationContext"/>, a
/// <see cref="TaskScheduler"/> or <see cref="Pool"/>. A fiber with none goes wherever the host is waiting.
/// </remarks>
internal sealed class Homes(RunQueue queue, Mailbox mailbox)
{
    public static readonly object Pool = new();

    /// <summary>Each item is a <see cref="ScheduledFiber"/> or an <see cref="IErrand"/>.</summary>
    private Dictionary<object, List<object>>? _waiting;
    private object? _here;

    /// <summary>The calling code's home; null if it has no context and no scheduler.</summary>
    public static object? OfCaller => SynchronizationContext.Current switch
    {
        FiberContext context => context.Home,
        { } context => context,
        null => TaskScheduler.Current == TaskScheduler.Default ? null : TaskScheduler.Current,
    };

    /// <summary>The home of work that has none.</summary>
    public object Fallback { get; set; } = Pool;

    public bool HasWaiting => _waiting is { Count: > 0 };

    /// <summary>The homes that have work waiting. Ask only if <see cref="HasWaiting"/>.</summary>
    public object[] Wanted => [.. _waiting!.Keys];

    /// <summary>Keeps work for its home. False if it may run here.</summary>
    public bool TryRefer(object? home, object work)
    {
        home ??= Fallback;
        if (_here is null || _here == home)
        {
            return false;
        }

        if (!(_waiting ??= new(ReferenceEqualityComparer.Instance)).TryGetValue(home, out List<object>? list))
        {
            _waiting[home] = list = [];
        }

        list.Add(work);
        return true;
    }

    /// <summary>The scheduler now runs at a home, until <see cref="Leave"/>. What waits for that is taken up.</summary>
    public void Arrive(object home)
    {
        _here = home;
        if (HasWaiting)
        {
            TakeUp(home);
        }
    }

    /// <summary>From now on the host lends its own thread, where anything may run.</summary>
    public void Leave() => _here = null;

    public void TakeUpAll()
    {
        if (HasWaiting)
        {
            Array.ForEach(Wanted, TakeUp);
        }
    }

    /// <summary>Lets the host functions of fibers that have ended clean up, since the scheduler may never come to their homes.</summary>
    public void AbandonOrphans()
    {
        foreach (object home in HasWaiting ? Wanted : [])
        {
            List<object> list = _waiting![home];
            list.RemoveAll(TryAbandon);
            if (list.Count == 0)
            {
                _waiting.Remove(home);
            }
        }
    }

    private static bool TryAbandon(object work)
    {
        if (work is not IErrand { IsOrphaned: true } errand)
        {
            return work is ScheduledFiber { Progress: Progress.Ended };
        }

        errand.Abandon();
        return true;
    }

    private void TakeUp(object home)
    {
        if (!_waiting!.Remove(home, out List<object>? list))
        {
            return;
        }

        foreach (object work in list)
        {
            if (work is ScheduledFiber fiber)
            {
                queue.Add(fiber);
            }
            else
            {
                mailbox.Post(static (errand, _) => ((IErrand)errand).Deliver(), work, null);
            }
        }
    }
}
