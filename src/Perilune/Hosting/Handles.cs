using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>The references that the host has been given. Those that .NET has not collected are roots of the heap pass.</summary>
internal sealed class Handles(Embedding embedding) : IDisposable
{
    private const int RecentCount = 64;

    private Slots? _slots;
    private bool _hasNew;

    /// <summary>A reference to an object; often the same one again, so that passing an object repeatedly allocates nothing.</summary>
    public LuaReference For(LuaObject target)
    {
        Slots slots = _slots ??= new Slots();
        ref int recent = ref slots.Recent[RuntimeHelpers.GetHashCode(target) & (RecentCount - 1)];
        if (recent < slots.Count && slots[recent] is { } known && known.Target == target)
        {
            return known;
        }

        LuaReference reference = target switch
        {
            Table table => new LuaTable(embedding, table),
            Function function => new LuaFunction(embedding, function),
            _ => new LuaReference(embedding, target),
        };
        (recent, _hasNew) = (slots.Add(reference), true);
        return reference;
    }

    /// <summary>Has .NET find out which of the latest references the host has dropped. False if there are no new ones.</summary>
    /// <remarks>A reference is small, and large strings cause no young collection. So the dead ones could hold any amount.</remarks>
    public bool TryDropUnused()
    {
        if (!_hasNew)
        {
            return false;
        }

        int full = GC.CollectionCount(2);
        _hasNew = false;
        GC.Collect(1);
        if (GC.CollectionCount(2) != full)
        {
            // .NET has started a full collection instead, perhaps in the background.
            GC.Collect(1);
        }

        return true;
    }

    public void Trace(ITracer tracer)
    {
        for (int i = 0; i < _slots?.Count; i++)
        {
            tracer.Reach(_slots[i]?.Target);
        }
    }

    public void Dispose()
    {
        _slots?.Dispose();
        _slots = null;
    }

    /// <summary>
    /// Weak handles, reused in rotation. It refers to nothing else, so its finalizer does not keep a forgotten state alive.
    /// </summary>
    private sealed class Slots : IDisposable
    {
        // Looking at a few slots for each new reference keeps most of them in use, at constant cost.
        private const int Probes = 4;

        // A list of these could not be precompiled.
        private WeakGCHandle<LuaReference>[] _handles = new WeakGCHandle<LuaReference>[Probes];
        private int _next;

        ~Slots() => Free();

        public int Count { get; private set; }

        public int[] Recent { get; } = new int[RecentCount];

        public LuaReference? this[int index] => _handles[index].TryGetTarget(out LuaReference? reference) ? reference : null;

        public int Add(LuaReference reference)
        {
            for (int probes = Math.Min(Probes, Count); probes > 0; probes--)
            {
                _next = _next + 1 < Count ? _next + 1 : 0;
                if (this[_next] is null)
                {
                    _handles[_next].SetTarget(reference);
                    return _next;
                }
            }

            if (Count == _handles.Length)
            {
                Array.Resize(ref _handles, 2 * Count);
            }

            _handles[Count] = new WeakGCHandle<LuaReference>(reference);
            return Count++;
        }

        public void Dispose()
        {
            Free();
            GC.SuppressFinalize(this);
        }

        private void Free()
        {
            while (Count > 0)
            {
                _handles[--Count].Dispose();
            }
        }
    }
}
