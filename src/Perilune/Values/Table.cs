using System.Diagnostics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Values;

/// <summary>A Lua table: an array part, slots that its shape names, and a hash part. Every operation here is raw.</summary>
internal partial class Table : LuaObject
{
    /// <summary>The fewest slots that <see cref="Overflow"/> has.</summary>
    public const int MinOverflow = 4;

    /// <summary>An <see cref="Identity"/> below this belongs to one table of the state alone.</summary>
    public const int FirstSharedIdentity = 0x80_0000;

    private const long SlotCursor = 1L << 32;
    private const long HashCursor = 2L << 32;

    public Shape Shape = null!;
    public Table? Metatable;

    /// <summary>The slots beyond the inline ones.</summary>
    public Value[]? Overflow;
    public HashPart? Hash;
    public byte InlineCapacity;

    // The object has just these three bytes to spare.
    private byte _identityHigh;
    private ushort _identityLow;

    /// <summary>Use <see cref="Create"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public Table()
        : base(Kinds.Table)
    {
    }

    /// <summary>
    /// The table's number as a key, given at its first use as one. Tables that are used together get neighbouring numbers and so
    /// neighbouring buckets, which .NET's random hash codes would not.
    /// </summary>
    public int Identity
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            if ((_identityLow | _identityHigh) == 0)
            {
                int next = Shape.Tree.Heap.NextIdentity();
                (_identityLow, _identityHigh) = ((ushort)next, (byte)(next >> 16));
            }

