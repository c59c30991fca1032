using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>Moves between windows.</summary>
internal static class Slots
{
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
