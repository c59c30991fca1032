namespace Perilune.Execution;

/// <summary>The order in which ready fibers get their turns.</summary>
/// <remarks>A fiber that is made urgent keeps its old place too. That entry is skipped, unless the fiber is ready again by then.</remarks>
internal sealed class RunQueue
{
    private readonly Queue<ScheduledFiber> _ready = new();
    private readonly List<ScheduledFiber> _urgent = [];
    private List<ScheduledFiber>? _deferred;

    public bool IsEmpty => _ready.Count + _urgent.Count == 0;

    public bool HasDeferred => _deferred is { Count: > 0 };

    public void Add(ScheduledFiber fiber) => _ready.Enqueue(fiber);

    /// <summary>Puts a fiber before all others.</summary>
    public void AddUrgent(ScheduledFiber fiber) => _urgent.Add(fiber);

    /// <summary>Keeps a fiber for the next time slice.</summary>
    public void Defer(ScheduledFiber fiber) => (_deferred ??= []).Add(fiber);

    /// <summary>Makes ready again the fibers that were kept for the next slice: all, or those whose calls the host awaits.</summary>
    public void ReleaseDeferred(bool onlyAwaited = false)
    {
        int kept = 0;
        for (int i = 0; i < _deferred?.Count; i++)
        {
            ScheduledFiber fiber = _deferred[i];
            if (onlyAwaited && fiber.Scope is not { IsAwaited: true })
            {
                _deferred[kept++] = fiber;
            }
            else
            {
                Add(fiber);
            }
        }

        _deferred?.RemoveRange(kept, _deferred.Count - kept);
    }

    public void Clear()
    {
        _ready.Clear();
        _urgent.Clear();
        _deferred?.Clear();
    }

    public ScheduledFiber? Take()
    {
        while (!IsEmpty)
        {
            ScheduledFiber fiber;
            if (_urgent.Count > 0)
            {
                fiber = _urgent[^1];
                _urgent.RemoveAt(_urgent.Count - 1);
            }
            else
            {
                fiber = _ready.Dequeue();
            }

            if (fiber.Progress <= Progress.Paused)
            {
                return fiber;
            }
        }

        return null;
    }
}
