using System.Diagnostics;
using Perilune.Runtime;

namespace Perilune.Execution;

/// <summary>Decides when a state with weak tables or finalizers gets a heap pass that nobody asked for.</summary>
/// <remarks>
/// .NET frees ordinary garbage by itself, so a pass can be rare. It comes early only when there is a sign that weak tables
/// or the list of finalizers are holding memory or other resources.
/// </remarks>
internal sealed class Pacer(JitContext context)
{
    private const long MinAllowance = 256 * 1024;

    /// <summary>The allowances that may be allocated between two passes, if nothing else calls for one.</summary>
    private const int Patience = 32;

    /// <summary>Compiled code may allocate nothing where the script thinks that it does. Passes for its sake take one part in so many.</summary>
    private const int TimeShare = 100;
    private const int MinTicks = 4;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10);

    private Alarm? _alarm;
    private long _turnOfAlarm;
    private long _ticksLeft = MinTicks;
    private long _liveBytes;
    private long _leastHeapBytes = long.MaxValue;
    private int _collectionsSeen;
    private bool _hasHeapGrown;
    private int _newFinalizers;

    public AllocationMeter Meter { get; } = new();

    /// <summary>Lua's parameter: the percentage of the live size that the heap may reach before the next pass.</summary>
    public int Pause { get; set; } = 200;

    public bool IsOn => _alarm is not null;

    /// <summary>Whether as much is allocated as would start a cycle of reference Lua's collector.</summary>
    public bool HasUsedAllowance => Meter.Bytes >= Allowance;

    public long Allowance => Math.Max(MinAllowance, _liveBytes / 100 * (Pause - 100));

    public void Start()
    {
        if (_alarm is null)
        {
            Meter.Start();
            _alarm = new Alarm(context, repeats: false);
            Arm();
        }
    }

    public void Stop()
    {
        _alarm?.Clear();
        _alarm = null;
    }

    /// <summary>An object got a finalizer. If many have, they may be files, which must not wait for a tick.</summary>
    public void NoteFinalizer()
    {
        if (++_newFinalizers % 64 == 0 && HasManyFinalizers && HasUsedAllowance)
        {
            context.Interrupt();
        }
    }

    /// <summary>Call it at each interrupt while the pacer is on.</summary>
    public bool IsDue()
    {
        if (_alarm!.IsDue)
        {
            // A state that has been waiting has not used the time.
            _ticksLeft -= _turnOfAlarm == Meter.Turns ? 1 : 0;
            Arm();
        }

        return _ticksLeft <= 0 || (HasUsedAllowance && (Meter.Bytes / Patience >= Allowance || HasManyFinalizers || HasHeapGrown()));
    }

    public void NotePass(long liveBytes, long startTimestamp)
    {
        _ticksLeft = Math.Max(MinTicks, (long)(Stopwatch.GetElapsedTime(startTimestamp) * TimeShare / Tick));
        (_liveBytes, _leastHeapBytes, _hasHeapGrown, _newFinalizers) = (liveBytes, long.MaxValue, false, 0);
        Meter.Restart();
    }

    /// <summary>A pass costs little beside calling one finalizer for each few thousand live bytes.</summary>
    private bool HasManyFinalizers => _newFinalizers >= _liveBytes / 4096;

    /// <summary>Whether what survives .NET's collections has grown by twice the allowance. Other states may be the cause, which costs only time.</summary>
    private bool HasHeapGrown()
    {
        int collections = GC.CollectionCount(0);
        if (collections != _collectionsSeen)
        {
            _collectionsSeen = collections;
            long bytes = GC.GetGCMemoryInfo().HeapSizeBytes;
            _leastHeapBytes = Math.Min(_leastHeapBytes, bytes);
            _hasHeapGrown = (bytes - _leastHeapBytes) / 2 >= Allowance;
        }

        return _hasHeapGrown;
    }

    private void Arm()
    {
        _turnOfAlarm = Meter.Turns;
        _alarm!.Set(Tick);
    }
}
