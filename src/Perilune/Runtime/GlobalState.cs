using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>What all the fibers of one Lua state share. The layers above supply the abstract parts.</summary>
internal abstract class GlobalState
{
    /// <summary>The slots of one fiber, as in reference Lua.</summary>
    public const int DefaultStackLimit = 1_000_000;

    public readonly ShapeTree Shapes = new();
    public readonly JitContext Context;

    /// <summary>The builder that the next library call reuses.</summary>
    public ByteBuilder? SpareBuilder;

    private readonly Table?[] _typeMetatables = new Table[16];
    private ConditionalWeakTable<UpValue, Assumption>? _watchedUpvalues;
    private Assumption? _typeMetatablesStay;
    private ConditionalWeakTable<LuaObject, string>? _addresses;
    private long _lastAddress = 32L * Table.FirstSharedIdentity;

    protected GlobalState()
    {
        Context = new JitContext(this);
        Globals = NewNamespace();
        Registry = NewTable();
    }

    public Table Globals { get; }

    public Table Registry { get; }

    /// <summary>Null until the host's code first throws.</summary>
    public HostErrors? HostErrors { get; set; }

    public Table? StringMetatable { get; private set; }

    public ReadOnlySpan<Table?> TypeMetatables => _typeMetatables;

    /// <summary>The assumption that no type gets another metatable.</summary>
    public Assumption TypeMetatablesStay => _typeMetatablesStay ??= new Assumption();

    /// <summary>Null if the state has no limit on time or memory.</summary>
    public Quota? Quota { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => Shapes.Heap.Quota; }

    /// <summary>The slots that a fiber may use outside a message handler.</summary>
    public int MaxStackSize { get; set; } = DefaultStackLimit;

    /// <summary>The longest string that a script may build.</summary>
    public int MaxStringLength { get; set; } = LuaString.MaxLength;

    /// <summary>Extra nesting, and 20 times as many slots, that a running message handler gets so that it can report an overflow.</summary>
    public int HandlerAllowance { get; set; }

    public int StackLimit { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => MaxStackSize + (HandlerAllowance * 20); }

    /// <summary>How often a loop's back edge is taken before the first <see cref="OnHotLoop"/>.</summary>
    public abstract int LoopThreshold { get; }

    /// <summary>Which states it shares code with, below <see cref="Loadable.Settings"/>; null if it never compiles.</summary>
    protected abstract int? SharedSetting { get; }

