using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Values;

// The array part: the keys from 1 to ArraySize, nils included. The hash part holds no value under any of those keys.
internal partial class Table
{
    private const int MaxArraySize = 1 << 30;

    /// <summary>A smaller weak table is more likely to die whole than to gather dead entries.</summary>
    private const int LargeWeakPart = 1024;

    /// <summary>
    /// A <c>Value[]</c> of <see cref="WideSize"/> elements, or a <c>ulong[]</c> of <see cref="PackedSize"/>
    /// <see cref="ValueWord"/>s.
    /// </summary>
    public object? Elements;

    // At most one of the two is not zero, so one unsigned compare checks both the bounds and the kind of array.
    public int WideSize;
    public int PackedSize;

    /// <summary>The border that <see cref="Length"/> found last.</summary>
    public int LengthHint;

    public int ArraySize { [MethodImpl(AggressiveInlining)] get => WideSize + PackedSize; }

    /// <summary>The array part if it is wide; otherwise empty.</summary>
    public Span<Value> WideElements => WideSize == 0 ? default : MemoryMarshal.CreateSpan(ref Wide(0), WideSize);

    /// <summary>The array part if it is packed; otherwise empty.</summary>
    public Span<ulong> PackedElements => PackedSize == 0 ? default : MemoryMarshal.CreateSpan(ref Packed(0), PackedSize);

