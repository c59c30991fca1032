using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>Moves between windows.</summary>
internal static class Slots
{
    // The framework's generic code over our structs cannot be precompiled, so what every run needs avoids Array.Empty and spans.
#pragma warning disable CA1825
    public static readonly Value[] None = new Value[0];
#pragma warning restore CA1825

    /// <summary>A new array of some of the values.</summary>
    public static Value[] Slice(Value[] source, int first, int count)
    {
        Value[] slice = count == 0 ? None : new Value[count];
        Array.Copy(source, first, slice, 0, count);
        return slice;
    }

    /// <summary>Copies upwards through the values, so the two ranges may overlap only if the target is the lower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(Value[] source, int from, Value[] target, int to, int count)
    {
        for (int i = 0; i < count; i++)
        {
            target[to + i].Set(source[from + i]);
        }
    }
}
