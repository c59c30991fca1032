using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>A state's limits on time and memory, as the code that does a lot in one step sees them.</summary>
/// <remarks>
/// Small allocations and short steps never ask: an interrupt catches what they add up to. A refusal is final, so the caller
/// may fail in any way it likes. The dispatcher stops the run before any script sees the failure.
/// </remarks>
internal abstract class Quota
{
    /// <summary>The bytes from which an allocation asks first.</summary>
    public const int LargeSize = 4096;

    [ThreadStatic]
    private static Quota? _running;

    /// <summary>Whether a limit has been reached, and the state has not recovered yet.</summary>
    public bool IsExceeded { get; protected set; }

    /// <summary>The quota whose state this thread is running. Strings belong to no state, so they have no other way to it.</summary>
    protected static Quota? Running
    {
        get => _running;
        set => _running = value;
    }

    /// <summary>For work on a long string, of which straight code can do any amount between two chances to leave.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void DemandTime()
    {
        if (_running is { IsOverdue: true })
        {
            throw new QuotaException();
        }
    }

    /// <summary>Whether there is room for an allocation, which takes the place of so many live bytes.</summary>
    public abstract bool Affords(long bytes, long replaced = 0);

    /// <summary>The same, and no room means that the limit is reached.</summary>
    public abstract bool TryAllocate(long bytes, long replaced = 0);

    /// <summary>False if a limit is reached, by now or before.</summary>
    public abstract bool MayGoOn();

    /// <summary>For an operation that has no way to fail.</summary>
    public void Demand(long bytes, long replaced)
    {
        if (bytes >= LargeSize && !TryAllocate(bytes, replaced))
        {
            throw new QuotaException();
        }
    }

    /// <summary>
    /// Whether the time is up, and the code has ignored the interrupt for a while. Leaving properly would keep its position.
    /// </summary>
    protected abstract bool IsOverdue { get; }
}

/// <summary>Leaves for the dispatcher, without recording any frame, because a <see cref="Quota"/> is exceeded.</summary>
internal sealed class QuotaException() : Exception("The Lua state has reached a limit, and is stopping.");