    /// <summary>Whether a limit on time or memory is reached, so that no more Lua code may run.</summary>
    public bool IsOverLimit
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Quota is { IsExceeded: true };
    }

    /// <summary>False if the memory limit refuses so many bytes. Any error that the caller raises then stops the run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAllocate(long bytes, long replaced = 0) =>
        bytes < Quota.LargeSize || Quota?.TryAllocate(bytes, replaced) != false;

    /// <summary>
    /// For a long step that cannot pause. False if a limit is reached, and any error that the caller raises then stops the run.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayGoOn() => !Context.Interrupted || Quota?.MayGoOn() != false;

    /// <summary>
    /// Text that stays the same for an object, and is never given to another. Real addresses move, and would tell of other states.
    /// </summary>
    public string AddressOf(LuaObject target) => target is Table { Identity: < Table.FirstSharedIdentity and int identity }
        ? AddressText(16L * (Table.FirstSharedIdentity + identity))
        : (_addresses ??= []).GetValue(target, _ => AddressText(_lastAddress += 16));

    private static string AddressText(long address) => "0x" + address.ToString("x14", CultureInfo.InvariantCulture);

    /// <summary>Installs finished compilations. The interpreter calls it about every 1,024 instructions.</summary>
    public abstract void Poll();

    /// <summary>Gives a function any shared code that is ready for it. This breaks no assumption, and never waits.</summary>
    public abstract void OfferSharedCode(LinkedFunction function);

    /// <summary>A function gave results that a typed call of it could not carry.</summary>
    public abstract void OnMisfit(LinkedFunction function);

    /// <summary>A function's <see cref="LinkedFunction.Heat"/> ran out.</summary>
    public abstract void OnHotFunction(Closure closure);

    /// <summary>
    /// A loop's counter ran out in the interpreter. Returns how many more iterations to wait; 0 to leave for the loop's OSR entry
    /// now.
    /// </summary>
    public abstract int OnHotLoop(Closure closure, int headerPc, int frameBase);

    /// <summary>A table or a userdata got a metatable that has <c>__gc</c> or <c>__mode</c>.</summary>
    protected abstract void OnCollectorMetatable(LuaObject owner, Table metatable);

    public Table NewTable(int expectedFields = 0) => Table.Create(Shapes, expectedFields);

    /// <summary>A table for a library or for globals.</summary>
    public Table NewNamespace()
    {
        Table table = NewTable();
        table.MakeUnique();
        return table;
    }

    /// <summary>A closure of a main chunk or of a dumped function: the first upvalue is the environment, and the rest are nil.</summary>
    public Closure Load(Loadable loadable, Value environment)
    {
        Prototype prototype = loadable.Prototype;
        var chunk = new LinkedChunk(this, SharedSetting is int setting ? loadable.SharedUnder(setting) : null);
        var function = new LinkedFunction(chunk, prototype, chunk.Shared?.Main, null);
        function.CountClosure();
        Closure closure = InlineClosures.Create(function);
        for (int i = 0; i < prototype.Upvalues.Length; i++)
        {
            closure.Cell(i) = new UpValue { Value = i == 0 ? environment : default };
        }

        return closure;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Table? MetatableOf(Value value) =>
        value.IsTable ? value.Table.Metatable
            : value.Kind == Kinds.Userdata ? value.As<Userdata>().Metatable
            : _typeMetatables[TypeIndex(value.Kind)];

    /// <summary>The metatable, to give to a script.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Table? ExposeMetatableOf(Value value) => value.IsTable ? value.Table.ExposeMetatable() : MetatableOf(value);

    public Value Metamethod(Value value, LuaString name) => MetatableOf(value)?.Get(name) ?? default;

    /// <summary>Sets the metatable of a table, of a userdata, or of the value's whole type.</summary>
    public void SetMetatable(Value value, Table? metatable)
    {
        if (value.IsTable)
        {
            value.Table.SetMetatable(metatable);
        }
        else
        {
            SetOtherMetatable(value, metatable);
        }

        if (metatable is not null && (metatable.Shape.SpecialKeys & (SpecialKeys.Finalizer | SpecialKeys.Mode)) != 0
            && (value.Kind & (Kinds.Table | Kinds.Userdata)) != 0)
        {
            OnCollectorMetatable(value.As<LuaObject>(), metatable);
        }
    }

    /// <summary>The type's name for an error message, which <c>__name</c> can change.</summary>
    public string TypeNameOf(Value value) =>
        (value.Kind & (Kinds.Table | Kinds.Userdata)) != 0 && Metamethod(value, MetaNames.Name) is { IsString: true } name
            ? name.ToString()
            : value.TypeName;

    /// <summary>The assumption that an upvalue keeps its value.</summary>
    public Assumption Watch(UpValue cell)
    {
        cell.Flags |= ObjectFlags.Watched;
        return (_watchedUpvalues ??= []).GetValue(cell, static _ => new Assumption());
    }

    /// <summary>Breaks what assumed that an upvalue keeps its value, and lets nothing assume it again.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void StopWatching(UpValue cell)
    {
        if (_watchedUpvalues is not null && _watchedUpvalues.Remove(cell, out Assumption? unchanged))
        {
            unchanged.Break();
        }

        cell.Flags = ObjectFlags.Volatile;
    }

    private static int TypeIndex(Kinds kind) =>
        BitOperations.TrailingZeroCount((uint)(kind == Kinds.Float ? Kinds.Integer : kind == Kinds.Extern ? Kinds.Closure : kind));

    private void SetOtherMetatable(Value value, Table? metatable)
    {
        if (metatable is not null)
        {
            metatable.Flags |= ObjectFlags.Metatable;
        }

        if (value.Is(out Userdata? userdata))
        {
            userdata.Metatable = metatable;
            return;
        }

        _typeMetatables[TypeIndex(value.Kind)] = metatable;
        StringMetatable = _typeMetatables[TypeIndex(Kinds.String)];
        Assumption? stay = _typeMetatablesStay;
        _typeMetatablesStay = null;
        stay?.Break();
    }
}
