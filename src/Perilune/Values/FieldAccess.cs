namespace Perilune.Values;

internal enum AccessKind : byte
{
    /// <summary>The shape does not tell: use the general operation.</summary>
    General,

    /// <summary>The key has a slot in the table.</summary>
    Own,

    /// <summary>The key has a slot in <see cref="FieldAccess.Holder"/>, a prototype.</summary>
    Inherited,

    /// <summary>Neither the table nor a prototype has the key.</summary>
    Absent,

    /// <summary>A store gives the table a slot and the shape <see cref="FieldAccess.Next"/>.</summary>
    Add,

    /// <summary>The key can only be in the table's hash part.</summary>
    Hashed,
}

/// <summary>How to read or write one key in the tables of one shape: an entry of an inline cache.</summary>
internal sealed class FieldAccess : Assumption
{
    public const int MaxChainLength = 16;

    /// <summary>The layout id that this applies to; -1, which matches nothing, once it is broken.</summary>
    public int ShapeId;

    /// <summary><see cref="ShapeId"/> if the key is in a slot, own or inherited; otherwise -1. The interpreter tests only this.</summary>
    public int SlotShapeId = -1;

    public int Slot;
    public Table? Holder;

    /// <summary>Where a site that holds this access finds those for other shapes.</summary>
    public FieldCache? Cache;

    private FieldAccess(Shape? shape, LuaString key)
    {
        Shape = shape!;
        Key = key;
        ShapeId = shape is null || shape.Id == 0 ? -1 : shape.Id;
    }

    public Shape Shape { get; }

    public LuaString Key { get; }

    public AccessKind Kind { get; private set; }

    /// <summary>For a key in a slot.</summary>
    public Property Property => (Holder?.Shape ?? Shape).PropertyAt(Slot);

    public Shape? Next { get; private set; }

    /// <summary>Whether no metamethod or prototype has a say when the table itself holds nil for the key.</summary>
    public bool NilIsFinal { get; private set; }

    /// <summary>The entry of a cache that has seen no table yet.</summary>
    public static FieldAccess Unresolved(LuaString key) => new(null, key);

    public static FieldAccess ForRead(Shape shape, LuaString key)
    {
        FieldAccess? access = shape.Reads.GetValueOrDefault(key);
        if (access is not { Holds: true })
        {
            access = Replace(access, shape, key);
            shape.Reads[key] = access;
            access.ResolveRead();
        }

        return access;
    }

    /// <summary>Asking for a write to an existing slot counts as overwriting it.</summary>
    public static FieldAccess ForWrite(Shape shape, LuaString key)
    {
        FieldAccess? access = shape.Writes.GetValueOrDefault(key);
        if (access is not { Holds: true })
        {
            access = Replace(access, shape, key);
            shape.Writes[key] = access;
            access.ResolveWrite();
        }

        return access;
    }

    protected override void OnBroken() => ShapeId = SlotShapeId = -1;

    private static FieldAccess Replace(FieldAccess? broken, Shape shape, LuaString key)
    {
        if (broken is null)
        {
            shape.ChargeCacheEntry(key);
        }

        return new FieldAccess(shape, key);
    }

    private void ResolveRead()
    {
        int own = FindIn(Shape);
        Shape shape = Shape;
        int inherited = -1;
        for (int length = 0; length < MaxChainLength && inherited < 0; length++)
        {
            if (shape.Delegation is not { Holds: true } delegation)
            {
                NilIsFinal = shape.Delegation is null;
                break;
            }

            DependOn(delegation);
            shape = delegation.Prototype!.Shape;
            inherited = FindIn(shape);
            if (inherited < 0 && shape.Spills)
            {
                break;
            }
        }

        if (own >= 0)
        {
            UseSlot(AccessKind.Own, own);
        }
        else if (Shape.Spills)
        {
            Kind = AccessKind.Hashed;
        }
        else if (inherited >= 0)
        {
            Holder = shape.Owner;
            UseSlot(AccessKind.Inherited, inherited);
        }
        else if (NilIsFinal)
        {
            Kind = AccessKind.Absent;
        }
    }

    private void ResolveWrite()
    {
        int own = FindIn(Shape);
        if (MetaNames.Classify(Key) != SpecialKeys.None)
        {
            return;
        }

        Assumption? noHandler = Shape.Delegation is { Holds: true } ? Shape.Delegation : Shape.Tree.NoMetatableHas(SpecialKeys.NewIndex);
        NilIsFinal = Shape.Delegation is null || noHandler.Holds;
        if (Shape.Delegation is not null && NilIsFinal)
        {
            DependOn(noHandler);
        }

        if (own >= 0)
        {
            Shape.PropertyAt(own).Break();
            UseSlot(AccessKind.Own, own);
        }
        else if (Shape.Spills)
        {
            Kind = AccessKind.Hashed;
        }
        else if (NilIsFinal && Shape.Owner is null && Shape.With(Key, isComputed: false) is { Spills: false } next)
        {
            Kind = AccessKind.Add;
            Next = next;
            Slot = Shape.Count;
        }
    }

    /// <summary>Finds the key, and notes what the answer relies on.</summary>
    private int FindIn(Shape shape)
    {
        int slot = shape.SlotOf(Key);

        // A shape breaks its own accesses along with its setting.
        if (shape.Owner is not null && shape != Shape)
        {
            DependOn(shape.Setting);
        }

        if (shape.Owner is not null && slot < 0)
        {
            DependOn(shape.AbsenceOf(Key));
        }

        return slot;
    }

    private void UseSlot(AccessKind kind, int slot)
    {
        Kind = kind;
        Slot = slot;
        SlotShapeId = ShapeId;
    }
}
