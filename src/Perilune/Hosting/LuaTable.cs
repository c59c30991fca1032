using System.Collections;
using System.Diagnostics.CodeAnalysis;
using Perilune.Hosting;
using Perilune.Values;

namespace Perilune;

/// <summary>A Lua table. Every access is raw: it calls no metamethod, and so runs no script.</summary>
[SuppressMessage("Naming", "CA1710", Justification = "Table is the name in the Lua manual.")]
public sealed class LuaTable : LuaReference, IEnumerable<KeyValuePair<LuaValue, LuaValue>>
{
    internal LuaTable(Embedding embedding, Table table)
        : base(embedding, table)
    {
    }

    /// <summary>The length, as <c>rawlen</c> gives it.</summary>
    public long Length
    {
        get
        {
            using Gate.Pass pass = Embedding.Gate.Enter();
            return Table.Length();
        }
    }

    /// <summary>The metatable, or null. <c>__metatable</c> does not hide or protect it from the host.</summary>
    public LuaTable? Metatable
    {
        get
        {
            using Gate.Pass pass = Embedding.Gate.Enter();
            return Table.ExposeMetatable() is { } metatable ? (LuaTable)Embedding.Handles.For(metatable) : null;
        }

        set
        {
            using Gate.Pass pass = Embedding.Gate.Enter();
            Embedding.Machine.SetMetatable(Table, ((LuaValue)value).ToValue(Embedding).Reference as Table);
        }
    }

    private Table Table => (Table)Target;

    /// <summary>The value under a key; nil if there is none. Assigning nil removes the key.</summary>
    /// <exception cref="ArgumentException">The key assigned to is nil or NaN.</exception>
    public LuaValue this[LuaValue key]
    {
        get => Get<LuaValue>(key);
        set => Set(key, value);
    }

    /// <summary>The value under a key, converted to a .NET type.</summary>
    /// <exception cref="InvalidCastException">The value is not a <typeparamref name="T"/>.</exception>
    public T Get<T>(LuaValue key)
    {
        using Gate.Pass pass = Embedding.Gate.Enter();
        return Reading.Read<T>(Embedding, Table.Get(key.ToKey()));
    }

    /// <summary>Converts a .NET value, which may be a host object, and stores it under a key.</summary>
    /// <exception cref="ArgumentException">The key is nil or NaN, or the value has no form in this state.</exception>
    public void Set<T>(LuaValue key, T value)
    {
        using Gate.Pass pass = Embedding.Gate.Enter();
        Value index = key.ToValue(Embedding);
        if (index.IsNil || (index.IsFloat && double.IsNaN(index.Float)))
        {
            throw new ArgumentException("A table's key cannot be nil or NaN.", nameof(key));
        }

        Table.Set(index, Writing.Write(Embedding, value));
    }

    /// <summary>Goes through the entries as <c>next</c> does: keys may be changed or removed meanwhile, but not added.</summary>
    public IEnumerator<KeyValuePair<LuaValue, LuaValue>> GetEnumerator()
    {
        for (long cursor = 0; Next(ref cursor, out KeyValuePair<LuaValue, LuaValue> entry);)
        {
            yield return entry;
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private bool Next(ref long cursor, out KeyValuePair<LuaValue, LuaValue> entry)
    {
        using Gate.Pass pass = Embedding.Gate.Enter();
        bool found = Table.Next(ref cursor, out Value key, out Value value);
        entry = found ? new(LuaValue.From(Embedding, key), LuaValue.From(Embedding, value)) : default;
        return found;
    }
}
