using System.Diagnostics;
using System.Reflection;
using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>Closures with their cells inside the object, so that a closure is one allocation and a cell is one load.</summary>
internal static class InlineClosures
{
    public static int CapacityFor(int cells) =>
        cells <= 4 ? cells : cells <= 6 ? 6 : cells <= 8 ? 8 : cells <= 16 ? 16 : cells <= 64 ? 64 : 255;

    /// <summary>The caller fills the cells. The function must have counted the closure.</summary>
    public static Closure Create(LinkedFunction function) => function.Prototype.Upvalues.Length switch
    {
        0 => new Closure(function),
        1 => new With1(function),
        2 => new With2(function),
        3 => new With3(function),
        4 => new With4(function),
        <= 6 => new With6(function),
        <= 8 => new With8(function),
        <= 16 => new With16(function),
        <= 64 => new With64(function),
        <= 255 => new With255(function),
        _ => throw new InternalErrorException("a function has too many upvalues"),
    };

    /// <summary>The constructor that <see cref="Create"/> calls.</summary>
    public static ConstructorInfo ConstructorFor(int cells) => (CapacityFor(cells) switch
    {
        0 => typeof(Closure),
        1 => typeof(With1),
        2 => typeof(With2),
        3 => typeof(With3),
        4 => typeof(With4),
        6 => typeof(With6),
        8 => typeof(With8),
        16 => typeof(With16),
        64 => typeof(With64),
        _ => typeof(With255),
    }).GetConstructor([typeof(LinkedFunction)])!;

    /// <summary>Safe because each class below adds only its cells to <see cref="Closure"/>, so they all start at one offset.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref UpValue Cell(this Closure closure, int index)
    {
        Debug.Assert((uint)index < closure.Function.Prototype.Upvalues.Length);
        return ref Unsafe.Add(ref Unsafe.As<With1>(closure).Cells, (nuint)(uint)index);
    }

#pragma warning disable CS0649, CS8618 // The cells are reached through Cell.
    internal sealed class With1(LinkedFunction function) : Closure(function) { public UpValue Cells; }

    internal sealed class With2(LinkedFunction function) : Closure(function) { public Cells2 Cells; }

    internal sealed class With3(LinkedFunction function) : Closure(function) { public Cells3 Cells; }

    internal sealed class With4(LinkedFunction function) : Closure(function) { public Cells4 Cells; }

    internal sealed class With6(LinkedFunction function) : Closure(function) { public Cells6 Cells; }

    internal sealed class With8(LinkedFunction function) : Closure(function) { public Cells8 Cells; }

    internal sealed class With16(LinkedFunction function) : Closure(function) { public Cells16 Cells; }

    internal sealed class With64(LinkedFunction function) : Closure(function) { public Cells64 Cells; }

    internal sealed class With255(LinkedFunction function) : Closure(function) { public Cells255 Cells; }
#pragma warning restore CS0649, CS8618

    [InlineArray(2)]
    internal struct Cells2 { private UpValue _first; }

    [InlineArray(3)]
    internal struct Cells3 { private UpValue _first; }

    [InlineArray(4)]
    internal struct Cells4 { private UpValue _first; }

    [InlineArray(6)]
    internal struct Cells6 { private UpValue _first; }

    [InlineArray(8)]
    internal struct Cells8 { private UpValue _first; }

    [InlineArray(16)]
    internal struct Cells16 { private UpValue _first; }

    [InlineArray(64)]
    internal struct Cells64 { private UpValue _first; }

    [InlineArray(255)]
    internal struct Cells255 { private UpValue _first; }
}
