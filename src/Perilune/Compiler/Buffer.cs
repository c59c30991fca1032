namespace Perilune.Compiler;

/// <summary>A growable array. Unlike a <see cref="List{T}"/> of structs, it is compiled ahead of time with this assembly.</summary>
internal sealed class Buffer<T>
{
    // The framework's own empty array of a struct would have to be compiled at run time.
#pragma warning disable CA1825
    private static readonly T[] None = new T[0];
#pragma warning restore CA1825

    private T[] _items = None;

    /// <summary>Lowering it drops the last items.</summary>
    public int Count { get; set; }

    /// <summary>The items and spare room, until the next <see cref="Add"/>.</summary>
    public T[] Storage => _items;

    public ref T Last => ref _items[Count - 1];

    public ref T this[int index] => ref _items[index];

    /// <summary>Appends an item and returns its index.</summary>
    public int Add(T item)
    {
        if (Count == _items.Length)
        {
            var larger = new T[Math.Clamp(Count * 2L, 8, Array.MaxLength)];
            Array.Copy(_items, larger, Count);
            _items = larger;
        }

        _items[Count] = item;
        return Count++;
    }

    /// <summary>Removes the items from an index on, and returns them.</summary>
    public T[] TakeFrom(int start)
    {
        if (Count == start)
        {
            return None;
        }

        var taken = new T[Count - start];
        Array.Copy(_items, start, taken, 0, taken.Length);
        Count = start;
        return taken;
    }
}
