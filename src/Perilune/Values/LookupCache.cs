using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Perilune.Values;

/// <summary>Where one state's tables find constant keys, by shape: the cache for shared code, which can have none at its sites.</summary>
/// <remarks>
/// An entry is one store to fill and relies on no <see cref="Assumption"/>, so a new state warms it in a few microseconds. Whatever could
/// send a search elsewhere starts a new epoch instead, which a state does mostly while it defines its classes.
/// </remarks>
internal struct LookupCache()
{
    private const int FirstSize = 64;
    private const int MaxSize = 2048;
    private const long Epoch = 1L << 32;

    private static readonly Entry[] Empty = new Entry[2];

    /// <summary>What an entry points at if it has no quick way.</summary>
    private static readonly Value[] Nothing = new Value[1];

    /// <summary>A key and a shape are in one of two neighbouring entries. The length is a power of two.</summary>
    private Entry[] _entries = Empty;

    /// <summary>It starts above what an empty entry has.</summary>
    private long _epoch = Epoch;

    private int _evictions;

    /// <summary>Something has changed that a search may have passed through, or ended in.</summary>
    public void Invalidate()
    {
        _epoch += Epoch;
        if (_epoch == 0)
        {
            this = new();
        }
    }

    /// <summary>Lets go of the prototypes that it names.</summary>
    public void Clear() => _entries = Empty;

    /// <summary>The value for a key, if the cache knows its very place; otherwise nil.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Value FindQuickly(Table table, LuaString key)
    {
        ref Entry entry = ref EntryFor(table, key, way: 0);
        if (!Matches(entry, table, key) && !Matches(entry = ref EntryFor(table, key, way: 1), table, key))
        {
            return default;
        }

        // Safe because the offset was measured in this same object, or in another table of this shape.
        return Unsafe.As<int, Value>(ref Unsafe.AddByteOffset(ref StartOf(entry.Storage ?? table), (nuint)entry.Offset));
    }

    /// <summary>What a table or its prototypes have for a key. False if their shapes cannot tell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryFind(Table table, LuaString key, out Value value)
    {
        ref Entry entry = ref EntryFor(table, key, way: 0);
        if (!Matches(entry, table, key) && !Matches(entry = ref EntryFor(table, key, way: 1), table, key)
            && Unsafe.IsNullRef(ref entry = ref Learn(table, key)))
        {
            value = default;
            return false;
        }

        Table holder = table;
        for (int links = entry.Links; links > 0; links--)
        {
            holder = holder.Shape.Delegation!.Prototype!;
        }

        value = entry.Slot < 0 ? default : holder.Slot(entry.Slot);
        return entry.Slot < 0 || !value.IsNil;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ref Entry EntryFor(Table table, LuaString key, int way) => ref Unsafe.Add(
        ref MemoryMarshal.GetArrayDataReference(_entries),
        (nuint)(uint)(((key.LiteralHash + table.LayoutId + (table.LayoutId >> 9)) ^ way) & (_entries.Length - 1)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool Matches(in Entry entry, Table table, LuaString key) =>
        entry.Tag == _epoch + (uint)table.LayoutId && ReferenceEquals(entry.Key, key);

    /// <summary>Searches the shapes, and notes the answer. A null reference if they give none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Entry Learn(Table table, LuaString key)
    {
        Table holder = table;
        int links = 0, slot;
        while ((slot = holder.Shape.SlotOf(key)) < 0 && holder.Shape is { Spills: false, Delegation.Holds: true } passed
            && links < FieldAccess.MaxChainLength)
        {
            passed.IsSearched = true;
            (holder, links) = (passed.Delegation.Prototype!, links + 1);
        }

        Shape last = holder.Shape;
        if (table.LayoutId == 0 || (slot < 0 && last is not { Spills: false, Delegation: null }))
        {
            return ref Unsafe.NullRef<Entry>();
        }

        // A few keys always collide, so each doubling has to be earned by four times as many misses.
        if (_entries == Empty || (_evictions > _entries.Length * _entries.Length / 128 && _entries.Length < MaxSize))
        {
            (_entries, _evictions) = (new Entry[_entries == Empty ? FirstSize : _entries.Length * 2], 0);
        }

        ref Entry entry = ref EntryFor(table, key, way: 0);
        if (entry.Tag >> 32 == _epoch >> 32)
        {
            ref Entry other = ref EntryFor(table, key, way: 1);
            _evictions += other.Tag >> 32 == _epoch >> 32 && _entries.Length < MaxSize ? 1 : 0;
            other = entry;
        }

        bool isInline = slot < last.InlineCapacity;
        last.IsSearched |= slot < 0;
        last.IsPointedAt |= !isInline && last.Owner is not null;
        (entry.Tag, entry.Key, entry.Links, entry.Slot) = (_epoch + (uint)table.LayoutId, key, (short)links, (short)slot);
        object storage = slot < 0 || (!isInline && last.Owner is null) ? Nothing : isInline ? holder : holder.Overflow!;
        ref Value place = ref storage == Nothing ? ref Nothing[0] : ref holder.Slot(slot);
        entry.Offset = (uint)Unsafe.ByteOffset(ref StartOf(storage), ref Unsafe.As<Value, int>(ref place));
        entry.Storage = storage == table ? null : storage;
        return ref entry;
    }

    /// <summary>The first field of a table or an array, from which places in it are measured.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref int StartOf(object storage) => ref Tags.HeaderOf(storage).LayoutId;

    private struct Entry
    {
        public LuaString? Key;

        /// <summary>
        /// What has the slot: a prototype, the overflow of a unique shape's table, or null for the table itself. It is
        /// <see cref="Nothing"/> if the value has to be found through the last two fields.
        /// </summary>
        public object? Storage;

        /// <summary>The epoch and the shape's id.</summary>
        public long Tag;

        public uint Offset;

        /// <summary>How many prototypes up the holder is.</summary>
        public short Links;

        /// <summary>-1 if the key is absent.</summary>
        public short Slot;
    }
}
