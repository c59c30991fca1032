using System.Numerics;

namespace Perilune.Generator.Generation;

/// <summary>Seeded choices. <see cref="Random"/> gives related sequences for neighbouring seeds, and may change between releases.</summary>
internal sealed class Dice(long seed)
{
    private const ulong Multiplier = 0xD6E8FEB86659FD93;
    private ulong draws;

    public int Between(int low, int high) => low + (int)(Next() % (ulong)(high - low + 1));

    public bool Percent(int chance) => Between(1, 100) <= chance;

    /// <summary>Favours the end of the list, where the nearest declarations are.</summary>
    public T Recent<T>(IReadOnlyList<T> items) => items[Math.Max(Between(0, items.Count - 1), Between(0, items.Count - 1))];

    public Rule Weighted(IReadOnlyList<Rule> rules)
    {
        var ticket = Between(1, rules.Sum(rule => rule.Weight));
        return rules.First(rule => (ticket -= rule.Weight) <= 0);
    }

    private ulong Next() => Scramble(Scramble((ulong)seed) + ++draws);

    private static ulong Scramble(ulong bits)
    {
        for (var round = 0; round < 3; round++)
        {
            bits = (bits ^ BitOperations.RotateRight(bits, 23) ^ (bits >> 37)) * Multiplier + 1;
        }

        return bits ^ (bits >> 32);
    }
}
