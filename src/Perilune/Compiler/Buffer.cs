namespace Perilune.Compiler;

/// <summary>A growable array. Unlike a <see cref="List{T}"/> of structs, it is compiled ahead of time with this assembly.</summary>
internal sealed class Buffer<T>
{
    private T[] _items = new T[8];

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
            var larger = new T[Math.Min(Array.MaxLength, Count * 2L)];
            Array.Copy(_items, larger, Count);
            _items = larger;
        }

        _items[Count] = item;
        return Count++;
    }

    /// <summary>Removes the items from an index on, and returns them.</summary>
    public T[] TakeFrom(int start)
    {
        var taken = new T[Count - start];
        Array.Copy(_items, start, taken, 0, taken.Length);
        Count = start;
        return taken;
    }
}
