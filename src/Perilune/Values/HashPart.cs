using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>The keys of a table that are neither in its array nor in its slots, in the order that they came.</summary>
/// <remarks>
/// Removing a key leaves its entry, with a nil value, until the part is rebuilt. So a traversal survives removals.
/// The entry lets go of a key that may be large, or hold much, and is then known by its hash alone: it is <i>vacated</i>.
/// Float keys with integer values have already been converted.
/// </remarks>
internal sealed class HashPart(int capacity)
{
    public const int EntrySize = 44;

    /// <summary>The bits of a vacated entry's key, which is nil.</summary>
    private const long Vacated = 1;

    public readonly Entry[] Entries = new Entry[capacity];

    /// <summary>
    /// One more than the index of the newest entry in each chain; the length is a power of two. The bits that no index needs have a
    /// <see cref="TraceOf"/> each key in the chain, so that looking for an absent key seldom fetches an entry.
    /// </summary>
    private readonly int[] _buckets = new int[capacity];

    private readonly int _indexMask = (2 * capacity) - 1;

    /// <summary>The entry whose key <see cref="FindInTurn"/> expects next.</summary>
    private int _turn;

    /// <summary>All entries before this one are removed, but for some of those in <see cref="_returned"/>.</summary>
    private int _removedPrefix;

    private PriorityQueue<int, int>? _returned;

    private int _vacated;

    /// <summary>The entries in use, removed ones included.</summary>
    public int Used { get; private set; }

    public int IntegerKeys { get; private set; }

