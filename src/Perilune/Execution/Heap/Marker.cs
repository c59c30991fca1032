using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>One traversal of what a state can reach. It keeps its own stack, so depth costs no native stack.</summary>
/// <param name="mark">What it writes in the objects that it reaches. None of the state's live objects has this mark yet.</param>
/// <param name="onlyMeasures">Whether to change nothing but marks, and to treat weak references as strong ones.</param>
internal sealed class Marker(byte mark, bool onlyMeasures) : ITracer
{
    /// <summary>The mark of a key that is not reached yet, and that some ephemeron's value depends on.</summary>
    public const byte AwaitedMark = LuaObject.SharedMark - 1;

    private const Kinds NotObjects = Kinds.Nil | Kinds.Scalar;

    private readonly Stack<Value> _unscanned = new();
    private WeakTables? _weak;
    private int _scanned;

    /// <summary>The estimated size of all that is reached so far.</summary>
    public long Bytes { get; private set; }

    /// <summary>The estimated size of the compiled code and the caches of all that. Only the memory limit counts it.</summary>
    public long EngineBytes { get; private set; }

    /// <summary>While this is set, a marker that only measures leaves out weak references, and lists the tables that have some.</summary>
    public List<Table>? Deferred { get; set; }

    /// <summary>The fibers whose dead slots it may clear, if not all for a full pass and none for another.</summary>
    public Func<Fiber, bool>? Clears { get; init; }

    /// <summary>For a marker that only measures: it gives up when this says that the state may not go on.</summary>
    public GlobalState? Watched { get; init; }

    /// <summary>If this is set, it gets the outermost function of each chunk that is reached.</summary>
    public List<LinkedFunction>? Chunks { get; init; }

    /// <summary>If this is set, the constants of loaded chunks count, and it gets those that are reached.</summary>
    public HashSet<object>? Constants { get; init; }

    /// <summary>If this is set, it gets every object that is reached, strings aside.</summary>
    public List<LuaObject>? Reached { get; init; }

    public WeakTables Weak => _weak ??= new WeakTables(this);

    public bool IsReached(LuaObject target) => target.Mark == mark || target.Mark == LuaObject.SharedMark;

    public bool IsReached(LinkedFunction function) => function.Mark == mark;

    /// <summary>Whether the value is an object that is not reached yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsUnreached(Value value) => (value.Kind & NotObjects) == 0 && !IsReached(value.As<LuaObject>());

    public void Charge(long bytes) => Bytes += bytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reach(Value value)
    {
        if (IsUnreached(value))
        {
            ReachNew(value.As<LuaObject>());
        }
    }

    /// <summary>Reaches all that follows from what is reached so far.</summary>
    public void Propagate()
    {
        do
        {
            while (_unscanned.TryPop(out Value next))
            {
                if (++_scanned % 1024 == 0 && Watched?.MayGoOn() == false)
                {
                    _unscanned.Clear();
                    return;
                }

                Scan(next);
            }
        }
        while (_weak is not null && _weak.Advance());
    }

    private void ReachNew(LuaObject target)
    {
        if (target.Mark == LuaObject.CountedMark)
        {
            // Other states may be looking at it too, so it cannot take a mark.
            Bytes += Constants?.Add(target) == true ? Sizes.Of(Unsafe.As<LuaString>(target)) : 0;
            return;
        }

        if (target.Mark == AwaitedMark)
        {
            Weak.Release(target);
        }

        target.Mark = mark;
        if (target.Kind == Kinds.String)
        {
            Bytes += Sizes.Of(Unsafe.As<LuaString>(target));
        }
        else
        {
            _unscanned.Push(target);
            Reached?.Add(target);
        }
    }

    private void Scan(Value value)
    {
        if (value.IsTable)
        {
            ScanTable(value.Table);
            return;
        }

        switch (value.Reference)
        {
            case Closure closure:
                ScanClosure(closure);
                break;
            case UpValue cell:
                Bytes += Sizes.Cell;
                Reach(cell.Value);
                break;
            case Fiber fiber:
                FiberScan.Trace(this, fiber, clears: Clears?.Invoke(fiber) ?? !onlyMeasures, mayShrink: !onlyMeasures);
                break;
            case Extern function:
                Bytes += Sizes.Extern;
                Reach(function.Upvalue);
                break;
            case Userdata userdata:
                Bytes += Sizes.HostObject;
                Reach(userdata.Metatable);
                userdata.Trace(this);
                break;
            case ExternState state:
                Bytes += Sizes.HostObject;
                state.Trace(this);
                break;
        }
    }

    private void ScanClosure(Closure closure)
    {
        Bytes += Sizes.Of(closure);
        foreach (UpValue cell in closure.Upvalues)
        {
            Reach(cell);
        }

        // A function holds on to the functions around it, and so to its whole chunk.
        for (LinkedFunction? function = closure.Function; function is not null && function.Mark != mark; function = function.Parent)
        {
            function.Mark = mark;
            Bytes += Sizes.Of(function);
            EngineBytes += Sizes.OfCode(function);
            if (function.Parent is null)
            {
                Chunks?.Add(function);
                Prototype chunk = function.Prototype;
                Bytes += Sizes.OfChunk(chunk);
                Reach(chunk.ChunkName);
            }
        }
    }

    private void ScanTable(Table table)
    {
        Bytes += table.Size;
        Shape shape = table.Shape;
        if (shape.Owner is not null)
        {
            // Shared shapes are few and hold names from source text, but a unique one keeps whatever keys its table was given.
            Bytes += Sizes.OfUnique(shape);
            EngineBytes += shape.Bytes;
            for (int slot = 0; slot < shape.Count; slot++)
            {
                Reach(shape.KeyAt(slot));
            }
        }

        if (table.Metatable is { } metatable)
        {
            Reach(metatable.IsStandIn() ? metatable.Slot(0) : metatable);
            if ((metatable.Shape.SpecialKeys & SpecialKeys.Mode) != 0 && TakesAsWeak(table, metatable.Get(MetaNames.Mode)))
            {
                return;
            }
        }

        ReachContents(table);
    }

    private bool TakesAsWeak(Table table, Value mode)
    {
        Deferred?.Add(table);
        return onlyMeasures ? Deferred is not null : Weak.TryAdd(table, mode);
    }

    public void ReachContents(Table table)
    {
        ReachListAndSlots(table);
        if (table.Hash is not { } hash)
        {
            return;
        }

        bool hasRemovedKeys = false;
        foreach (ref HashPart.Entry entry in hash.Entries.AsSpan(0, hash.Used))
        {
            if (entry.Value.IsNil && (!onlyMeasures || Deferred is not null))
            {
                hasRemovedKeys = hasRemovedKeys || IsUnreached(entry.Key);
                continue;
            }

            Reach(entry.Key);
            Reach(entry.Value);
        }

        if (hasRemovedKeys && onlyMeasures)
        {
            Deferred!.Add(table);
        }
        else if (hasRemovedKeys)
        {
            Weak.AddRemovedKeys(hash);
        }
    }

    /// <summary>Reaches the values of a table that are not in its hash part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ReachListAndSlots(Table table)
    {
        foreach (Value element in table.WideElements)
        {
            Reach(element);
        }

        for (int slot = table.Shape.Count - 1; slot >= 0; slot--)
        {
            Reach(table.Slot(slot));
        }
    }
}
