using System.Numerics;
using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>The roots of one state's shapes, their budget, and what is known about all of its metatables.</summary>
internal sealed class ShapeTree
{
    private const int MaxCachedKeys = 8192;
    private const int ShapeBudget = 32768;

    /// <summary>The part of the budget that computed keys cannot use up.</summary>
    private const int ReservedForConstantKeys = ShapeBudget - 4096;

    private const int FirstForks = 4;
    private const int ShapesPerFork = 4;

    // A class is worth a unique shape at once. A program that makes prototypes without end has to use each a few times.
    private const int EagerPrototypes = 2048;
    private const int UsesOfLatePrototype = 8;
    private const int MaxDelegationGeneration = 3;

    /// <summary>No heap pass counts the keys of the list of caches.</summary>
    private const int MaxCachedKeyLength = 128;

    public readonly TableHeap Heap = new();

    public LookupCache Lookups = new();

    /// <summary>The special keys that any metatable of this state has had. Only <see cref="NoteMetatableKeys"/> changes it.</summary>
    public SpecialKeys SeenInMetatables;

    /// <summary>How many more shared layouts this state may add to those of the process.</summary>
    public int LayoutBudget = 2048;

    private readonly Shape?[] _roots = new Shape[InlineTables.MaxCapacity + 1];
    private readonly Assumption?[] _absences = new Assumption[8];
    private readonly Delegation _opaque = new(null, 0);
    private Dictionary<LuaString, FieldCache>? _reads;
    private Dictionary<LuaString, FieldCache>? _writes;
    private int _nextId = SharedLayout.FirstPrivateId;

    /// <summary>The shapes without a metatable that have a shared layout, open-addressed by its id.</summary>
    private Shape?[] _byLayout = new Shape[32];

    private int _registered;

    /// <summary>The properties that private code has folded, and that shared code could assign to.</summary>
    private HashSet<Property>? _folded;

    private int _overwritesSeen;
    private int _budget = ShapeBudget;
    private int _prototypes;
    private int _constantShapes;
    private int _forks;

    public ShapeTree()
    {
        Empty = Root(0);
        _opaque.Break();
    }

    /// <summary>The shape of a new table with no inline slots.</summary>
    public Shape Empty { get; }

    /// <summary>What shared shapes and their caches take. They last as long as the state.</summary>
    public long Bytes { get; set; }

    /// <summary>
    /// What the caches of one shape may take. They start afresh after that, since loaded code can name any number of keys.
    /// </summary>
    public long MaxCacheBytes { get; set; } = 8 << 20;

    /// <summary>Whether shared code may have appeared that assigns to what private code has folded.</summary>
    public bool HasFoldsToReview => _folded is not null && _overwritesSeen != SharedLayout.Overwrites;

    /// <summary>An id for a function, or for a shape that has no shared layout; 0 when they have run out.</summary>
    public int NextId() => _nextId < int.MaxValue ? _nextId++ : 0;

    public Shape Root(int expectedFields)
    {
        int capacity = InlineTables.CapacityFor(expectedFields);
        return _roots[capacity] ??= Register(new Shape(this, SharedLayout.Root(capacity)));
    }

    /// <summary>This state's shape for a bare layout.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shape ShapeOf(SharedLayout layout)
    {
        Shape?[] shapes = _byLayout;
        return shapes[(layout.Id >> SharedLayout.VariantBits) & (shapes.Length - 1)] is { } shape && shape.Shared == layout
            ? shape
            : FindShape(layout);
    }

