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

    /// <summary>
    /// What the <c>__index</c> table of a string or a userdata has for a key; nil if the general operation has to decide.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Value MethodOf(GlobalState state, Value target, FieldCache cache)
    {
        Value methods = Indexing.IndexHandler(target.IsString ? state.StringMetatable : state.MetatableOf(target));
        return methods.IsTable && TryGet(cache.Find(methods.Table), methods.Table, out Value value) ? value : default;
    }

    /// <summary>What the tables behind a metatable have for a key, found with no cache. False if a function has a say.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryInherit(Table? metatable, LuaString key, out Value value)
    {
        for (int links = 0; links < FieldAccess.MaxChainLength; links++)
        {
            value = Indexing.IndexHandler(metatable);
            if (!value.IsTable)
            {
                return value.IsNil;
            }

            metatable = value.Table.Metatable;
            value = value.Table.GetString(key);
            if (!value.IsNil)
            {
                return true;
            }
        }

        value = default;
        return false;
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
