using System.Diagnostics;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>The heap pass of one state: what Lua's collector does beyond freeing memory, which is left to .NET.</summary>
/// <remarks>A pass needs every frame recorded, so it runs only in an extern with whole frames or while an interrupt is served.</remarks>
internal sealed class Collector : IWeakTableObserver
{
    // Each kind of pass takes its marks in turn from its own range. A full pass reaches every live object, so none still has a
    // mark of that range when it comes round again. A pass that only measures may miss some, and must not disturb that.
    private const int MarksOfEachKind = 124;

    /// <summary>A full pass under a host function misses objects too, so it takes this mark off again.</summary>
    private const byte PassingMark = (2 * MarksOfEachKind) + 1;

    /// <summary>The meter also sees the engine's own caches being filled, so smaller amounts say nothing about the script.</summary>
    private const int AllocationGrain = 8 * 1024;

    // The bytes that young steps may mark at once, and those that each earns beside what was allocated before it.
    private const int YoungAllowance = 64 << 20;
    private const int YoungStep = 16 << 10;

    private readonly VirtualMachine _machine;
    private HiddenFrames? _hidden;
    private int _fullMark;
    private int _measuringMark;
    private int _completeMark;
    private long _meterAtLiveSize;
    private bool _isClosed;
    private long _stepCredit;
    private long _youngDebt;
    private long _meterAtYoungStep;

    /// <summary>What the last full pass reached, with the engine's own data; and how much of it only due finalizers keep.</summary>
    private (long All, long Finalizable) _lastPass;

    public Collector(VirtualMachine machine)
    {
        _machine = machine;
        Pacer = new Pacer(machine.Context, Meter);
        Finalizers = new Finalizers(machine);
        machine.Shapes.Heap.Observer = this;
    }

    /// <summary>How often the memory limit has had the state weighed.</summary>
    public long Weighings { get; private set; }

    public AllocationMeter Meter { get; } = new();

    public Pacer Pacer { get; }

    public Finalizers Finalizers { get; }

    /// <summary>Each reports values that the host or a library holds outside any Lua value.</summary>
    /// <remarks>Not a multicast delegate: .NET would start its compiler to make one, in every run.</remarks>
    public List<Action<ITracer>> Roots { get; } = [];

    /// <summary>Whether passes run only when a script asks for them.</summary>
    public bool IsStopped
    {
        get;
        set
        {
            field = value;
            UpdatePacing();
        }
    }

    /// <summary>The estimated size of what the last pass reached; 0 before the first.</summary>
    public long LiveBytes { get; private set; }

    /// <summary>What reference Lua would call the memory in use: the live size, and all that was allocated since it was taken.</summary>
    public long Bytes => LiveBytes + ((Meter.Bytes - _meterAtLiveSize) / AllocationGrain * AllocationGrain);

    /// <summary>In a synchronous call by the host, the frames under it are not recorded.</summary>
    private bool SeesAllFrames => _machine.Dispatcher.Nesting <= 1;

    public void OnFirstWeakMode() => UpdatePacing();

    public void OnWeakRoom(int entries) => Pacer.NoteWeakEntries(entries);

    public void AddFinalizer(LuaObject owner)
    {
        if (Finalizers.TryAdd(owner))
        {
            UpdatePacing();
            Pacer.NoteFinalizer(owner);
        }
    }