    /// <summary>The element at a zero-based index, which the caller has checked against <see cref="WideSize"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref Value Wide(long index)
    {
        Debug.Assert(Elements is Value[] elements && (ulong)index < (ulong)elements.Length);
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(Unsafe.As<Value[]>(Elements!)), (nint)index);
    }

    /// <summary>The element at a zero-based index, which the caller has checked against <see cref="PackedSize"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref ulong Packed(long index)
    {
        Debug.Assert(Elements is ulong[] elements && (ulong)index < (ulong)elements.Length);
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(Unsafe.As<ulong[]>(Elements!)), (nint)index);
    }

    [MethodImpl(AggressiveInlining)]
    public Value Get(long key)
    {
        if ((ulong)(key - 1) < (uint)WideSize)
        {
            return Wide(key - 1);
        }

        return (ulong)(key - 1) < (uint)PackedSize ? ValueWord.Unpack(Packed(key - 1)) : Hash is null ? default : GetHashed(key);
    }

    [MethodImpl(AggressiveInlining)]
    public void Set(long key, Value value)
    {
        if ((ulong)(key - 1) < (uint)WideSize)
        {
            Wide(key - 1).Set(value);
        }
        else if ((ulong)(key - 1) < (uint)PackedSize && ValueWord.TryPack(value, out ulong word))
        {
            Packed(key - 1) = word;
        }
        else
        {
            SetElsewhere(key, value);
        }
    }

    /// <summary>Stores a constructor's list items under the keys after <paramref name="offset"/>, all in the array part.</summary>
    public void SetList(int offset, ReadOnlySpan<Value> values)
    {
        if (!values.IsEmpty)
        {
            ReserveList(offset + values.Length, values[0]);
        }

        for (int i = 0; i < values.Length; i++)
        {
            Set(offset + i + 1, values[i]);
        }
    }

    /// <summary>Gives a new table an array part of some size, which starts with these items.</summary>
    public void InitializeList(int size, ReadOnlySpan<Value> items)
    {
        if (!items.IsEmpty)
        {
            ReserveList(size, items[0]);
            SetList(0, items);
        }
    }

    /// <summary>Makes the array part at least so large. If it is new, it is of the kind that suits <paramref name="sample"/>.</summary>
    public void ReserveList(int size, Value sample)
    {
        if (size > ArraySize)
        {
            ResizeArray(size, sample);
            LengthHint = size;
        }
    }

    /// <summary>A border: <c>#</c> without metamethods.</summary>
    [MethodImpl(AggressiveInlining)]
    public long Length()
    {
        // The usual cases: a full array, and a sequence that has not changed or has grown by one.
        int size = WideSize, hint = LengthHint;
        if (size != 0)
        {
            if (!Wide(size - 1).IsNil)
            {
                return Hash is null ? size : FindBorder();
            }

            if ((uint)hint < (uint)size && (Wide(hint).IsNil ? hint != 0 && !Wide(hint - 1).IsNil : Wide(++hint).IsNil))
            {
                return LengthHint = hint;
            }
        }
        else if ((size = PackedSize) == 0 || Packed(size - 1) != ValueWord.Nil)
        {
            return Hash is null ? size : FindBorder();
        }
        else if ((uint)hint < (uint)size
            && (Packed(hint) == ValueWord.Nil ? hint != 0 && Packed(hint - 1) != ValueWord.Nil : Packed(++hint) == ValueWord.Nil))
        {
            return LengthHint = hint;
        }

        return FindBorder();
    }

    private long FindBorder()
    {
        int size = ArraySize;
        if (size == 0 || !IsHole(size - 1))
        {
            return Hash is null || Hash.IntegerKeys == 0 ? size : FindBorderAbove(size);
        }

        // Between these there is a border: the key low is 0 or present, and the key high is absent.
        int low = 0, high = size, hint = LengthHint;
        if (hint >= size)
        {
            low = size > 1 && !IsHole(size - 2) ? size - 1 : 0;
        }
        else if (!IsHole(hint))
        {
            low = hint + 1;
            high = IsHole(low) ? low + 1 : size;
        }
        else if (hint == 0 || !IsHole(hint - 1))
        {
            return hint;
        }
        else
        {
            high = hint;
            low = hint > 1 && !IsHole(hint - 2) ? hint - 1 : 0;
        }

        while (high - low > 1)
        {
            int middle = (low + high) >>> 1;
            (low, high) = IsHole(middle - 1) ? (low, middle) : (middle, high);
        }

        return LengthHint = low;
    }

    private long FindBorderAbove(long low)
    {
        long high = low + 1;
        while (!GetHashed(high).IsNil)
        {
            if (high == long.MaxValue)
            {
                return high;
            }

            low = high;
            high = high > long.MaxValue / 2 ? long.MaxValue : high * 2;
        }

        while (high - low > 1)
        {
            long middle = low + ((high - low) / 2);
            (low, high) = GetHashed(middle).IsNil ? (low, middle) : (middle, high);
        }

        return low;
    }

    [MethodImpl(AggressiveInlining)]
    private bool IsHole(int index) => WideSize != 0 ? Wide(index).IsNil : Packed(index) == ValueWord.Nil;

    [MethodImpl(NoInlining)]
    private Value GetHashed(long key) => HashedAt(Hash!.Find(key));

    [MethodImpl(NoInlining)]
    private void SetElsewhere(long key, Value value)
    {
        int size = ArraySize;
        if ((ulong)(key - 1) < (uint)size)
        {
            // Integer keys in the hash part may be on their way into the array, and then it is too late to refuse.
            Shape.Tree.Heap.Quota?.Demand(Hash is { IntegerKeys: > 0 } ? 0 : 16L * size, 8L * size);
            ResizeArray(size, value);
            Wide(key - 1) = value;
            return;
        }

        int index = Hash?.Find(key) ?? -1;
        if (index < 0 && key == size + 1 && !value.IsNil && size < MaxArraySize && CountElements(0, size) >= size - (size / 4))
        {
            ResizeArray((int)Math.Max(4, BitOperations.RoundUpToPowerOf2((uint)(size + 1 + (size / 4)))), value);
            LengthHint = size;
            Set(key, value);
            return;
        }

        SetHashed(key, index, value);
    }

    private int CountElements(int start, int end)
    {
        if (PackedSize != 0 && end - start >= 64)
        {
            // The framework compiles this when it is first used, which a small script would not get back.
            return end - start - PackedElements[start..end].Count(ValueWord.Nil);
        }

        int count = 0;
        for (int i = start; i < end; i++)
        {
            count += IsHole(i) ? 0 : 1;
        }

        return count;
    }

    /// <summary>
    /// Resizes the array part, and makes it wide if it cannot hold <paramref name="incoming"/>. Elements beyond the size are
    /// dropped.
    /// </summary>
    private void ResizeArray(int size, Value incoming)
    {
        int kept = Math.Min(size, ArraySize);
        if (size > kept)
        {
            Shape.Tree.Heap.Quota?.Demand((WideSize == 0 && ValueWord.TryPack(incoming, out _) ? 8L : 16L) * size,
                (16L * WideSize) + (8L * PackedSize));
        }

        if (size == 0)
        {
            (Elements, WideSize, PackedSize) = (null, 0, 0);
        }
        else if (WideSize == 0 && ValueWord.TryPack(incoming, out _))
        {
            ulong[] words = new ulong[size];
            PackedElements[..kept].CopyTo(words);
            (Elements, PackedSize) = (words, size);
        }
        else
        {
            var values = new Value[size];
            if (PackedSize != 0)
            {
                for (int i = 0; i < kept; i++)
                {
                    values[i] = ValueWord.Unpack(Packed(i));
                }
            }
            else if (kept != 0)
            {
                Array.Copy((Value[])Elements!, values, kept);
            }

            (Elements, WideSize, PackedSize) = (values, size, 0);
        }

        if (size > kept && Hash is { IntegerKeys: > 0 })
        {
            TakeFromHash(kept, size);
        }
    }

    private void TakeFromHash(int start, int end)
    {
        HashPart hash = Hash!;
        bool scanEntries = hash.Used < end - start;
        for (int i = 0; i < (scanEntries ? hash.Used : end - start); i++)
        {
            int index = scanEntries ? i : hash.Find(start + i + 1L);
            if (index >= 0 && hash.Entries[index] is { Key.IsInteger: true, Value.IsNil: false } entry
                && (ulong)(entry.Key.Integer - 1) < (uint)end)
            {
                hash.Entries[index].Value = default;
                Set(entry.Key.Integer, entry.Value);
            }
        }
    }

    /// <summary>Makes room for a new key: drops removed entries, and moves integer keys to the part where they belong.</summary>
    private void Rebuild(Value key, Value value)
    {
        int oldSize = ArraySize;
        int size = key.IsInteger && key.Integer > 0 ? BestArraySize(key.Integer) : oldSize;
        if (size > oldSize)
        {
            ResizeArray(size, value);
        }

        HashPart? old = Hash;
        int used = old?.Used ?? 0;
        int live = size < oldSize ? CountElements(size, oldSize) : 0;
        for (int i = 0; i < used; i++)
        {
            live += old!.Entries[i].Value.IsNil ? 0 : 1;
        }

        // The slack keeps the cost of rebuilding constant for each insertion, in a table that also loses keys.
        int capacity = (int)Math.Max(4, BitOperations.RoundUpToPowerOf2((uint)(live + 1 + (live / 2))));
        if (capacity >= LargeWeakPart && Metatable is { } metatable && (metatable.Shape.SpecialKeys & SpecialKeys.Mode) != 0)
        {
            Shape.Tree.Heap.Observer?.OnWeakRoom(capacity - live);
        }

        if (live == 0 && key.IsInteger && (ulong)(key.Integer - 1) < (uint)size)
        {
            Hash = null;
        }
        else if (capacity == used && size >= oldSize)
        {
            old!.Compact();
            return;
        }
        else
        {
            Shape.Tree.Heap.Quota?.Demand((long)HashPart.EntrySize * capacity, (long)HashPart.EntrySize * used);
            Hash = new HashPart(capacity);
        }

        for (int i = 0; i < used; i++)
        {
            if (!old!.Entries[i].Value.IsNil)
            {
                Hash!.Add(old.Entries[i]);
            }
        }

        for (long evicted = size + 1; evicted <= oldSize; evicted++)
        {
            if (Get(evicted) is { IsNil: false } element)
            {
                Hash!.Add(evicted, element);
            }
        }

        if (size < oldSize)
        {
            ResizeArray(size, default);
        }
    }

    /// <summary>The largest power of two that the integer keys would fill by more than half.</summary>
    private int BestArraySize(long newKey)
    {
        int size = ArraySize;

        // Counting a large array is too dear to repeat for each few keys that pass through a small hash part. And a key that is too
        // large for any array, as in a queue that has moved on, is no reason to start one.
        int used = Hash?.Used ?? 0;
        if (size == 0 ? newKey > (4L * used) + 1024 : size > 64 && newKey > size + 1 && used < size / 64)
        {
            return size;
        }

        Span<int> counts = stackalloc int[31];
        Count(counts, newKey);
        for (int i = 0; Hash is not null && i < Hash.Used; i++)
        {
            if (Hash.Entries[i] is { Key.IsInteger: true, Value.IsNil: false } entry)
            {
                Count(counts, entry.Key.Integer);
            }
        }

        int best = 0, total = 0;
        for (int bit = 0; bit < counts.Length; bit++)
        {
            int end = 1 << bit;
            total += counts[bit] + (end / 2 < size ? CountElements(end / 2, Math.Min(end, size)) : 0);
            best = total > end / 2 ? end : best;
        }

        return best;

        static void Count(Span<int> counts, long key)
        {
            if (key is >= 1 and <= MaxArraySize)
            {
                counts[key == 1 ? 0 : BitOperations.Log2((uint)key - 1) + 1]++;
            }
        }
    }
}
