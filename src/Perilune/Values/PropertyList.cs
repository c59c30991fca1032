using System.Numerics;
using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>A string key and its slot. As an assumption: no table has ever had this slot overwritten.</summary>
internal sealed class Property(LuaString key, int slot) : Assumption
{
    public readonly LuaString Key = key;
    public readonly int Slot = slot;
    public readonly SpecialKeys Special = MetaNames.Classify(key);

    /// <summary>The shared layout that ends in this key, if there is one.</summary>
    public SharedLayout? Layout { get; set; }
}

/// <summary>
/// Properties in slot order, with a hash index. It only grows, so a chain of shapes shares one list and each reads a prefix.
/// </summary>
internal sealed class PropertyList
{
    private static readonly Bucket[] NoBuckets = new Bucket[1];

    private Property[] _properties = [];

    /// <summary>The index. One that has been outgrown still has all the keys that it had.</summary>
    public Bucket[] Buckets { get; private set; } = NoBuckets;

    public int Count { get; private set; }

    public Property this[int slot] => _properties[slot];

    /// <summary>The slot of a key in an index; -1 if it has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SlotOf(Bucket[] buckets, LuaString key)
    {
        int hash = key.Hash;
        for (int i = hash; ; i++)
        {
            ref Bucket bucket = ref buckets[i & (buckets.Length - 1)];
            if (bucket.Key == key || (bucket.Hash == hash && key.Equals(bucket.Key)))
            {
                return bucket.Slot;
            }

            if (bucket.Key is null)
            {
                return -1;
            }
        }
    }

    public Property? Find(LuaString key) => SlotOf(Buckets, key) is >= 0 and int slot ? _properties[slot] : null;

    public void Add(Property property)
    {
        if (Count == _properties.Length)
        {
            Reserve(Count + 1);
        }

        _properties[Count++] = property;
        Index(property);
    }

    public PropertyList CopyPrefix(int count)
    {
        var copy = new PropertyList();
        if (count > 0)
        {
            copy.Reserve(count + 1);
        }

        for (int i = 0; i < count; i++)
        {
            copy.Add(_properties[i]);
        }

        return copy;
    }

    private void Reserve(int count)
    {
        Array.Resize(ref _properties, (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(count, 4)));
        Buckets = new Bucket[_properties.Length * 2];
        for (int i = 0; i < Count; i++)
        {
            Index(_properties[i]);
        }
    }

    private void Index(Property property)
    {
        int i = property.Key.Hash;
        while (Buckets[i & (Buckets.Length - 1)].Key is not null)
        {
            i++;
        }

        Buckets[i & (Buckets.Length - 1)] = new Bucket { Key = property.Key, Hash = property.Key.Hash, Slot = property.Slot };
    }

    internal struct Bucket
    {
        public LuaString? Key;
        public int Hash;
        public int Slot;
    }
}
