using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Fibers that failed and have not been joined. Each is reported once it is clear that nobody will.</summary>
internal sealed class UnjoinedFailures(Action<ScheduledFiber> report)
{
    // A program that runs for ever and keeps handles without joining them must neither hide its errors nor pile them up.
    private const int MostKept = 1024;

    private Queue<ScheduledFiber>? _kept;

    /// <summary>How many have been reported.</summary>
    public long Reported { get; private set; }

    public void Add(ScheduledFiber fiber)
    {
        if (fiber.IsDetached)
        {
            Report(fiber);
            return;
        }

        (_kept ??= new()).Enqueue(fiber);
        ReportAllBut(MostKept);
    }

    /// <summary>Reports those that are left, when the program has ended.</summary>
    public void ReportAll() => ReportAllBut(0);

    public void Trace(ITracer tracer)
    {
        // One that has been joined meanwhile is dropped, or it would hold memory that no pass counts.
        for (int count = _kept?.Count ?? 0; count > 0; count--)
        {
            if (_kept!.Dequeue() is { IsObserved: false } fiber)
            {
                _kept.Enqueue(fiber);
                tracer.Reach(fiber);
            }
        }
    }

    private void Report(ScheduledFiber fiber)
    {
        Reported++;
        report(fiber);
    }

    private void ReportAllBut(int count)
    {
        while (_kept?.Count > count)
        {
            if (_kept.Dequeue() is { IsObserved: false } fiber)
            {
                Report(fiber);
            }
        }
    }
}