    /// <summary>Clears weak tables, and makes the finalizers of dead objects due. False if it could only measure.</summary>
    public bool Collect()
    {
        long start = Stopwatch.GetTimestamp();
        if (!SeesAllFrames && _hidden?.Covers(_machine.Dispatcher.Nesting) != true)
        {
            Pacer.NotePass(KeepForHiddenFrames(), start);
            return false;
        }

        _fullMark = SeesAllFrames ? (_fullMark % MarksOfEachKind) + 1 : _fullMark;
        var marker = new Marker(SeesAllFrames ? (byte)_fullMark : PassingMark, onlyMeasures: false)
        {
            Reached = SeesAllFrames ? null : [],
            Clears = SeesAllFrames ? null : IsIdle,
            Constants = _machine.Limiter is { LimitsMemory: true } ? new(ReferenceEqualityComparer.Instance) : null,
        };
        _hidden?.ReachAll(marker);
        ReachRoots(marker);
        long strong = marker.Bytes;
        Finalizers.ReachDue(marker);
        marker.Propagate();
        long dueBefore = marker.Bytes - strong;

        // An object that only a finalizer will see leaves weak values before that runs, but weak keys only afterwards.
        marker.Weak.ClearValues();
        long before = marker.Bytes;
        Finalizers.SeparateDead(marker);
        Finalizers.ReachDue(marker);
        marker.Propagate();
        long finalizable = dueBefore + marker.Bytes - before;
        marker.Weak.ClearValues();
        marker.Weak.ClearKeys();
        Unmark(marker);

        _machine.Context.Enter(_machine.Context.Fiber);
        TakeLiveSize(marker);
        (_stepCredit, _lastPass) = (0, (AllOf(marker), finalizable));
        UpdatePacing();
        Pacer.NotePass(marker, start);
        return true;
    }

    /// <summary>Takes the live size and changes nothing. What weak tables and the list of finalizers hold counts as live.</summary>
    public void Measure()
    {
        var marker = new Marker(NextMeasuringMark(), onlyMeasures: true);
        Finalizers.ReachAll(marker);
        Finalizers.ReachDue(marker);
        ReachRoots(marker);
        TakeLiveSize(marker);
    }

    /// <summary>For the memory limit: the size of what is surely live, and of all that is held. It gives up when the time does.</summary>
    /// <param name="tidies">Whether an interrupt is being served, so that what dead slots and caches keep can be let go.</param>
    public (long Live, long Held) Weigh(bool tidies)
    {
        Weighings++;
        List<Table> deferred = [];
        var marker = new Marker(NextMeasuringMark(isComplete: tidies && SeesAllFrames), onlyMeasures: true)
        {
            Deferred = deferred,
            Watched = _machine,
            Constants = new(ReferenceEqualityComparer.Instance),
            Chunks = tidies && SeesAllFrames ? [] : null,
            Clears = tidies ? fiber => SeesAllFrames || IsIdle(fiber) : null,
        };
        if (tidies)
        {
            Array.Clear(_machine.Context.Spills);
            _machine.Shapes.ClearCaches();
        }

        ReachRoots(marker);
        long live = AllOf(marker);
        marker.Deferred = null;
        deferred.ForEach(marker.ReachContents);
        _hidden?.ReachAll(marker);
        Finalizers.ReachAll(marker);
        Finalizers.ReachDue(marker);
        marker.Propagate();
        if (!_machine.IsOverLimit)
        {
            marker.Chunks?.ForEach(new StaleCaches(marker).Release);
        }

        return (live, AllOf(marker));
    }

    /// <summary>The same after a full pass, whose finalizers run next.</summary>
    public (long Live, long Held) Reclaim()
    {
        Collect();
        if (Finalizers.CanRun && !Finalizers.IsInside)
        {
            CallStack.TryInterpose(_machine.Context, Finalizers.Runner, []);
        }

        return SeesAllFrames ? (_lastPass.All - _lastPass.Finalizable, _lastPass.All) : Weigh(tidies: false);
    }

    /// <summary>The dispatcher has control at this depth, and has seen <see cref="JitContext.Invalidated"/>.</summary>
    public void OnFramesRecorded(int nesting) => _hidden?.Release(nesting);

    /// <summary>
    /// Brings <see cref="Bytes"/> up to date if reference Lua would have run a cycle by now. On average that takes constant time.
    /// </summary>
    public void Refresh()
    {
        if (LiveBytes == 0 || (!IsStopped && Bytes - LiveBytes >= Pacer.AllowanceFor(LiveBytes)))
        {
            Measure();
        }
    }