    /// <summary>
    /// This state's shape for a layout, and for a metatable that <see cref="DelegationThrough"/> has seen. It breaks nothing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shape ShapeOf(SharedLayout layout, Table metatable) => SharedVariantOf(ShapeOf(layout.Bare),
        PrototypeOf(metatable)?.Shape.Heirs is { Holds: true } heirs ? heirs : _opaque);

    /// <summary>A variant that keeps to the shared layout, even if its delegation came too late for one of the ids.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shape SharedVariantOf(Shape bare, Delegation delegation) =>
        delegation.VariantOf(bare) is { Shared: not null } variant ? variant : _opaque.VariantOf(bare);

    /// <summary>Lets <see cref="ShapeOf(SharedLayout)"/> find a new shape, and gives it back.</summary>
    public Shape Register(Shape shape)
    {
        if (shape.Shared is not null && ++_registered * 2 > _byLayout.Length)
        {
            Shape?[] old = _byLayout;
            _byLayout = new Shape[old.Length * 4];
            Array.ForEach(old, Place);
        }

        Place(shape);
        return shape;
    }

    /// <summary>Whether private code may take a field of a table that it knows as a constant, for as long as the property holds.</summary>
    public bool TryFold(Table table, Property property)
    {
        if (!property.Holds || table.Shape.Owner is not null || property.Layout is null)
        {
            return property.Holds;
        }

        (_folded ??= []).Add(property);
        return !property.Layout.IsOverwritten;
    }

    /// <summary>Breaks the folds that shared code could make false. Call it before taking up such code.</summary>
    public void ReviewFolds()
    {
        _overwritesSeen = SharedLayout.Overwrites;
        foreach (Property property in _folded!)
        {
            if (property.Layout!.IsOverwritten)
            {
                property.Break();
            }
        }

        _folded.RemoveWhere(static property => !property.Holds);
    }

    public FieldCache CacheFor(LuaString key, bool isForWrites)
    {
        if (key.Length > MaxCachedKeyLength)
        {
            return new FieldCache(key, isForWrites);
        }

        Dictionary<LuaString, FieldCache> caches = isForWrites ? _writes ??= [] : _reads ??= [];
        if (caches.Count == MaxCachedKeys)
        {
            // Sites keep the caches that they have. This only stops endless loading of code from growing the list.
            caches.Clear();
        }

        return caches.TryGetValue(key, out FieldCache? cache) ? cache : caches[key] = new FieldCache(key, isForWrites);
    }

    /// <summary>Frees the interpreter's caches. Sites that still use one fill it again, and code that relies on one is discarded.</summary>
    public void DropCaches()
    {
        Drop(ref _reads);
        Drop(ref _writes);

        static void Drop(ref Dictionary<LuaString, FieldCache>? caches)
        {
            if (caches is not null)
            {
                foreach (KeyValuePair<LuaString, FieldCache> entry in caches)
                {
                    entry.Value.DropShapeCaches();
                }
            }

            caches = null;
        }
    }

    /// <summary>Lets go of the cached accesses, which can keep dead prototypes alive.</summary>
    public void ClearCaches()
    {
        Lookups.Clear();
        Clear(_reads);
        Clear(_writes);

        static void Clear(Dictionary<LuaString, FieldCache>? caches)
        {
            foreach (KeyValuePair<LuaString, FieldCache> entry in caches ?? [])
            {
                entry.Value.Clear();
            }
        }
    }

    /// <summary>
    /// Whether a computed key may start another line of shapes from one that has keys. Copies of a record follow one line. A small
    /// dictionary, filled in any order, would have a line for each order.
    /// </summary>
    public bool TryFork()
    {
        bool granted = _forks < FirstForks + (_constantShapes / ShapesPerFork);
        _forks += granted ? 1 : 0;
        return granted;
    }

    public bool TakeFromBudget(bool isComputed)
    {
        _constantShapes += isComputed ? 0 : 1;
        bool granted = _budget > (isComputed ? ReservedForConstantKeys : 0);
        _budget -= granted ? 1 : 0;
        return granted;
    }

    /// <summary>The assumption that no metatable of this state has the key.</summary>
    public Assumption NoMetatableHas(SpecialKeys key) => _absences[BitOperations.Log2((uint)key)] ??= new Assumption();

    public void NoteMetatableKeys(SpecialKeys keys)
    {
        for (uint unseen = (uint)(keys & ~SeenInMetatables); unseen != 0; unseen &= unseen - 1)
        {
            var key = (SpecialKeys)(1 << BitOperations.TrailingZeroCount(unseen));
            SeenInMetatables |= key;
            NoMetatableHas(key).Break();
            if (key == SpecialKeys.Mode)
            {
                Heap.Observer?.OnFirstWeakMode();
            }
        }
    }

    /// <summary>Notes that a table is becoming a metatable, and gives the delegation for the tables that get it.</summary>
    public Delegation DelegationThrough(Table metatable)
    {
        Shape shape = metatable.Shape;
        metatable.Flags |= ObjectFlags.Metatable;
        if ((shape.SpecialKeys & ~SeenInMetatables) != 0)
        {
            NoteMetatableKeys(shape.SpecialKeys);
        }

        return PrototypeOf(metatable) is not { } prototype ? _opaque
            : prototype.Shape.Heirs is { Holds: true } heirs ? heirs
            : NewDelegation(prototype);
    }

    /// <summary>The table that is a metatable's <c>__index</c>, unless it has a <c>__newindex</c> too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Table? PrototypeOf(Table metatable) =>
        (metatable.Shape.SpecialKeys & (SpecialKeys.Index | SpecialKeys.NewIndex)) == SpecialKeys.Index
        && metatable.Slot(metatable.Shape.IndexSlot) is { IsTable: true } index
            ? index.Table
            : null;

    private ref Shape? PlaceOf(SharedLayout layout)
    {
        for (int i = layout.Id >> SharedLayout.VariantBits; ; i++)
        {
            ref Shape? place = ref _byLayout[i & (_byLayout.Length - 1)];
            if (place is null || place.Shared == layout)
            {
                return ref place;
            }
        }
    }

    private void Place(Shape? shape)
    {
        if (shape?.Shared is { } layout)
        {
            PlaceOf(layout) = shape;
        }
    }

    /// <summary>The budgets do not apply here, since shared code names only so many layouts.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Shape FindShape(SharedLayout layout) =>
        PlaceOf(layout) ?? (layout.Parent is null ? Root(layout.InlineCapacity) : ShapeOf(layout.Parent).Branch(layout.Key, layout));

    /// <summary>Whether a table has now been the <c>__index</c> of enough new metatables.</summary>
    private static bool CountUse(Table prototype)
    {
        const int One = (int)ObjectFlags.PrototypeUse, Enough = (UsesOfLatePrototype - 1) * One;
        bool isEnough = (int)prototype.Flags >= Enough;
        prototype.Flags += (byte)(isEnough ? 0 : One);
        return isEnough;
    }

    private Delegation NewDelegation(Table prototype)
    {
        int generation = prototype.Shape.Heirs?.Generation + 1 ?? 0;
        if (generation > MaxDelegationGeneration || (_prototypes >= EagerPrototypes && !CountUse(prototype)))
        {
            return _opaque;
        }

        _prototypes = Math.Min(_prototypes + 1, EagerPrototypes);
        prototype.MakeUnique();
        return prototype.Shape.Heirs = new Delegation(prototype, generation);
    }
}
