using System.Numerics;

namespace Perilune.Values;

/// <summary>The roots of one state's shapes, their budget, and what is known about all of its metatables.</summary>
internal sealed class ShapeTree
{
    private const int MaxCachedKeys = 8192;
    private const int ShapeBudget = 32768;

    /// <summary>The part of the budget that computed keys cannot use up.</summary>
    private const int ReservedForConstantKeys = ShapeBudget - 4096;

    // A class is worth a unique shape at once. A program that makes prototypes without end has to use each a few times.
    private const int EagerPrototypes = 2048;
    private const int UsesOfLatePrototype = 8;
    private const int MaxDelegationGeneration = 3;

    /// <summary>No heap pass counts the keys of the list of caches.</summary>
    private const int MaxCachedKeyLength = 128;

    private readonly Shape?[] _roots = new Shape[InlineTables.MaxCapacity + 1];
    private readonly Assumption?[] _absences = new Assumption[8];
    private readonly Delegation _opaque = new(null, 0);
    private Dictionary<LuaString, FieldCache>? _reads;
    private Dictionary<LuaString, FieldCache>? _writes;
    private int _nextId = Tags.FirstLayoutId;
    private int _budget = ShapeBudget;
    private int _prototypes;
    private int _lastIdentity;

    public ShapeTree()
    {
        Empty = Root(0);
        _opaque.Break();
    }

    /// <summary>The shape of a new table with no inline slots.</summary>
    public Shape Empty { get; }

    /// <summary>Null if the state has no limit on time or memory. It is here because tables can reach this.</summary>
    public Quota? Quota { get; set; }

    /// <summary>What shared shapes and their caches take. They last as long as the state.</summary>
    public long Bytes { get; set; }

    /// <summary>
    /// What the caches of one shape may take. They start afresh after that, since loaded code can name any number of keys.
    /// </summary>
    public long MaxCacheBytes { get; set; } = 8 << 20;

    /// <summary>The special keys that any metatable of this state has had.</summary>
    public SpecialKeys SeenInMetatables { get; private set; }

    /// <summary>Called when a metatable first has a <c>__mode</c>, which it may get after it is set.</summary>
    public Action? OnFirstWeakMode { get; set; }

    /// <summary>Called with the number of entries that a weak table has made room for.</summary>
    public Action<int>? OnWeakRoom { get; set; }

    /// <summary>An id for a shape or a function; 0 when they have run out.</summary>
    public int NextId() => _nextId < int.MaxValue ? _nextId++ : 0;

    /// <summary>A <see cref="Table.Identity"/>. The later ones come round again, which only makes two keys share a bucket.</summary>
    public int NextIdentity() => _lastIdentity = _lastIdentity == 0xFF_FFFF ? Table.FirstSharedIdentity : _lastIdentity + 1;

    public Shape Root(int expectedFields)
    {
        int capacity = InlineTables.CapacityFor(expectedFields);
        return _roots[capacity] ??= new Shape(this, capacity);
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

    /// <summary>Lets go of the cached accesses, which can keep dead prototypes alive.</summary>
    public void ClearCaches()
    {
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

    public bool TakeFromBudget(bool isComputed)
    {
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
                OnFirstWeakMode?.Invoke();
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

        if ((shape.SpecialKeys & (SpecialKeys.Index | SpecialKeys.NewIndex)) != SpecialKeys.Index)
        {
            return _opaque;
        }

        Value index = metatable.Slot(shape.IndexSlot);
        return !index.IsTable ? _opaque : index.Table.Shape.Heirs is { Holds: true } heirs ? heirs : NewDelegation(index.Table);
    }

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
