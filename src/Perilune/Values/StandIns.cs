using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>One metatable in the place of many that would hold only the same <c>__index</c>, and that nothing else refers to.</summary>
/// <remarks>A stand-in never changes, because no script or host gets it: a table whose metatable is asked for first gets a copy.</remarks>
internal static class StandIns
{
    /// <param name="shape">A shape with the one key <c>__index</c>.</param>
    /// <param name="prototype">Its value.</param>
    public static Table Create(Shape shape, Table prototype)
    {
        Table standIn = NewMetatable(shape, prototype);
        standIn.Flags |= ObjectFlags.StandIn;
        standIn.Mark = LuaObject.SharedMark;
        return standIn;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsStandIn(this Table metatable) => (metatable.Flags & ObjectFlags.StandIn) != 0;

    /// <summary>A table's metatable, to give to a script or the host.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Table? ExposeMetatable(this Table table) =>
        table.Metatable is { } metatable && metatable.IsStandIn()
            ? table.Metatable = NewMetatable(metatable.Shape, metatable.Slot(0))
            : table.Metatable;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Table NewMetatable(Shape shape, Value prototype)
    {
        var metatable = Table.Create(shape);
        metatable.Slot(0) = prototype;
        metatable.Flags = ObjectFlags.Metatable;
        return metatable;
    }
}
