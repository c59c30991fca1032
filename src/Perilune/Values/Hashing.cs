using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Perilune.Values;

/// <summary>Hashes of table keys. The seeds differ in each process, so a script cannot prepare keys that collide.</summary>
internal static class Hashing
{
    // HashCode is seeded from the system's entropy, and costs less at start-up than a Random.
    private static readonly ulong FirstSeed = Seed(1);
    private static readonly ulong SecondSeed = Seed(2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Word(long word) => (int)(Fold((ulong)word ^ FirstSeed, 0x9E3779B97F4A7C15) * 0x9E3779B97F4A7C15 >> 32);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Words(ulong low, ulong high, int length) => Word((long)Fold(low ^ FirstSeed, high ^ SecondSeed) + length);

    /// <summary>Hashes all of a text of 16 bytes or more.</summary>
    public static int Bytes(ReadOnlySpan<byte> bytes)
    {
        ulong state = 0;
        for (ReadOnlySpan<byte> rest = bytes; rest.Length > 16; rest = rest[16..])
        {
            state = Fold(MemoryMarshal.Read<ulong>(rest) ^ FirstSeed, MemoryMarshal.Read<ulong>(rest[8..]) ^ SecondSeed ^ state);
        }

        return Words(MemoryMarshal.Read<ulong>(bytes[^16..]), MemoryMarshal.Read<ulong>(bytes[^8..]) ^ state, bytes.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Fold(ulong left, ulong right) => Math.BigMul(left, right, out ulong low) ^ low;

    private static ulong Seed(int index) => ((ulong)HashCode.Combine(index, index) << 32) | (uint)HashCode.Combine(index, -index);
}