    /// <summary>Acts as if so many more bytes were allocated. True if that led to a pass.</summary>
    public bool Step(long bytes)
    {
        _stepCredit += bytes;
        return _stepCredit + Pacer.Allocated >= Pacer.Allowance && Collect();
    }

    /// <summary>Stands in for a young collection, which only a whole pass could do. So many in a row have to share one.</summary>
    public void StepYoung()
    {
        _youngDebt = Math.Max(_youngDebt - YoungStep - (Meter.Bytes - _meterAtYoungStep), 0);
        _meterAtYoungStep = Meter.Bytes;
        if (_youngDebt <= YoungAllowance)
        {
            Collect();
            _youngDebt += LiveBytes;
        }
    }

    /// <summary>
    /// The collector's part in serving an interrupt. It may put a frame that calls finalizers on top of the running fiber.
    /// </summary>
    public void ServeInterrupt()
    {
        if (!Pacer.IsOn)
        {
            return;
        }

        // Under a host function a finalizer could not wait, so only the memory limit and the script have them run there.
        bool isDue = Pacer.IsDue();
        if (!(isDue || (SeesAllFrames && Finalizers.CanRun)) || Finalizers.IsInside)
        {
            return;
        }

        if (isDue)
        {
            Collect();
        }

        if (SeesAllFrames && Finalizers.CanRun)
        {
            CallStack.TryInterpose(_machine.Context, Finalizers.Runner, []);
        }
    }

    /// <summary>Ends automatic passes for good.</summary>
    public void Close()
    {
        _isClosed = true;
        Pacer.Stop();
    }

    private static bool IsIdle(Fiber fiber) => fiber.Status is FiberStatus.Suspended or FiberStatus.Dead;

    private static void Unmark(Marker marker) => marker.Reached?.ForEach(static target => target.Mark = 0);

    private Marker KeepForHiddenFrames()
    {
        var marker = new Marker(PassingMark, onlyMeasures: true) { Reached = [] };
        (_hidden ??= new HiddenFrames()).ReachAll(marker);
        Finalizers.ReachAll(marker);
        Finalizers.ReachDue(marker);
        _machine.Owner.TraceWeakly(marker);
        ReachRoots(marker);
        Unmark(marker);
        _hidden.Keep(_machine.Dispatcher.Nesting, marker.Reached);
        Measure();

        // This makes the frames leave as soon as their host function returns.
        _machine.Context.Invalidated = true;
        return marker;
    }

    private void ReachRoots(Marker marker)
    {
        marker.Reach(_machine.Globals);
        marker.Reach(_machine.Registry);
        marker.Reach(_machine.Loaded);
        _machine.Owner.Trace(marker);
        marker.Reach(_machine.Context.Fiber);
        foreach (Table? metatable in _machine.TypeMetatables)
        {
            marker.Reach(metatable);
        }

        _machine.Scheduler.Trace(marker);
        Roots.ForEach(trace => trace(marker));
        marker.Propagate();
    }

    /// <summary>
    /// Those that the memory limit relies on have half of the range to themselves, so that no old mark hides an object from them.
    /// </summary>
    private byte NextMeasuringMark(bool isComplete = false)
    {
        const int Half = MarksOfEachKind / 2;
        ref int last = ref isComplete ? ref _completeMark : ref _measuringMark;
        last = (last % Half) + 1;
        return (byte)(MarksOfEachKind + (isComplete ? Half : 0) + last);
    }

    private long AllOf(Marker marker) => marker.Bytes + marker.EngineBytes + _machine.Shapes.Bytes;

    private void TakeLiveSize(Marker marker)
    {
        Meter.Start();
        (LiveBytes, _meterAtLiveSize) = (marker.Bytes, Meter.Bytes);
    }

    private void UpdatePacing()
    {
        if (!IsStopped && !_isClosed && ((_machine.Shapes.SeenInMetatables & SpecialKeys.Mode) != 0 || Finalizers.Count > 0))
        {
            Pacer.Start();
        }
        else
        {
            Pacer.Stop();
        }
    }
}
