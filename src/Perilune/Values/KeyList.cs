using System.Numerics;
using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>Keys in slot order, with a hash index. It only grows, so a chain of layouts shares one list and each reads a prefix.</summary>
/// <remarks>
/// Any thread may read a prefix while one other adds a key. A bucket that is half written then says that its key is absent, which is
/// true of the prefix.
/// </remarks>
internal sealed class KeyList
{
    private static readonly Bucket[] NoBuckets = new Bucket[1];

    private LuaString[] _keys = [];

    /// <summary>The index. One that has been outgrown still has all the keys that it had.</summary>
    public Bucket[] Buckets { get; private set; } = NoBuckets;

    public int Count { get; private set; }

    public LuaString this[int slot] => _keys[slot];

    /// <summary>The slot of a key in an index; -1 if it has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SlotOf(Bucket[] buckets, LuaString key)
    {
        int hash = key.Hash;
        for (int i = hash; ; i++)
        {
            ref Bucket bucket = ref buckets[i & (buckets.Length - 1)];
            LuaString? known = bucket.Key;
            if (known is null)
            {
                return -1;
            }

            if (known == key || (bucket.Hash == hash && key.Equals(known)))
            {
                return ~bucket.InvertedSlot;
            }
        }
    }

    public void Add(LuaString key)
    {
        if (Count == _keys.Length)
        {
            Fill(_keys, Count);
        }

        _keys[Count] = key;
        Index(Buckets, key, Count++);
    }

    public KeyList CopyPrefix(int count)
    {
        var copy = new KeyList { Count = count };
        if (count > 0)
        {
            copy.Fill(_keys, count);
        }

        return copy;
    }

    private static void Index(Bucket[] buckets, LuaString key, int slot)
    {
        int i = key.Hash;
        while (buckets[i & (buckets.Length - 1)].Key is not null)
        {
            i++;
        }

        buckets[i & (buckets.Length - 1)] = new Bucket { Key = key, Hash = key.Hash, InvertedSlot = ~slot };
    }

    /// <summary>Moves to new arrays that have these keys and room for another. Readers see them only when they are whole.</summary>
    private void Fill(LuaString[] source, int count)
    {
        var keys = new LuaString[BitOperations.RoundUpToPowerOf2((uint)Math.Max(count + 1, 4))];
        var buckets = new Bucket[keys.Length * 2];
        for (int slot = 0; slot < count; slot++)
        {
            Index(buckets, keys[slot] = source[slot], slot);
        }

        (_keys, Buckets) = (keys, buckets);
    }

    internal struct Bucket
    {
        public LuaString? Key;
        public int Hash;
        public int InvertedSlot;
    }
}
