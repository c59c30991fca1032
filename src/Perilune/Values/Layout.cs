namespace Perilune.Values;

/// <summary>Which string keys some tables keep in slots: as one state knows them, or as all states do.</summary>
internal abstract class Layout
{
    /// <summary>What a table's <see cref="LuaObject.LayoutId"/> is compared with; 0 if nothing may be cached for these tables.</summary>
    public readonly int Id;

    /// <summary>How many of the slots are inside the table object.</summary>
    public readonly int InlineCapacity;

    public SpecialKeys SpecialKeys;

    /// <summary>Starts with the slots of a model, or with none.</summary>
    protected Layout(int id, int inlineCapacity, Layout? model)
    {
        (Id, InlineCapacity) = (id, inlineCapacity);
        (Count, SpecialKeys, IndexSlot) = model is null ? (0, SpecialKeys.None, -1) : (model.Count, model.SpecialKeys, model.IndexSlot);
    }

    public int Count { get; private set; }

    /// <summary>The slot of <c>__index</c>, or -1.</summary>
    public int IndexSlot { get; private set; }

    /// <summary>
    /// Whether compiled code marks a new table of this layout as a metatable at once. The object that gets it may exist only in
    /// registers, so there is no later store that could.
    /// </summary>
    public bool IsBornMetatable => IndexSlot >= 0;

    /// <summary>Whether it never gains a slot, so that any thread may read it.</summary>
    public abstract bool IsFixed { get; }

    public abstract LuaString KeyAt(int slot);

    /// <summary>Counts one more slot, and gives it.</summary>
    protected int AddSlot(SpecialKeys special)
    {
        SpecialKeys |= special;
        IndexSlot = special == SpecialKeys.Index ? Count : IndexSlot;
        return Count++;
    }
}
