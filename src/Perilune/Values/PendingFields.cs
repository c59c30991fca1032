namespace Perilune.Values;

/// <summary>Fields that a table with a unique shape has in all but storage. Each gets its slot when it is first looked up.</summary>
/// <remarks>
/// This is what makes a new state cheap: it pays only for the library functions that it uses. Every store looks its key up first,
/// and a table never loses a slot, so a name that has no slot yet has never been assigned.
/// </remarks>
/// <param name="names">All states share it. It holds no special key.</param>
internal abstract class PendingFields(KeyList names)
{
    /// <summary>Gives a slot to a key that has none, if it is pending; otherwise -1.</summary>
    public int Take(Table owner, LuaString key)
    {
        int index = KeyList.SlotOf(names.Buckets, key);
        if (index < 0 || Make(index) is not { IsNil: false } value)
        {
            return -1;
        }

        int slot = owner.Shape.Append(names[index]);
        owner.MoveTo(owner.Shape);
        owner.Slot(slot) = value;
        return slot;
    }

    /// <summary>For a traversal, and for a table that gets a metatable: the heap pass must not fill a weak table.</summary>
    public void TakeAll(Shape shape)
    {
        for (int index = 0; index < names.Count; index++)
        {
            shape.SlotOf(names[index]);
        }

        shape.Pending = null;
    }

    /// <summary>The value for one of the names; nil if this state lacks it.</summary>
    protected abstract Value Make(int index);
}
