using System.Numerics;
using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>A string key and its slot. As an assumption: no table has ever had this slot overwritten.</summary>
internal sealed class Property(LuaString key, int slot) : Assumption
{
    public readonly LuaString Key = key;
    public readonly int Slot = slot;
    public readonly int Hash = key.Hash;
    public readonly SpecialKeys Special = MetaNames.Classify(key);
}

/// <summary>
/// Properties in slot order, with a hash index. It only grows, so a chain of shapes shares one list and each reads a prefix.
/// </summary>
internal sealed class PropertyList
{
    private static readonly Property?[] NoBuckets = new Property[1];

    private Property[] _properties = [];
    private Property?[] _buckets = NoBuckets;

    public int Count { get; private set; }

    public Property this[int slot] => _properties[slot];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Property? Find(LuaString key)
    {
        Property?[] buckets = _buckets;
        int hash = key.Hash;
        for (int i = hash; ; i++)
        {
            Property? property = buckets[i & (buckets.Length - 1)];
            if (property is null || property.Key == key || (property.Hash == hash && property.Key.Equals(key)))
            {
                return property;
            }
        }
    }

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
        _buckets = new Property[_properties.Length * 2];
        for (int i = 0; i < Count; i++)
        {
            Index(_properties[i]);
        }
    }

    private void Index(Property property)
    {
        int i = property.Hash;
        while (_buckets[i & (_buckets.Length - 1)] is not null)
        {
            i++;
        }

        _buckets[i & (_buckets.Length - 1)] = property;
    }
}
