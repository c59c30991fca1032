using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Values;

/// <summary>The table library's operations on tables that have no metamethod in the way. Positions are already checked.</summary>
internal static class Sequences
{
    /// <summary>The most elements that one call should shift, since nothing here can be interrupted.</summary>
    public const int MaxShift = 1 << 16;

    /// <summary>Whether a table's metatable, if it has one, lacks all of these keys.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool Lacks(Table table, SpecialKeys keys) =>
        table.Metatable is not { } metatable || (metatable.Shape.SpecialKeys & keys) == 0;

    [MethodImpl(AggressiveInlining)]
    public static void Append(Table table, Value value)
    {
        long length = table.Length() + 1;
        table.Set(length, value);
        NoteLength(table, length);
    }

    /// <summary>Removes the element at the border, which for an empty table is the key 0.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Value Pop(Table table)
    {
        long length = table.Length();
        Value last = table.Get(length);
        table.Set(length, default);
        NoteLength(table, length - 1);
        return last;
    }

    /// <summary>Inserts at a position from 1 to one past the border, and no more than <see cref="MaxShift"/> before it.</summary>
    public static void Insert(Table table, long position, Value value)
    {
        long length = table.Length();
        if (position <= length)
        {
            // This store grows the array part, so that the rest is one block copy.
            table.Set(length + 1, table.Get(length));
            Move(table, position, table, position + 1, length - position);
        }

        table.Set(position, value);
        NoteLength(table, length + 1);
    }

    /// <summary>Removes at a position from 1 to one past the border, and no more than <see cref="MaxShift"/> before it.</summary>
    public static Value Remove(Table table, long position)
    {
        long length = table.Length();
        Value removed = table.Get(position);
        if (position < length)
        {
            Move(table, position + 1, table, position, length - position);
        }

        table.Set(Math.Max(position, length), default);
        NoteLength(table, position <= length ? length - 1 : length);
        return removed;
    }

    /// <summary>Copies elements between ranges that may overlap, and neither of which wraps around.</summary>
    public static void Move(Table source, long from, Table target, long to, long count)
    {
        if (Holds(source.WideSize, from, count) && Holds(target.WideSize, to, count))
        {
            source.WideElements.Slice((int)from - 1, (int)count).CopyTo(target.WideElements[((int)to - 1)..]);
        }
        else if (Holds(source.PackedSize, from, count) && Holds(target.PackedSize, to, count))
        {
            source.PackedElements.Slice((int)from - 1, (int)count).CopyTo(target.PackedElements[((int)to - 1)..]);
        }
        else
        {
            bool backwards = source == target && Overtakes(from, to, count);
            for (long done = 0; done < count; done++)
            {
                long offset = backwards ? count - 1 - done : done;
                target.Set(to + offset, source.Get(from + offset));
            }
        }
    }

    /// <summary>Whether copying upwards within one table would overwrite elements before it read them.</summary>
    public static bool Overtakes(long from, long to, long count) => to > from && (ulong)(to - from) < (ulong)count;

    /// <summary>Whether an array part of this size has all the keys of a range.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool Holds(int size, long first, long count) => (ulong)(first - 1) < (uint)size && count <= size - (first - 1);

    [MethodImpl(AggressiveInlining)]
    private static void NoteLength(Table table, long length)
    {
        if ((ulong)length <= (uint)table.ArraySize)
        {
            table.LengthHint = (int)length;
        }
    }
}