            return _identityLow | (_identityHigh << 16);
        }
    }

    /// <summary>An estimate of the bytes that the table itself takes.</summary>
    public long Size =>
        80 + (16L * (InlineCapacity + (Overflow?.Length ?? 0) + WideSize)) + (8L * PackedSize)
        + ((long)HashPart.EntrySize * (Hash?.Entries.Length ?? 0));

    public static Table Create(ShapeTree shapes, int expectedFields = 0) =>
        InlineTables.Create(expectedFields == 0 ? shapes.Empty : shapes.Root(expectedFields));

    /// <summary>A table with all the slots of a shape, each of them nil. Compiled code does the same inline.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Table Create(Shape shape)
    {
        Table table = InlineTables.Create(shape);
        if (shape.Count > shape.InlineCapacity)
        {
            table.EnsureOverflow(shape.Count - shape.InlineCapacity);
        }

        return table;
    }

    [MethodImpl(AggressiveInlining)]
    public ref Value Slot(int slot) => ref slot < InlineCapacity ? ref InlineTables.Slot(this, slot) : ref Overflow![slot - InlineCapacity];

    public Value Get(Value key)
    {
        if (key.IsString)
        {
            return Get(key.String);
        }

        return Numbers.TryToInteger(key, out long index) ? Get(index) : Hash is null || key.IsNil ? default : HashedAt(Hash.Find(key));
    }

    public Value Get(LuaString key) => GetString(key);

    /// <summary>The same, for the callers that do little else.</summary>
    [MethodImpl(AggressiveInlining)]
    public Value GetString(LuaString key)
    {
        Shape shape = Shape;
        return shape.SlotOf(key) is >= 0 and int slot ? Slot(slot) : shape.Spills ? GetHashed(key) : default;
    }

    [MethodImpl(AggressiveInlining)]
    public Value GetHashed(LuaString key) => Hash is null ? default : HashedAt(Hash.Find(key));

    /// <summary>Stores under a key that is neither nil nor NaN.</summary>
    public void Set(Value key, Value value)
    {
        Debug.Assert(!key.IsNil && !(key.IsFloat && double.IsNaN(key.Float)));
        if (key.IsString)
        {
            Set(key.String, value, isComputed: true);
        }
        else if (Numbers.TryToInteger(key, out long index))
        {
            Set(index, value);
        }
        else
        {
            SetHashed(key, Hash?.Find(key) ?? -1, value);
        }
    }

    /// <summary>
    /// Stores under a string. A key that is data, and not a name in the program, must pass <paramref name="isComputed"/>.
    /// </summary>
    public void Set(LuaString key, Value value, bool isComputed = false)
    {
        if (Shape.Find(key) is { } property)
        {
            Overwrite(property, value);
        }
        else if (Shape.Spills && MetaNames.Classify(key) == SpecialKeys.None)
        {
            SetHashed(key, value);
        }
        else if (!value.IsNil)
        {
            AddField(key, value, isComputed);
        }
    }

    /// <summary>Stores under a string that has no slot in this table's spilling shape.</summary>
    [MethodImpl(AggressiveInlining)]
    public void SetHashed(LuaString key, Value value) => SetHashed(key, Hash?.Find(key) ?? -1, value);

    /// <summary>Moves to a shape, which has as many slots as the present one or more.</summary>
    [MethodImpl(AggressiveInlining)]
    public void MoveTo(Shape shape)
    {
        if (shape.Count > InlineCapacity)
        {
            EnsureOverflow(shape.Count - InlineCapacity);
        }

        Shape = shape;
        LayoutId = shape.Id;
    }

    public void EnsureOverflow(int count)
    {
        if (Overflow is null)
        {
            Overflow = new Value[Math.Max(count, MinOverflow)];
        }
        else if (count > Overflow.Length)
        {
            var larger = new Value[Math.Max(count, Overflow.Length * 2)];
            Array.Copy(Overflow, larger, Overflow.Length);
            Overflow = larger;
            if (Shape is { IsPointedAt: true })
            {
                Shape.IsPointedAt = false;
                Shape.Tree.Lookups.Invalidate();
            }
        }
    }

    /// <summary>Gives the table a shape of its own, as suits one that is a namespace or a class.</summary>
    public void MakeUnique()
    {
        if (Shape.Owner is null)
        {
            MoveTo(Shape.NewUnique(this));
        }
    }

    public void SetMetatable(Table? metatable)
    {
        if (metatable != Metatable)
        {
            // This can give the table a unique shape, if it is its own prototype.
            Delegation? delegation = metatable is null ? null : Shape.Tree.DelegationThrough(metatable);
            Metatable = metatable;
            Shape shape = Shape = Shape.With(delegation);
            LayoutId = shape.Id;
        }
    }

    /// <summary>Steps a traversal whose cursor starts at 0. Any cursor is safe, whatever happened to the table meanwhile.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Next(ref long cursor, out Value key, out Value value)
    {
        long next = Advance(cursor);
        if (next == 0)
        {
            key = value = default;
            return false;
        }

        (cursor, key, value) = (next, KeyAt(next), ValueAt(next));
        return true;
    }

    /// <summary>The cursor of the next entry, which is one more than its place; 0 at the end.</summary>
    public long Advance(long cursor)
    {
        if (cursor < SlotCursor)
        {
            for (long size = WideSize; (ulong)cursor < (ulong)size; cursor++)
            {
                if (!Wide(cursor).IsNil)
                {
                    return cursor + 1;
                }
            }

            for (long size = PackedSize; (ulong)cursor < (ulong)size; cursor++)
            {
                if (Packed(cursor) != ValueWord.Nil)
                {
                    return cursor + 1;
                }
            }

            cursor = SlotCursor;
        }

        if (cursor < HashCursor)
        {
            Shape.Pending?.TakeAll(Shape);
            for (; cursor - SlotCursor < Shape.Count; cursor++)
            {
                if (!Slot((int)cursor).IsNil)
                {
                    return cursor + 1;
                }
            }

            cursor = HashCursor + (Hash?.FirstPresent() ?? 0);
        }

        for (HashPart? hash = Hash; hash is not null && cursor - HashCursor < hash.Used; cursor++)
        {
            if (!hash.Entries[(int)cursor].Value.IsNil)
            {
                return cursor + 1;
            }
        }

        return 0;
    }

    /// <summary>The key at a cursor that <see cref="Advance"/> has just given.</summary>
    [MethodImpl(AggressiveInlining)]
    public Value KeyAt(long cursor) =>
        cursor < SlotCursor ? cursor : cursor < HashCursor ? Shape.KeyAt((int)cursor - 1) : Hash!.Entries[(int)cursor - 1].Key;

    [MethodImpl(AggressiveInlining)]
    public Value ValueAt(long cursor) =>
        cursor < SlotCursor ? Get(cursor) : cursor < HashCursor ? Slot((int)cursor - 1) : Hash!.Entries[(int)cursor - 1].Value;

    /// <summary>The first string key under which the table holds an object; null if there is none.</summary>
    public LuaString? NameOf(LuaObject target)
    {
        Shape.Pending?.TakeAll(Shape);
        for (int slot = 0; slot < Shape.Count; slot++)
        {
            if (Slot(slot).Reference == target)
            {
                return Shape.KeyAt(slot);
            }
        }

        for (int index = 0; index < Hash?.Used; index++)
        {
            if (Hash.Entries[index].Value.Reference == target && Hash.Entries[index].Key.IsString)
            {
                return Hash.Entries[index].Key.String;
            }
        }

        return null;
    }

    /// <summary>The cursor that continues after a key (or starts, after nil); -1 if the table does not know the key.</summary>
    public long CursorAfter(Value key)
    {
        if (key.IsNil)
        {
            return 0;
        }

        if (key.IsInteger && (ulong)(key.Integer - 1) < (ulong)ArraySize)
        {
            return key.Integer;
        }

        if (key.IsString && Shape.SlotOf(key.String) is >= 0 and int slot)
        {
            return SlotCursor + slot + 1;
        }

        int index = Hash?.FindInTurn(key) ?? -1;
        return index < 0 ? -1 : HashCursor + index + 1;
    }

    [MethodImpl(AggressiveInlining)]
    private Value HashedAt(int index) => index < 0 ? default : Hash!.Entries[index].Value;

    private void Overwrite(Property property, Value value)
    {
        ref Value slot = ref Slot(property.Slot);
        if ((property.Holds || property.Special != SpecialKeys.None) && !Value.Identical(slot, value))
        {
            property.Break();
            BeforeSpecialChange(property.Special);
        }

        slot.Set(value);
    }

    private void AddField(LuaString key, Value value, bool isComputed)
    {
        BeforeSpecialChange(MetaNames.Classify(key));
        int slot = Shape.Count;
        Shape? next = Shape.With(key, isComputed);
        if (next is null)
        {
            MakeUnique();
            next = Shape.With(key, isComputed)!;
        }

        MoveTo(next);
        if (next.Count > slot)
        {
            Slot(slot) = value;
        }
        else
        {
            SetHashed(key, value);
        }
    }

    /// <summary>Breaks what was concluded from this table as a metatable.</summary>
    private void BeforeSpecialChange(SpecialKeys key)
    {
        if (key == SpecialKeys.None || (Flags & ObjectFlags.Metatable) == 0)
        {
            return;
        }

        Shape.Tree.NoteMetatableKeys(key);
        Shape.BreakSetting();
        if (key is SpecialKeys.Index or SpecialKeys.NewIndex && Shape.IndexSlot >= 0 && Slot(Shape.IndexSlot) is { IsTable: true } index)
        {
            index.Table.Shape.Heirs?.Break();
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void SetHashed(Value key, int index, Value value)
    {
        if (index >= 0)
        {
            Hash!.Overwrite(index, value);
        }
        else if (!value.IsNil)
        {
            AddHashed(key, value);
        }
    }

    private void AddHashed(Value key, Value value)
    {
        if (Hash is not null && Hash.TryRefill(key, value))
        {
            return;
        }

        if (Hash is null || Hash.IsFull)
        {
            Rebuild(key, value);
            if (key.IsInteger && (ulong)(key.Integer - 1) < (ulong)ArraySize)
            {
                Set(key.Integer, value);
                return;
            }
        }

        Hash!.Add(key, value);
    }
}
