namespace Perilune.Values;

/// <summary>A path of keys, which all states know by one id. It implies where a table's slots are, and nothing else of its state.</summary>
/// <remarks>
/// Layouts come in pairs, for tables without a metatable and with any. The first has one id. The second has the <see cref="Variants"/>
/// ids after that, which each state gives to its own shapes as it likes, so private code still proves a prototype with one compare.
/// A layout lives while some state, feedback or code holds it, and its ids are then used again.
/// </remarks>
internal sealed class SharedLayout : Layout
{
    public const int VariantBits = 12;
    public const int Variants = (1 << VariantBits) - 1;

    /// <summary>The ids from here up are those of functions, and of shapes that have no shared layout.</summary>
    public const int FirstPrivateId = 1 << 30;

    public const int MaxFields = 128;

    /// <summary>The places looked at for ids to use again, before new ones are taken.</summary>
    private const int Probes = 4;

    private static readonly List<WeakReference<SharedLayout>> ById = [];
    private static readonly SharedLayout?[] Roots = new SharedLayout[InlineTables.MaxCapacity + 1];
    private static int _nextProbe;
    private static int _overwrites;

    private Dictionary<LuaString, WeakReference<SharedLayout>>? _children;
    private int _nextSweep;
    private volatile bool _isOverwritten;

    private SharedLayout(int id, int inlineCapacity, SharedLayout? parent, LuaString? key)
        : base(id, inlineCapacity, parent)
    {
        Keys = parent is null ? new KeyList() : parent.Keys.Count == parent.Count ? parent.Keys : parent.Keys.CopyPrefix(parent.Count);
        if (key is not null)
        {
            Keys.Add(key);
            AddSlot(MetaNames.Classify(key));
        }

        (Parent, Bare) = (parent, this);
        WithMetatable = new SharedLayout(this);
    }

    private SharedLayout(SharedLayout bare)
        : base(bare.Id + 1, bare.InlineCapacity, bare) =>
        (Parent, Keys, Bare, WithMetatable) = (bare.Parent, bare.Keys, bare, this);

    /// <summary>Changes whenever some layout becomes <see cref="IsOverwritten"/>.</summary>
    public static int Overwrites => Volatile.Read(ref _overwrites);

    /// <summary>The bare layout without the last key.</summary>
    public SharedLayout? Parent { get; }

    /// <summary>The last key.</summary>
    public LuaString Key => Keys[Count - 1];

    /// <summary>It starts with this layout's keys.</summary>
    public KeyList Keys { get; }

    public SharedLayout Bare { get; }

    public SharedLayout WithMetatable { get; }

    public bool HasMetatable => Bare != this;

    /// <summary>
    /// Whether some shared code assigns to the slot of the last key, which breaks no <see cref="Property"/> of any state.
    /// </summary>
    public bool IsOverwritten => _isOverwritten;

    public override bool IsFixed => true;

    public static SharedLayout Root(int inlineCapacity)
    {
        if (Roots[inlineCapacity] is null)
        {
            // The roots have the lowest ids, so they never find that there are none left.
            Interlocked.CompareExchange(
                ref Roots[inlineCapacity], new((1 + inlineCapacity) << VariantBits, inlineCapacity, null, null), null);
        }

        return Roots[inlineCapacity]!;
    }

    public override LuaString KeyAt(int slot) => Keys[slot];

    /// <summary>-1 if the key has no slot.</summary>
    public int SlotOf(LuaString key) => KeyList.SlotOf(Keys.Buckets, key) is var slot && slot < Count ? slot : -1;

    /// <summary>Call it before any state can get code that assigns to a slot.</summary>
    public void NoteOverwrite(int slot)
    {
        if (EndingAt(slot) is { _isOverwritten: false } layout)
        {
            layout._isOverwritten = true;
            Interlocked.Increment(ref _overwrites);
        }
    }

    /// <summary>The layout with one more key; null if there can be none. Making a new one takes from a budget.</summary>
    public SharedLayout? With(LuaString key, ref int budget)
    {
        if (HasMetatable)
        {
            return Bare.With(key, ref budget)?.WithMetatable;
        }

        lock (this)
        {
            return _children is not null && _children.TryGetValue(key, out WeakReference<SharedLayout>? known)
                && known.TryGetTarget(out SharedLayout? child) ? child
                : budget > 0 && Count < MaxFields && key.Length <= LuaString.InlineLength ? NewChild(key, ref budget)
                : null;
        }
    }

    private SharedLayout EndingAt(int slot)
    {
        SharedLayout layout = Bare;
        while (layout.Count > slot + 1)
        {
            layout = layout.Parent!;
        }

        return layout;
    }

    private SharedLayout? NewChild(LuaString key, ref int budget)
    {
        budget--;

        // Other states get this key from pairs, so it must be one that no heap pass marks.
        key = (key.Flags & ObjectFlags.Literal) != 0 ? key : LuaString.Literal(key.Span);
        WeakReference<SharedLayout> link;
        SharedLayout child;
        lock (ById)
        {
            int place = FreePlace(), number = Roots.Length + 1 + place;
            if (number >= FirstPrivateId >> VariantBits)
            {
                return null;
            }

            // A finalizer could still use a state, so an id is free only when nothing can bring its layout back.
            child = new SharedLayout(number << VariantBits, InlineCapacity, this, key);
            link = new WeakReference<SharedLayout>(child, trackResurrection: true);
            if (place == ById.Count)
            {
                ById.Add(link);
            }

            ById[place] = link;
        }

        _children ??= [];
        if (_children.Count >= _nextSweep)
        {
            foreach (KeyValuePair<LuaString, WeakReference<SharedLayout>> entry in _children)
            {
                _ = entry.Value.TryGetTarget(out _) || _children.Remove(entry.Key);
            }

            _nextSweep = (_children.Count * 2) + 16;
        }

        _children[key] = link;
        return child;
    }

    private static int FreePlace()
    {
        for (int probes = Math.Min(Probes, ById.Count); probes > 0; probes--)
        {
            _nextProbe = _nextProbe + 1 < ById.Count ? _nextProbe + 1 : 0;
            if (!ById[_nextProbe].TryGetTarget(out _))
            {
                return _nextProbe;
            }
        }

        return ById.Count;
    }
}
