using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Perilune.Runtime;

namespace Perilune.Libraries;

/// <summary>One state's <c>math.random</c>: xoshiro256**, which gives the same numbers for a seed as reference Lua.</summary>
internal sealed class RandomGenerator : ExternState
{
    private const int DiscardedAfterSeeding = 16;

    private static long _arbitrarySeeds;

    private ulong _first, _second, _third, _fourth;

    public RandomGenerator() => Seed(ArbitrarySeed(), ArbitrarySeed());

    public JitResult Random(ExternCall call)
    {
        ulong bits = Next();
        if (call.Count == 0)
        {
            return call.Return((long)(bits >> 11) * (1.0 / (1L << 53)));
        }

        if (call.Count > 2)
        {
            return call.Error("wrong number of arguments");
        }

        long low = 1;
        if ((call.Count == 2 && !call.CheckInteger(1, out low)) || !call.CheckInteger(call.Count, out long high))
        {
            return JitResult.Panic;
        }

        if (low > high)
        {
            return call.Count == 1 && high == 0 ? call.Return((long)bits) : call.ArgumentError(1, "interval is empty");
        }

        // Drawing again, unlike taking a remainder, favours no result.
        ulong span = (ulong)(high - low), mask = span == 0 ? 0 : ulong.MaxValue >> BitOperations.LeadingZeroCount(span);
        while ((bits & mask) > span)
        {
            bits = Next();
        }

        return call.Return(low + (long)(bits & mask));
    }

    public JitResult RandomSeed(ExternCall call)
    {
        long first, second;
        if (call.Count == 0)
        {
            (first, second) = (ArbitrarySeed(), ArbitrarySeed());
        }
        else if (!call.CheckInteger(1, out first) || !call.OptionalInteger(2, 0, out second))
        {
            return JitResult.Panic;
        }

        Seed(first, second);
        return call.Return(first, second);
    }

    /// <summary>Scripts can read their seeds, so these come from the clock and reveal nothing of the hash seeds.</summary>
    private static long ArbitrarySeed() =>
        (long)BitOperations.RotateLeft((ulong)(DateTime.UtcNow.Ticks + Interlocked.Increment(ref _arbitrarySeeds)) * 0x9E3779B97F4A7C15, 32)
        ^ Stopwatch.GetTimestamp();

    private void Seed(long first, long second)
    {
        (_first, _second, _third, _fourth) = ((ulong)first, 0xFF, (ulong)second, 0);
        for (int i = 0; i < DiscardedAfterSeeding; i++)
        {
            Next();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Next()
    {
        ulong first = _first, second = _second, third = _third ^ first, fourth = _fourth ^ second;
        _first = first ^ fourth;
        _second = second ^ third;
        _third = third ^ (second << 17);
        _fourth = BitOperations.RotateLeft(fourth, 45);
        return BitOperations.RotateLeft(second * 5, 7) * 9;
    }
}
