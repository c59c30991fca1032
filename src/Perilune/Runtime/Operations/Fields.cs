using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>Reads and writes of constant string keys through a <see cref="FieldAccess"/> whose shape the table has.</summary>
internal static class Fields
{
    /// <summary>False if the general operation has to decide.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryGet(FieldAccess access, Table table, out Value value)
    {
        AccessKind kind = access.Kind;
        value = kind is AccessKind.Own or AccessKind.Inherited ? (access.Holder ?? table).Slot(access.Slot)
            : kind == AccessKind.Hashed ? table.GetHashed(access.Key)
            : default;
        return !value.IsNil || access.NilIsFinal;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TrySet(FieldAccess access, Table table, Value value)
    {
        switch (access.Kind)
        {
            case AccessKind.Own when access.NilIsFinal || !table.Slot(access.Slot).IsNil:
                table.Slot(access.Slot).Set(value);
                return true;
            case AccessKind.Add:
                table.MoveTo(access.Next!);
                table.Slot(access.Slot) = value;
                return true;
            case AccessKind.Hashed when access.NilIsFinal:
                table.SetHashed(access.Key, value);
                return true;
            default:
                return false;
        }
    }
}

/// <summary>A state's cache of accesses by shape and key, for sites that see many shapes.</summary>
internal sealed class AccessCache(bool forWrites)
{
    private const int Size = 2048;

    private FieldAccess?[]? _entries;
    private int _misses;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FieldAccess Find(Table table, LuaString key)
    {
        int index = ((table.LayoutId * 157) + key.Hash) & (Size - 1);
        return _entries?[index] is { } access && access.ShapeId == table.LayoutId && access.Key.Equals(key) ? access : Resolve(table, key, index);
    }

    /// <summary>Lets go of the entries, which can keep dead prototypes alive.</summary>
    public void Clear() => _entries?.AsSpan().Clear();

    private FieldAccess Resolve(Table table, LuaString key, int index)
    {
        FieldAccess access = forWrites ? FieldAccess.ForWrite(table.Shape, key) : FieldAccess.ForRead(table.Shape, key);

        // A state that runs only a little never pays for the table.
        if (_entries is not null || ++_misses > 256)
        {
            (_entries ??= new FieldAccess[Size])[index] = access;
        }

        return access;
    }
}
