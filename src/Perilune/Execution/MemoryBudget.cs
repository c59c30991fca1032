namespace Perilune.Execution;

/// <summary>Keeps the live size of a state near its limit, with as few heap passes as will do.</summary>
/// <remarks>
/// Three figures bound the live size without a pass: the last one plus all that the state has allocated since, the whole heap of the
/// process, and the last one plus all of that heap but the <see cref="OldObjects"/> of that time. Only when all are over the limit is there
/// anything to find out.
/// </remarks>
internal sealed class MemoryBudget
{
    private readonly VirtualMachine _machine;
    private readonly Watchdog _watchdog;
    private readonly AllocationMeter _meter;
    private readonly long _limit;

    /// <summary>The reading of the meter up to which there is no need to look.</summary>
    private long _nextLook;

    /// <summary>The reading when a pass was asked for that the running code has not left for yet; -1 if there is none.</summary>
    private long _askedAt = -1;

    /// <summary>While the state is over its limit between calls: the size at which it may not even start.</summary>
    private long _ceiling = long.MaxValue;

    /// <summary>The size at the last pass, and what was old in the process then.</summary>
    private (long Held, OldObjects? Old) _lastPass;

    private bool _wasPartial;
    private bool _isOnProbation;

    public MemoryBudget(VirtualMachine machine, Watchdog watchdog, long limit)
    {
        (_machine, _watchdog, _meter, _limit) = (machine, watchdog, machine.Heap.Meter, limit);
        _meter.Start();
        LookAfter(limit);
    }

    /// <summary>Whether the state should be interrupted for a pass. Frames that the last one could not see may be in sight now.</summary>
    public bool WantsPass => (_wasPartial && _machine.Dispatcher.Nesting <= 1) || IsDue(0);

    /// <summary>The least that is allocated between two passes, so that a state near its limit still gets some work done.</summary>
    private long Slack => _limit / 8;

    /// <summary>Running code has frames that are not recorded, so this refuses only what is sure not to fit, and checks later.</summary>
    public bool Affords(long bytes, long replaced)
    {
        if (bytes > _limit)
        {
            return false;
        }

        if (!IsDue(bytes))
        {
            return true;
        }

        _machine.Context.Interrupt();
        if (_askedAt < 0)
        {
            _askedAt = _meter.Bytes;
        }
        else if (_meter.Bytes - _askedAt > 2 * _limit)
        {
            // Compiled code with no loop and no call could otherwise fill any number of its own variables.
            return false;
        }

        return bytes < Slack || Fits(bytes - replaced);
    }

    /// <summary>Whether there is room for so many bytes that are allocated already, where no pass can see them.</summary>
    public bool Holds(long bytes) => bytes <= _limit && (bytes < Slack || !IsDue(bytes) || Fits(bytes));

    /// <summary>Serves an interrupt. False if the state is over its limit.</summary>
    public bool Check()
    {
        if (_askedAt < 0 && !WantsPass)
        {
            _watchdog.InterruptAfter(_nextLook - _meter.Bytes);
            return true;
        }

        (long live, long held) = _machine.Heap.Weigh(tidies: true);
        if (held > _limit && !_machine.IsOverLimit)
        {
            _machine.Owner.TryLetGo();
            (live, held) = _machine.Heap.Reclaim();
        }

        // Garbage that only waits for its finalizer or for a pass does not count, but it cannot be allowed to pile up.
        bool fits = live <= _limit && held <= 2 * _limit;
        _ceiling = fits ? long.MaxValue : Math.Min(_ceiling, held + _limit);
        (_askedAt, _wasPartial) = (-1, _machine.Dispatcher.Nesting > 1);
        _lastPass = (held, new OldObjects());
        LookAfter(held >= _ceiling ? -1 : Math.Max(_limit - held, Slack));
        (bool isPardoned, _isOnProbation) = (_isOnProbation && held < _ceiling, false);
        return fits || isPardoned;
    }

    /// <summary>
    /// The state may still be over its limit, through its globals. The next call gets a little room, in which to clear them.
    /// </summary>
    public void Recover() => _isOnProbation = true;

    private bool Fits(long bytes) =>
        _machine.Heap.Weigh(tidies: false).Live + bytes <= _limit || (_machine.Owner.TryLetGo() && Fits(bytes));

    private bool IsDue(long bytes)
    {
        if (_meter.Bytes + bytes <= _nextLook)
        {
            return false;
        }

        long heap = GC.GetTotalMemory(forceFullCollection: false), room = _limit - heap;
        if (room - bytes < Slack && _lastPass is (long held, { } old))
        {
            room = _limit - held - Math.Max(heap - old.Remaining, 0);
        }

        if (room - bytes < Slack)
        {
            return true;
        }

        LookAfter(room);
        return false;
    }

    private void LookAfter(long bytes)
    {
        _nextLook = _meter.Bytes + bytes;
        _watchdog.InterruptAfter(bytes);
    }
}
