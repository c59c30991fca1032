using System.Runtime.InteropServices;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>The weak references that one traversal meets, and their clearing.</summary>
/// <remarks>
/// The value of an ephemeron whose key is not reached yet is filed under that key, and the key gets a mark that says so.
/// Reaching the key releases the value. So each entry is looked at once, however the entries are chained.
/// </remarks>
internal sealed class WeakTables(Marker marker)
{
    /// <summary>
    /// Reference Lua interns strings up to this length, so an equal string can continue a traversal after its key is removed.
    /// </summary>
    private const int MaxInternedLength = 40;

    private readonly List<Table> _weakValues = [];
    private readonly List<Table> _weakKeys = [];
    private readonly Stack<Table> _unscannedEphemerons = new();
    private readonly List<HashPart> _withRemovedKeys = [];

    // Chains of values in one list. A link is one more than an index, and 0 ends a chain.
    private readonly Dictionary<LuaObject, int> _firstAwaiting = new(ReferenceEqualityComparer.Instance);
    private readonly List<(Value Value, int Next)> _awaiting = [];
    private readonly Stack<int> _released = new();

    /// <summary>The size of the weak tables themselves.</summary>
    public long Bytes { get; private set; }

    public long ClearedEntries { get; private set; }

    /// <summary>Takes over the scanning of a table, if its mode makes it weak.</summary>
    public bool TryAdd(Table table, Value mode)
    {
        bool hasWeakKeys = mode.IsString && mode.String.Span.Contains((byte)'k');
        bool hasWeakValues = mode.IsString && mode.String.Span.Contains((byte)'v');
        if (!hasWeakKeys && !hasWeakValues)
        {
            return false;
        }

        Bytes += table.Size;
        if (hasWeakKeys)
        {
            _weakKeys.Add(table);
        }

        if (hasWeakValues)
        {
            _weakValues.Add(table);
        }

        if (!hasWeakValues)
        {
            _unscannedEphemerons.Push(table);
        }
        else if (!hasWeakKeys)
        {
            foreach (ref HashPart.Entry entry in EntriesOf(table.Hash))
            {
                marker.Reach(entry.Value.IsNil ? default : entry.Key);
            }
        }

        if (table.Hash is { } hash)
        {
            AddRemovedKeys(hash);
        }

        return true;
    }

    /// <summary>The key of a removed entry may stay for the sake of <c>next</c>, which makes it a weak reference in any table.</summary>
    public void AddRemovedKeys(HashPart hash) => _withRemovedKeys.Add(hash);

    public void Release(LuaObject key)
    {
        // A key that died in an earlier pass keeps its mark, and a host may bring it back.
        if (_firstAwaiting.TryGetValue(key, out int first))
        {
            _released.Push(first);
        }
    }

    /// <summary>
    /// Does some of the work that waits until nothing else is left to scan, when most live keys are known. False if there is none.
    /// </summary>
    public bool Advance()
    {
        if (_released.TryPop(out int link))
        {
            for (; link != 0; link = _awaiting[link - 1].Next)
            {
                marker.Reach(_awaiting[link - 1].Value);
            }

            return true;
        }

        if (_unscannedEphemerons.TryPop(out Table? table))
        {
            ScanEphemerons(table);
            return true;
        }

        return false;
    }

    /// <summary>Removes the entries with dead values from the tables met since the last time.</summary>
    public void ClearValues()
    {
        foreach (Table table in _weakValues)
        {
            for (long cursor = 0; table.Next(ref cursor, out Value key, out Value value);)
            {
                if (IsDead(value))
                {
                    Clear(table, key);
                }
                else if (!IsDead(key))
                {
                    marker.Reach(value);
                }
            }
        }

        _weakValues.Clear();
    }

    /// <summary>Removes the entries with dead keys, and lets go of the dead keys of all removed entries.</summary>
    public void ClearKeys()
    {
        foreach (Table table in _weakKeys)
        {
            foreach (ref HashPart.Entry entry in EntriesOf(table.Hash))
            {
                if (entry.Value.IsNil)
                {
                    continue;
                }

                if (IsDead(entry.Key))
                {
                    Clear(table, entry.Key);
                }
                else
                {
                    // Either may be a string, which stays but has not been counted.
                    marker.Reach(entry.Key);
                    marker.Reach(entry.Value);
                }
            }
        }

        foreach (HashPart hash in _withRemovedKeys)
        {
            foreach (ref HashPart.Entry entry in EntriesOf(hash))
            {
                if (entry.Key.IsString && entry.Key.String.Length <= MaxInternedLength)
                {
                    marker.Reach(entry.Key);
                }
                else if (entry.Value.IsNil && marker.IsUnreached(entry.Key))
                {
                    entry.Key = default;
                }
            }
        }
    }

    private static Span<HashPart.Entry> EntriesOf(HashPart? hash) => hash is null ? default : hash.Entries.AsSpan(0, hash.Used);

    /// <summary>Strings are values, so they never leave a weak table.</summary>
    private bool IsDead(Value value) => !value.IsString && marker.IsUnreached(value);

    private void Clear(Table table, Value key)
    {
        table.Set(key, Value.Nil);
        ClearedEntries++;
    }

    private void ScanEphemerons(Table table)
    {
        marker.ReachListAndSlots(table);
        foreach (ref HashPart.Entry entry in EntriesOf(table.Hash))
        {
            if (!IsDead(entry.Key))
            {
                marker.Reach(entry.Value);
            }
            else if (!entry.Value.IsString && marker.IsUnreached(entry.Value))
            {
                LuaObject key = entry.Key.As<LuaObject>();
                key.Mark = Marker.AwaitedMark;
                ref int first = ref CollectionsMarshal.GetValueRefOrAddDefault(_firstAwaiting, key, out _);
                _awaiting.Add((entry.Value, first));
                first = _awaiting.Count;
            }
        }
    }
}