    public bool IsFull => Used == Entries.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(LuaString key)
    {
        Entry[] entries = Entries;
        int hash = key.Hash;
        long digest = DigestOf(key);
        int i = First(hash);
        while ((uint)i < (uint)entries.Length)
        {
            ref Entry entry = ref entries[i];
            if (entry.Hash == hash && entry.Key.Bits == digest
                && (entry.Key.Reference == key || (!entry.Key.IsNumber && (key.Length < sizeof(long) || entry.Key.String.Equals(key)))))
            {
                return i;
            }

            i = entry.Next;
        }

        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(long key) => FindExact(key, HashOf(key));

    public int Find(Value key) => key.IsString ? Find(key.String) : FindExact(Normalize(key), HashOf(key));

    /// <summary>For a traversal, which asks for the keys in their order and so can do without the buckets' cache misses.</summary>
    public int FindInTurn(Value key)
    {
        int index = _turn < Used && Value.Identical(Entries[_turn].Key, key) ? _turn : Find(key);
        index = index < 0 ? FindVacated(key) : index;
        _turn = index + 1;
        return index;
    }

    /// <summary>Where a traversal starts, so that emptying a set by removing its first key again and again takes linear time.</summary>
    public int FirstPresent()
    {
        while (_removedPrefix < Used && Entries[_removedPrefix].Value.IsNil)
        {
            _removedPrefix++;
        }

        return _returned is null ? _removedPrefix : Math.Min(FirstReturned(_returned), _removedPrefix);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Overwrite(int index, Value value)
    {
        Entries[index].Value.Set(value);
        if (value.IsNil)
        {
            Vacate(ref Entries[index]);
        }
        else if (index < _removedPrefix)
        {
            NoteReturn(index);
        }
    }

    /// <summary>Gives a new key the vacated entry of its hash. So a key that comes back in a traversal keeps its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRefill(Value key, Value value)
    {
        if (_vacated == 0 || FindVacated(key) is not (>= 0 and int index))
        {
            return false;
        }

        Entries[index].Key = Normalize(key);
        _vacated--;
        Overwrite(index, value);
        return true;
    }

    /// <summary>Drops the removed entries, and keeps the order of the others.</summary>
    public void Compact()
    {
        Span<Entry> entries = Entries.AsSpan(0, Used);
        Array.Clear(_buckets);
        (Used, IntegerKeys, _removedPrefix, _vacated, _returned) = (0, 0, 0, 0, null);
        foreach (ref Entry entry in entries)
        {
            if (!entry.Value.IsNil)
            {
                Add(entry);
            }
        }

        entries[Used..].Clear();
    }

    /// <summary>Adds a key that has no entry. The part must not be full.</summary>
    public void Add(Value key, Value value) => Add(Normalize(key), value, HashOf(key));

    /// <summary>Adds an entry of the part that this one replaces.</summary>
    public void Add(in Entry entry) => Add(entry.Key, entry.Value, entry.Hash);

    // Runs of 64 integers stay in neighbouring buckets, which keeps a nearly dense table in the cache.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int HashOf(long key) => (int)key + Hashing.Word(key >> 6);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int HashOf(Value key) => key.Kind switch
    {
        Kinds.String => key.String.Hash,
        Kinds.Integer => HashOf(key.Integer),
        Kinds.Float or Kinds.Boolean => Hashing.Word(key.Bits),
        Kinds.Table => HashOf((long)key.Table.Identity),
        _ => Hashing.Word(RuntimeHelpers.GetHashCode(key.Reference)),
    };

    /// <summary>Gives meaning to the bits of a key that is an object, so that both words of a key can be compared.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Value Normalize(Value key) =>
        key with { Bits = (key.Kind & Kinds.Scalar) != 0 ? key.Bits : key.IsString ? DigestOf(key.String) : 0 };

    /// <summary>
    /// All of a string of up to seven bytes, so that a lookup need not fetch the stored key from memory. It is negative, unlike the bits
    /// of any other object or of a boolean.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long DigestOf(LuaString key) =>
        (long)((BitConverter.IsLittleEndian ? key.Head.Low << 8 >> 8 : key.Head.Low >> 8)
            | ((ulong)(0x80 | Math.Min(key.Length, 8)) << 56));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool MayHoldMuch(Value key) =>
        key.IsString ? key.String.Length > LuaString.InlineLength : (key.Kind & (Kinds.Scalar | Kinds.Nil)) == 0;

    /// <summary>An old key has come back. Going back to it would have the next traversal pass all the removed entries again.</summary>
    private void NoteReturn(int index)
    {
        if (_returned?.Count > _removedPrefix)
        {
            (_removedPrefix, _returned) = (0, null);
        }
        else if (_removedPrefix - index <= 32)
        {
            _removedPrefix = index;
        }
        else
        {
            (_returned ??= new()).Enqueue(index, index);
        }
    }

    private int FirstReturned(PriorityQueue<int, int> returned)
    {
        while (returned.Count > 0 && Entries[returned.Peek()].Value.IsNil)
        {
            returned.Dequeue();
        }

        return returned.Count > 0 ? returned.Peek() : int.MaxValue;
    }

    /// <summary>A key whose hash another entry has too must stay, until a heap pass finds it dead.</summary>
    private void Vacate(ref Entry entry)
    {
        if (!MayHoldMuch(entry.Key))
        {
            return;
        }

        for (int i = First(entry.Hash); i >= 0; i = Entries[i].Next)
        {
            if (Entries[i].Hash == entry.Hash && !Unsafe.AreSame(ref Entries[i], ref entry))
            {
                return;
            }
        }

        (entry.Key.Reference, entry.Key.Bits) = (null, Vacated);
        _vacated++;
    }

    private int FindVacated(Value key)
    {
        if (!MayHoldMuch(key))
        {
            return -1;
        }

        int hash = HashOf(key), i = First(hash);
        while (i >= 0 && !(Entries[i].Hash == hash && Entries[i].Key is { IsNil: true, Bits: Vacated }))
        {
            i = Entries[i].Next;
        }

        return i;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int TraceOf(int hash) => (1 << (24 + (hash >>> 29))) & ~_indexMask;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int First(int hash)
    {
        int bucket = _buckets[hash & (_indexMask >> 1)];
        return (TraceOf(hash) & ~bucket) != 0 ? -1 : (bucket & _indexMask) - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FindExact(Value key, int hash)
    {
        Entry[] entries = Entries;
        int i = First(hash);
        while ((uint)i < (uint)entries.Length)
        {
            ref Entry entry = ref entries[i];
            if (entry.Key.Bits == key.Bits && entry.Key.Reference == key.Reference)
            {
                return i;
            }

            i = entry.Next;
        }

        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Value key, Value value, int hash)
    {
        ref int bucket = ref _buckets[hash & (_buckets.Length - 1)];
        ref Entry entry = ref Entries[Used];
        entry.Key = key;
        entry.Value = value;
        entry.Hash = hash;
        entry.Next = (bucket & _indexMask) - 1;
        bucket = (bucket & ~_indexMask) | TraceOf(hash) | ++Used;
        IntegerKeys += key.IsInteger ? 1 : 0;
    }

    internal struct Entry
    {
        public Value Key;
        public Value Value;
        public int Hash;
        public int Next;
    }
}
