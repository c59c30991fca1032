using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>A hidden class: which string keys a table keeps in slots, and where lookups go that it cannot answer.</summary>
/// <remarks>
/// Most shapes never change: a table that gains a key or a metatable moves to another. A unique shape belongs to one
/// table (the globals, a library, a class) and changes in place, breaking the assumptions that were made about it.
/// A slot is never taken away. A nil in it means that the key is absent.
/// </remarks>
internal sealed class Shape : Layout
{
    private const int MaxUniqueFields = 2048;

    /// <summary>The first tables to outgrow a shared shape are taken for namespaces. A kind that is made again and again spills.</summary>
    private const int MaxNamespaces = 8;

    // A computed key gets a slot only within these bounds, so a dictionary soon spills instead of breeding shapes.
    private const int MaxComputedFields = 32;
    private const int MaxComputedBranches = 32;

    // Estimates of the bytes of a shape, of a field in a list of its own, and of one entry in a cache, each without its key.
    private const int ShapeSize = 256;
    private const int FieldSize = 64;
    private const int CacheEntrySize = 256;

    public readonly ShapeTree Tree;

    /// <summary>
    /// What code that fits any state knows these tables by. Null if the shape is unique or spills, or if there were no ids.
    /// </summary>
    public readonly SharedLayout? Shared;

    /// <summary>The one table that has this shape, if it is unique.</summary>
    public readonly Table? Owner;

    /// <summary>The shape without a metatable that this one was made from, and has its first properties in common with.</summary>
    private readonly Shape? _model;

    private KeyList _keys;
    private KeyList.Bucket[] _buckets;

    /// <summary>By slot: those that have been asked for.</summary>
    private Property?[] _properties = [];

    /// <summary>The shape that a table last moved to by gaining a key. Most have only one, and so need no dictionary.</summary>
    private Shape? _successor;

    private Details? _details;
    private short _variants;
    private byte _computedBranches;

    public Shape(ShapeTree tree, SharedLayout root)
        : base(root.Id, root.InlineCapacity, null)
    {
        (Tree, Shared) = (tree, root);
        (_keys, _buckets) = (root.Keys, root.Keys.Buckets);
    }

    private Shape(Shape model, Delegation? delegation, Table? owner, SharedLayout? shared = null, int variant = 0)
        : base(shared?.Id + variant ?? model.Tree.NextId(), model.InlineCapacity, model)
    {
        (Tree, Shared) = (model.Tree, shared);
        _keys = shared?.Keys ?? (owner is null ? model._keys : model._keys.CopyPrefix(model.Count));
        _buckets = _keys.Buckets;
        Spills = model.Spills;
        Delegation = delegation;
        Owner = owner;
        _model = model.WithoutMetatable;
    }

    public override bool IsFixed => Owner is null;

    /// <summary>Whether string keys without a slot may be in the hash part. Special keys always have slots.</summary>
    public bool Spills { get; private set; }

    /// <summary>Whether code has been compiled for tables of this shape.</summary>
    public bool IsCompiledFor { get; set; }

    /// <summary>Whether the <see cref="LookupCache"/> may rely on a key not being here.</summary>
    public bool IsSearched { get; set; }

    /// <summary>For a unique shape: whether the <see cref="LookupCache"/> may hold its table's overflow.</summary>
    public bool IsPointedAt { get; set; }

    /// <summary>Null exactly if tables of this shape have no metatable.</summary>
    public Delegation? Delegation { get; private set; }

    /// <summary>For a unique shape: the fields that its table has beyond those in slots.</summary>
    public PendingFields? Pending { get; set; }

    /// <summary>The delegation of the tables that inherit from <see cref="Owner"/>.</summary>
    public Delegation? Heirs { get; set; }

    /// <summary>For a unique shape: what its caches take, and the shapes and caches of the tables that inherit from it.</summary>
    public long Bytes => _details?.Bytes ?? 0;

    public Dictionary<LuaString, FieldAccess> Reads => More.Reads ??= [];

    public Dictionary<LuaString, FieldAccess> Writes => More.Writes ??= [];

    /// <summary>For a unique shape: its table keeps its metatable and its special keys' values, and does not start to spill.</summary>
    public Assumption Setting => More.Setting ??= new Assumption();

    /// <summary>For a shape that is not unique.</summary>
    private Shape WithoutMetatable => Delegation is null ? this : _model!;

