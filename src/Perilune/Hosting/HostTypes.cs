using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>The .NET types that one state lets in, and the userdata of their objects.</summary>
internal sealed class HostTypes(GlobalState state) : IDisposable
{
    private readonly List<Entry> _entries = [];
    private readonly Dictionary<Type, Entry> _byRuntimeType = [];

    /// <summary>An object always has the same userdata, so that it can be compared and used as a key.</summary>
    private readonly WeakWrappers _objects = new();
    private Table? _sequenceMetatable;

    public Table SequenceMetatable => _sequenceMetatable ??= NewSequenceMetatable();

    public void Add(HostType type)
    {
        if (Find(type.Type) is not null)
        {
            throw new ArgumentException($"The state already has a description of {type.Type.Name}.", nameof(type));
        }

        _entries.Add(new Entry(type));
        _byRuntimeType.Clear();
    }

    public string? NameOf(Type type) => Find(type)?.Type.Name;

    /// <summary>Whether a function is among the methods of a description that fits.</summary>
    public bool HasMethod(object? function, Predicate<HostType> fits) => function is Extern
        && _entries.Exists(entry => fits(entry.Type) && Array.Exists(entry.Type.Members.Named, named => named.Member.Method == function));

    /// <summary>The userdata of a struct whose own type is described, made without boxing it; otherwise null.</summary>
    public HostObject? TryCopy<T>(T value) =>
        (_byRuntimeType.TryGetValue(typeof(T), out Entry? entry) && entry.Type.Type == typeof(T))
            ? new HostObject<T>(MetatableOf(entry), value)
            : null;

    public HostObject Wrap(object value)
    {
        if (_objects.Find(value) is { } known)
        {
            return known;
        }

        Type type = value.GetType();
        if (!_byRuntimeType.TryGetValue(type, out Entry? entry))
        {
            _byRuntimeType[type] = entry = Choose(value)
                ?? throw new ArgumentException(
                    $"A {type.Name} has no form in Lua. Describe it with a HostType, and pass that to LuaState.AddType.");
        }

        HostObject wrapped = entry.Type.Wrap(MetatableOf(entry), value);
        if (!type.IsValueType)
        {
            _objects.Add(wrapped);
        }

        return wrapped;
    }

    public void Trace(ITracer tracer)
    {
        tracer.Reach(_sequenceMetatable);
        _entries.ForEach(entry => tracer.Reach(entry.Metatable));
    }

    public void TraceObjects(ITracer tracer) => _objects.Trace(tracer);

    public void Dispose() => _objects.Dispose();

    private Entry? Find(Type type) => _entries.Find(entry => entry.Type.Type == type);

    /// <summary>The description of the nearest class, or else of the first interface that was added.</summary>
    private Entry? Choose(object value)
    {
        for (Type? type = value.GetType(); type is not null && type != typeof(object); type = type.BaseType)
        {
            if (Find(type) is { } entry)
            {
                return entry;
            }
        }

        return _entries.Find(entry => entry.Type.Type.IsInterface && entry.Type.Describes(value)) ?? Find(typeof(object));
    }

    private Table MetatableOf(Entry entry) => entry.Metatable ??= Metatables.For(state, entry.Type);

    private Table NewSequenceMetatable()
    {
        Table metatable = Metatables.New(state, "sequence");
        metatable.Set(MetaNames.Close, AsyncSequence.Closer);
        return metatable;
    }

    private sealed class Entry(HostType type)
    {
        public HostType Type { get; } = type;

        /// <summary>Made when the first object enters, so that adding many types keeps a new state cheap.</summary>
        public Table? Metatable { get; set; }
    }
}
