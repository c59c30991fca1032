using System.Diagnostics;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>Tables with slots inside the object, so that a record is one allocation and a field is one load.</summary>
internal static class InlineTables
{
    public const int MaxCapacity = 24;

    public static int CapacityFor(int fields) =>
        fields <= 4 ? fields : fields <= 6 ? 6 : fields <= 8 ? 8 : fields <= 12 ? 12 : fields <= 16 ? 16 : MaxCapacity;

    /// <summary>A table of the shape. Slots beyond the inline ones are not yet allocated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Table Create(Shape shape)
    {
        Table table = shape.InlineCapacity switch
        {
            0 => new Table(),
            1 => new With1(),
            2 => new With2(),
            3 => new With3(),
            4 => new With4(),
            6 => new With6(),
            8 => new With8(),
            12 => new With12(),
            16 => new With16(),
            _ => new With24(),
        };
        table.InlineCapacity = (byte)shape.InlineCapacity;
        table.Shape = shape;
        table.LayoutId = shape.Id;
        return table;
    }

    /// <summary>The constructor that <see cref="Create"/> calls.</summary>
    public static ConstructorInfo ConstructorFor(int capacity) => (capacity switch
    {
        0 => typeof(Table),
        1 => typeof(With1),
        2 => typeof(With2),
        3 => typeof(With3),
        4 => typeof(With4),
        6 => typeof(With6),
        8 => typeof(With8),
        12 => typeof(With12),
        16 => typeof(With16),
        _ => typeof(With24),
    }).GetConstructor([])!;

    /// <summary>Safe because each class below adds only its slots to <see cref="Table"/>, so they all start at one offset.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Value Slot(Table table, int slot)
    {
        Debug.Assert((uint)slot < table.InlineCapacity);
        return ref Unsafe.Add(ref Unsafe.As<With1>(table).Slots, (nuint)(uint)slot);
    }

#pragma warning disable CS0649 // The slots are reached through Slot.
    internal sealed class With1 : Table { public Value Slots; }

    internal sealed class With2 : Table { public Values2 Slots; }

    internal sealed class With3 : Table { public Values3 Slots; }

    internal sealed class With4 : Table { public Values4 Slots; }

    internal sealed class With6 : Table { public Values6 Slots; }

    internal sealed class With8 : Table { public Values8 Slots; }

    internal sealed class With12 : Table { public Values12 Slots; }

    internal sealed class With16 : Table { public Values16 Slots; }

    internal sealed class With24 : Table { public Values24 Slots; }
#pragma warning restore CS0649

    [InlineArray(2)]
    internal struct Values2 { private Value _first; }

    [InlineArray(3)]
    internal struct Values3 { private Value _first; }

    [InlineArray(4)]
    internal struct Values4 { private Value _first; }

    [InlineArray(6)]
    internal struct Values6 { private Value _first; }

    [InlineArray(8)]
    internal struct Values8 { private Value _first; }

    [InlineArray(12)]
    internal struct Values12 { private Value _first; }

    [InlineArray(16)]
    internal struct Values16 { private Value _first; }

    [InlineArray(24)]
    internal struct Values24 { private Value _first; }
}
