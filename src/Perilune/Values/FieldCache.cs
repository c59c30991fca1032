using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>One state's accesses to one key, by shape: what a site falls back on when it sees more shapes than it can hold.</summary>
internal sealed class FieldCache(LuaString key, bool isForWrites)
{
    private const int MaxSize = 256;

    private FieldAccess?[] _entries = new FieldAccess[2];
    private int _collisions;

    public LuaString Key => key;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FieldAccess Find(Table table)
    {
        FieldAccess?[] entries = _entries;
        return entries[table.LayoutId & (entries.Length - 1)] is { } access && access.ShapeId == table.LayoutId ? access : Resolve(table.Shape);
    }

    public void Clear() => Array.Clear(_entries);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private FieldAccess Resolve(Shape shape)
    {
        if (_entries[shape.Id & (_entries.Length - 1)] is not null && _entries.Length < MaxSize && ++_collisions > _entries.Length)
        {
            _entries = new FieldAccess[_entries.Length * 2];
        }

        FieldAccess access = isForWrites ? FieldAccess.ForWrite(shape, key) : FieldAccess.ForRead(shape, key);
        access.Cache = this;
        return _entries[shape.Id & (_entries.Length - 1)] = access;
    }
}
