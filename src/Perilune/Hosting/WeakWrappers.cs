using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perilune.Runtime;

namespace Perilune.Hosting;

/// <summary>The userdata that one state has for .NET objects, by identity. It keeps none of them alive.</summary>
/// <remarks>
/// A <see cref="ConditionalWeakTable{TKey, TValue}"/> would do, but frees its handles only in a finalizer. With a state for each request,
/// that cost several times what the request did.
/// </remarks>
internal sealed class WeakWrappers : IDisposable
{
    /// <summary>Open-addressed. An entry whose userdata has been collected is used again, or dropped when the table is rebuilt.</summary>
    private Entry[] _entries = new Entry[32];

    private int _used;

    ~WeakWrappers() => Free();

    /// <summary>The userdata of an object, if scripts can still reach one.</summary>
    public HostObject? Find(object value)
    {
        int hash = RuntimeHelpers.GetHashCode(value);
        for (int i = hash; _entries[i & (_entries.Length - 1)] is { Handle.IsAllocated: true } entry; i++)
        {
            if (entry.Hash == hash && entry.Handle.TryGetTarget(out HostObject? wrapper) && ReferenceEquals(wrapper.Boxed, value))
            {
                return wrapper;
            }
        }

        return null;
    }

    /// <summary>Notes the userdata of an object that has none.</summary>
    public void Add(HostObject wrapper)
    {
        if (_used * 2 >= _entries.Length)
        {
            Rebuild();
        }

        int hash = RuntimeHelpers.GetHashCode(wrapper.Boxed);
        ref Entry entry = ref VacancyFor(hash);
        entry.Hash = hash;
        if (entry.Handle.IsAllocated)
        {
            entry.Handle.SetTarget(wrapper);
            return;
        }

        entry.Handle = new WeakGCHandle<HostObject>(wrapper, trackResurrection: true);
        _used++;
    }

    public void Trace(ITracer tracer)
    {
        foreach (Entry entry in _entries)
        {
            if (entry.Handle.IsAllocated && entry.Handle.TryGetTarget(out HostObject? wrapper))
            {
                tracer.Reach(wrapper);
            }
        }
    }

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }

    private ref Entry VacancyFor(int hash)
    {
        for (int i = hash; ; i++)
        {
            ref Entry entry = ref _entries[i & (_entries.Length - 1)];
            if (!entry.Handle.IsAllocated || !entry.Handle.TryGetTarget(out _))
            {
                return ref entry;
            }
        }
    }

    private void Rebuild()
    {
        Entry[] old = _entries;
        foreach (ref Entry entry in old.AsSpan())
        {
            if (entry.Handle.IsAllocated && !entry.Handle.TryGetTarget(out _))
            {
                entry.Handle.Dispose();
                _used--;
            }
        }

        _entries = new Entry[System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(_used * 4, 32))];
        foreach (Entry entry in old)
        {
            for (int i = entry.Hash; entry.Handle.IsAllocated; i++)
            {
                if (!_entries[i & (_entries.Length - 1)].Handle.IsAllocated)
                {
                    _entries[i & (_entries.Length - 1)] = entry;
                    break;
                }
            }
        }
    }

    private void Free()
    {
        for (int i = 0; i < _entries.Length; i++)
        {
            _entries[i].Handle.Dispose();
        }

        _used = 0;
    }

    private struct Entry
    {
        public WeakGCHandle<HostObject> Handle;
        public int Hash;
    }
}