    private Details More => _details ??= new Details();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Property? Find(LuaString key) => SlotOf(key) is >= 0 and int slot ? PropertyAt(slot) : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Property PropertyAt(int slot) =>
        _properties is var known && (uint)slot < (uint)known.Length && known[slot] is { } property ? property : FindProperty(slot);

    public override LuaString KeyAt(int slot) => _keys[slot];

    /// <summary>-1 if the key has no slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotOf(LuaString key) =>
        Count != 0 && KeyList.SlotOf(_buckets, key) is var slot && (uint)slot < (uint)Count ? slot
        : Pending is null ? -1
        : Pending.Take(Owner!, key);

    /// <summary>For a unique shape: its table does not gain the key.</summary>
    public Assumption AbsenceOf(LuaString key)
    {
        if (More.Absences is not { } absences || !absences.TryGetValue(key, out Assumption? absence))
        {
            ChargeCacheEntry(key);
            (More.Absences ??= [])[key] = absence = new Assumption();
        }

        return absence;
    }

    /// <summary>Makes room for a new entry in one of this shape's caches, and counts it towards the state's memory.</summary>
    public void ChargeCacheEntry(LuaString key)
    {
        if (More.CacheBytes > Tree.MaxCacheBytes)
        {
            DropCaches();
        }

        More.CacheBytes += CacheEntrySize + (long)key.Length;
        Charge(CacheEntrySize + (long)key.Length);
    }

    /// <summary>
    /// The shape of a table that gains a key. If it has no slot for the key, it spills. Null if the table has so many
    /// fields that it should get a unique shape first.
    /// </summary>
    public Shape? With(LuaString key, bool isComputed)
    {
        Debug.Assert(SlotOf(key) < 0);
        bool isSpecial = MetaNames.Classify(key) != SpecialKeys.None;
        if (Spills && !isSpecial)
        {
            return this;
        }

        if (Owner is not null)
        {
            ExtendInPlace(key, isSpecial);
            return this;
        }

        if (_successor is not null && _successor.KeyAt(Count).Equals(key))
        {
            return _successor;
        }

        if (Delegation is not null)
        {
            Shape? variant = _model!.With(key, isComputed)?.With(Delegation);
            _successor = variant?.Count > Count ? variant : _successor;
            return variant;
        }

        if (_details?.Transitions is { } transitions && transitions.TryGetValue(key, out Shape? next))
        {
            return next;
        }

        if (!isSpecial && (_details?.Namespaces == MaxNamespaces || !MayBranch(key, isComputed)))
        {
            return More.Spilling ??= new Shape(this, null, null) { Spills = true };
        }

        if (Count >= SharedLayout.MaxFields)
        {
            More.Namespaces = Math.Min(More.Namespaces + 1, MaxNamespaces);
            return null;
        }

        return Branch(key, Shared?.With(key, ref Tree.LayoutBudget));
    }

    /// <summary>The shape of a table that gains the last key of a layout, given that this shape has the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shape With(SharedLayout layout) => _successor is { } next && next.Shared == layout ? next : FindSuccessor(layout);

    /// <summary>Makes the shape with one more key. This one has no metatable.</summary>
    public Shape Branch(LuaString key, SharedLayout? shared)
    {
        var next = new Shape(this, null, null, shared);
        if (shared is null)
        {
            // Only a shared layout adds to a list that other states read.
            next._keys = _keys.Count != Count || _keys == StemKeys() ? _keys.CopyPrefix(Count) : _keys;
            next.Append(key);
        }
        else
        {
            next.AddSlot(MetaNames.Classify(key));
        }

        Charge(ShapeSize + (long)key.Length + (FieldSize * (next._keys == _keys ? 1 : next.Count)));
        Tree.Register(next);
        if (_successor is not null)
        {
            (More.Transitions ??= new() { [_successor.KeyAt(Count)] = _successor })[key] = next;
        }

        return _successor = next;
    }

    /// <summary>The shape of a table whose metatable changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Shape With(Delegation? delegation)
    {
        if (Owner is null)
        {
            return delegation is null ? WithoutMetatable : delegation.VariantOf(WithoutMetatable);
        }

        Pending?.TakeAll(this);
        Delegation = delegation;
        BreakSetting();
        return this;
    }

    /// <summary>Gives a key the next slot. The shape must be unique, or not in use yet.</summary>
    public int Append(LuaString key)
    {
        ForgetSearches();
        _keys.Add(key);
        _buckets = _keys.Buckets;
        return AddSlot(MetaNames.Classify(key));
    }

