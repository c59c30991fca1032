using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Runs a scheduler for a limited time, as a game loop does once in each frame.</summary>
internal sealed class TimeSlices(IScheduler scheduler, RunQueue queue, JitContext context)
{
    private readonly Alarm _alarm = new(context);

    /// <summary>Whether a slice is running. A yield then waits for the next one.</summary>
    public bool IsActive { get; private set; }

    public bool IsOver => _alarm.IsDue;

    /// <summary>Runs fibers until each has waited or yielded, or the time is up. The one that is running then is paused.</summary>
    public void Run(TimeSpan length)
    {
        _alarm.Set(length);
        IsActive = true;
        try
        {
            queue.ReleaseDeferred();
            scheduler.Poll();

            // However short the slice, some fiber gets a turn.
            ScheduledFiber? fiber = queue.Take() ?? Next();
            for (bool isFirst = true; fiber is not null; fiber = Next(), isFirst = false)
            {
                scheduler.RunTurn(fiber);
                if (fiber.Progress == Progress.Paused)
                {
                    Requeue(fiber, hadWholeSlice: isFirst);
                }
            }
        }
        finally
        {
            IsActive = false;
            _alarm.Clear();
        }
    }

    /// <summary>A paused fiber goes on before any other, as if it had never stopped, unless that would starve the rest.</summary>
    private void Requeue(ScheduledFiber fiber, bool hadWholeSlice)
    {
        fiber.IsGreedy |= hadWholeSlice;
        if (fiber.IsGreedy)
        {
            queue.Defer(fiber);
        }
        else
        {
            queue.AddUrgent(fiber);
        }
    }

    private ScheduledFiber? Next()
    {
        while (scheduler.MayRun && !IsOver)
        {
            if (queue.Take() is { } fiber)
            {
                return fiber;
            }

            if (!scheduler.Mailbox.HasMail)
            {
                break;
            }

            scheduler.Mailbox.Deliver();
        }

        return null;
    }
}
