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

    /// <summary>The estimated size of all that is reached so far.</summary>
    public long Bytes { get; private set; }

    public WeakTables Weak => _weak ??= new WeakTables(this);

    public bool IsReached(LuaObject target) => target.Mark == mark || target.Mark == LuaObject.SharedMark;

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
                Scan(next);
            }
        }
        while (_weak is not null && _weak.Advance());
    }

    private void ReachNew(LuaObject target)
    {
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
                FiberScan.Trace(this, fiber, clears: !onlyMeasures);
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
            if (function.Parent is null)
            {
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
            for (int slot = 0; slot < shape.Count; slot++)
            {
                Reach(shape.Properties[slot].Key);
            }
        }

        if (table.Metatable is { } metatable)
        {
            Reach(metatable);
            if ((metatable.Shape.SpecialKeys & SpecialKeys.Mode) != 0 && !onlyMeasures && Weak.TryAdd(table, metatable.Get(MetaNames.Mode)))
            {
                return;
            }
        }

        ReachListAndSlots(table);
        if (table.Hash is not { } hash)
        {
            return;
        }

        bool hasRemovedKeys = false;
        foreach (ref HashPart.Entry entry in hash.Entries.AsSpan(0, hash.Used))
        {
            if (entry.Value.IsNil && !onlyMeasures)
            {
                hasRemovedKeys = hasRemovedKeys || IsUnreached(entry.Key);
                continue;
            }

            Reach(entry.Key);
            Reach(entry.Value);
        }

        if (hasRemovedKeys)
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