    public Shape NewVariant(Delegation delegation)
    {
        // The first id is kept for the delegation that says nothing, which any metatable can fall back on.
        int number = delegation.Prototype is null ? 0 : _variants = (short)Math.Min(_variants + 1, SharedLayout.Variants);
        var variant = new Shape(this, delegation, null, number < SharedLayout.Variants ? Shared?.WithMetatable : null, number);
        variant.Charge(ShapeSize);
        return variant;
    }

    public Shape NewUnique(Table owner) => new(this, Delegation, owner);

    public void BreakSetting()
    {
        if (Owner is null)
        {
            return;
        }

        ForgetSearches();
        if (_details is { } details)
        {
            (Assumption? setting, details.Setting) = (details.Setting, null);
            setting?.Break();
            DropCaches();
        }
    }

    /// <summary>Breaks and frees all that has been resolved for this shape.</summary>
    public void DropCaches()
    {
        if (_details is { } details)
        {
            Charge(-details.CacheBytes);
            Drop(details.Reads);
            Drop(details.Writes);
            Drop(details.Absences);
            (details.CacheBytes, details.Reads, details.Writes, details.Absences) = (0, null, null, null);
        }
    }

    private static void Drop<T>(Dictionary<LuaString, T>? cache)
        where T : Assumption
    {
        if (cache is null)
        {
            return;
        }

        foreach (T entry in cache.Values)
        {
            entry.Break();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Shape FindSuccessor(SharedLayout layout)
    {
        Shape next = Tree.ShapeOf(layout.Bare);
        return _successor = Delegation is null ? next : Tree.SharedVariantOf(next, Delegation);
    }

    /// <summary>Makes a property in the shape that first had its slot, unless that has it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Property FindProperty(int slot)
    {
        Shape first = this;
        while (first._model!.Count > slot)
        {
            first = first._model;
        }

        if (slot >= _properties.Length)
        {
            int length = Owner is null ? Count : Math.Max(Count, _properties.Length * 2);
            Charge(Owner is null ? 8L * length : 0);
            Array.Resize(ref _properties, length);
        }

        return _properties[slot] = first == this ? new Property(KeyAt(slot), slot, Shared) : first.PropertyAt(slot);
    }

    /// <summary>The keys of the nearest shared layout that this shape comes from.</summary>
    private KeyList StemKeys() => Shared?.Keys ?? _model!.StemKeys();

    private void ForgetSearches()
    {
        if (IsSearched)
        {
            IsSearched = false;
            Tree.Lookups.Invalidate();
        }
    }

    /// <summary>The bytes go to whatever keeps this shape alive: its table, its prototype, or the state.</summary>
    private void Charge(long bytes)
    {
        if ((Owner is not null ? this : Delegation?.Prototype?.Shape) is { } holder)
        {
            holder.More.Bytes += bytes;
        }
        else
        {
            Tree.Bytes += bytes;
        }
    }

    private bool MayBranch(LuaString key, bool isComputed)
    {
        if (!isComputed)
        {
            return Tree.TakeFromBudget(isComputed: false);
        }

        if ((key.Flags & ObjectFlags.Literal) == 0 || Count >= MaxComputedFields || _computedBranches == MaxComputedBranches)
        {
            return false;
        }

        _computedBranches++;
        return (Count == 0 || _successor is null || Tree.TryFork()) && Tree.TakeFromBudget(isComputed: true);
    }

    private void ExtendInPlace(LuaString key, bool isSpecial)
    {
        if (Count >= MaxUniqueFields && !isSpecial)
        {
            Spills = true;
            BreakSetting();
            return;
        }

        Append(key);
        if (_details?.Absences is { } absences && absences.Remove(key, out Assumption? absence))
        {
            absence.Break();
        }
    }

    /// <summary>What most shapes never need. A state has many of them, and a process many states.</summary>
    private sealed class Details
    {
        public Dictionary<LuaString, Shape>? Transitions;
        public Shape? Spilling;
        public int Namespaces;
        public Dictionary<LuaString, FieldAccess>? Reads;
        public Dictionary<LuaString, FieldAccess>? Writes;
        public Dictionary<LuaString, Assumption>? Absences;
        public Assumption? Setting;
        public long CacheBytes;
        public long Bytes;
    }
}
