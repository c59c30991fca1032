using System.Diagnostics;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Decides when a state with weak tables or finalizers gets a heap pass that nobody asked for.</summary>
/// <remarks>
/// .NET frees ordinary garbage by itself, so a pass can be rare. It comes early only when there is a sign that weak tables
/// or the list of finalizers are holding memory or other resources.
/// </remarks>
internal sealed class Pacer(JitContext context, AllocationMeter meter)
{
    /// <summary>The allowances that may be allocated between two passes, if nothing else calls for one.</summary>
    private const int Patience = 32;

    /// <summary>Garbage below this size is not worth a pass, however small the state is.</summary>
    private const long NegligibleBytes = 16 << 20;

    // A finalizer or a weak entry counts as so much garbage. A userdata may hold a file, of which a process gets few.
    private const int TableWeight = 256;
    private const int UserdataWeight = 4096;
    private const int NegligibleWeight = 1 << 20;

    /// <summary>
    /// Compiled code may allocate nothing where the script thinks that it does. Passes for its sake take one part in so many.
    /// </summary>
    private const int TimeShare = 100;
    private const int MinTicks = 8;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10);

    private Alarm? _alarm;
    private long _turnOfAlarm;
    private long _ticksLeft = MinTicks;
    private long _liveBytes;
    private long _meterAtPass;
    private long _leastHeapBytes = long.MaxValue;
    private int _collectionsSeen;
    private long _heapGrowth;
    private long _weight;
    private bool _clearedMuch;

    /// <summary>Lua's parameter: the percentage of the live size that the heap may reach before the next cycle.</summary>
    public int Pause { get; set; } = 200;

    public bool IsOn => _alarm is not null;

    /// <summary>The bytes allocated since the last pass.</summary>
    public long Allocated => meter.Bytes - _meterAtPass;

    /// <summary>What reference Lua would allocate before its next cycle.</summary>
    public long Allowance => AllowanceFor(_liveBytes);

    private bool IsHeavy => _weight >= Math.Max(Allowance, NegligibleWeight);

    /// <summary>However short the pause, the work of a pass stays in proportion to what was allocated.</summary>
    public long AllowanceFor(long liveBytes) => liveBytes / 100 * Math.Max(Pause - 100, 10);

    public void Start()
    {
        if (_alarm is null)
        {
            meter.Start();
            _alarm = new Alarm(context, repeats: false);
            Arm();
        }
    }

    public void Stop()
    {
        _alarm?.Clear();
        _alarm = null;
    }

    public void NoteFinalizer(LuaObject owner) => AddWeight(owner.Kind == Kinds.Table ? TableWeight : UserdataWeight);

    /// <summary>Dead entries hold their objects until a pass. If that is soon, .NET need not move them to an older generation.</summary>
    public void NoteWeakEntries(int count) => AddWeight((long)count * TableWeight);

    /// <summary>Call it at each interrupt while the pacer is on.</summary>
    public bool IsDue()
    {
        if (_alarm!.IsDue)
        {
            // A state that has been waiting has not used the time.
            _ticksLeft -= _turnOfAlarm == meter.Turns ? 1 : 0;
            Arm();
        }

        long worthwhile = Math.Max(2 * Allowance, NegligibleBytes), allocated = Allocated;
        return _ticksLeft <= 0 || IsHeavy
            || (allocated >= worthwhile && (_clearedMuch || allocated / Patience >= Allowance || HeapGrowth() >= worthwhile));
    }

    public void NotePass(Marker marker, long startTimestamp)
    {
        _ticksLeft = Math.Max(MinTicks, (long)(Stopwatch.GetElapsedTime(startTimestamp) * TimeShare / Tick));
        (_meterAtPass, _leastHeapBytes, _heapGrowth, _weight) = (meter.Bytes, long.MaxValue, 0, 0);

        // A weak table grows with the garbage of a pause. At its full size it would make the next pause longer, and so on.
        _liveBytes = marker.Bytes - (marker.Weak.Bytes / 8 * 7);
        _clearedMuch = marker.Weak.ClearedEntries * TableWeight >= Math.Max(Allowance / 4, NegligibleWeight);
    }

    /// <summary>
    /// How much more survives .NET's collections than did since the last pass. Other states may be the cause, which costs only
    /// time.
    /// </summary>
    private long HeapGrowth()
    {
        int collections = GC.CollectionCount(0);
        if (collections != _collectionsSeen)
        {
            _collectionsSeen = collections;
            long bytes = GC.GetGCMemoryInfo().HeapSizeBytes;
            _leastHeapBytes = Math.Min(_leastHeapBytes, bytes);
            _heapGrowth = bytes - _leastHeapBytes;
        }

        return _heapGrowth;
    }

    private void AddWeight(long weight)
    {
        bool wasHeavy = IsHeavy;
        _weight += weight;
        if (IsOn && !wasHeavy && IsHeavy)
        {
            context.Interrupt();
        }
    }

    private void Arm()
    {
        _turnOfAlarm = meter.Turns;
        _alarm!.Set(Tick);
    }
}
