using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>One state's accesses to one key, by shape: what a site falls back on when it sees more shapes than it can hold.</summary>
internal sealed class FieldCache(LuaString key, bool isForWrites)
{
    private const int MaxSize = 256;

    private FieldAccess?[] _entries = new FieldAccess[2];

    /// <summary>
    /// For the entries that name an inline slot: the shape's id, and below it the slot. A table never loses one, so these cannot go
    /// stale.
    /// </summary>
    private long[] _inlineSlots = new long[2];
    private int _collisions;

    public LuaString Key => key;

    /// <summary>Whether the key has more shapes than fit, so that asking a table itself is quicker than a miss here.</summary>
    public bool IsSwamped => _collisions > 4 * MaxSize;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FieldAccess Find(Table table)
    {
        FieldAccess?[] entries = _entries;
        return entries[Spread(table.LayoutId) & (entries.Length - 1)] is { } access && access.ShapeId == table.LayoutId
            ? access
            : Resolve(table.Shape);
    }

    /// <summary>The table's own inline slot for the key, if that is known; otherwise a null reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Value FindInlineSlot(Table table)
    {
        long[] slots = _inlineSlots;
        long entry = slots[Spread(table.LayoutId) & (slots.Length - 1)];
        return ref entry != 0 && (int)(entry >> 32) == table.LayoutId
            ? ref InlineTables.Slot(table, (int)entry)
            : ref Unsafe.NullRef<Value>();
    }

    public void Clear() => Array.Clear(_entries);

    /// <summary>Drops all the caches of the shapes that it has entries for.</summary>
    public void DropShapeCaches() => Array.ForEach(_entries, static access => access?.Shape.DropCaches());

    /// <summary>Both the layouts of a state and the variants of one layout tend to be neighbours.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Spread(int id) => id + ((id >> SharedLayout.VariantBits) * 9);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private FieldAccess Resolve(Shape shape)
    {
        if (_entries[Spread(shape.Id) & (_entries.Length - 1)] is not null && !IsSwamped && ++_collisions > _entries.Length
            && _entries.Length < MaxSize)
        {
            _entries = new FieldAccess[_entries.Length * 2];
            _inlineSlots = new long[_entries.Length];
        }

        FieldAccess access = isForWrites ? FieldAccess.ForWrite(shape, key) : FieldAccess.ForRead(shape, key);
        access.Cache = this;
        if (access.Kind == AccessKind.Own && access.Slot < shape.InlineCapacity && shape.Id != 0)
        {
            _inlineSlots[Spread(shape.Id) & (_entries.Length - 1)] = ((long)shape.Id << 32) | (uint)access.Slot;
        }

        return _entries[Spread(shape.Id) & (_entries.Length - 1)] = access;
    }
}
