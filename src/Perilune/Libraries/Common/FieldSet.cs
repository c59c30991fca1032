using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The fields of a library, described once for the process. A state's table gets each when a script first names it.</summary>
internal sealed class FieldSet
{
    private readonly KeyList _names = new();
    private readonly List<Field> _fields = [];

    public FieldSet Add(ReadOnlySpan<byte> name, ExternBody body, Intrinsic intrinsic = Intrinsic.None) =>
        Add(name, new Extern(body, ExternTraits.None, intrinsic));

    public FieldSet Add(ReadOnlySpan<byte> name, ExternBody body, ExternTraits traits) => Add(name, new Extern(body, traits));

    /// <summary>Adds a value that all states can share.</summary>
    public FieldSet Add(ReadOnlySpan<byte> name, Value shared) => Add(name, new Field(shared, null));

    /// <summary>Adds an object of which each state has its own, or null if it lacks the capability.</summary>
    public FieldSet AddOwn(ReadOnlySpan<byte> name, Func<HostAccess, LuaObject?> make) => Add(name, new Field(default, make));

    public Table NewTable(HostAccess host) => Fill(host.Machine.NewNamespace(), host);

    /// <summary>Gives the fields to a new namespace. None of them may be one of the <see cref="SpecialKeys"/>.</summary>
    public Table Fill(Table table, HostAccess host)
    {
        table.Shape.Pending = new Pending(this, host);
        return table;
    }

    /// <summary>Stores all the fields now, as a metatable needs.</summary>
    public Table CopyTo(Table table, HostAccess host)
    {
        for (int i = 0; i < _fields.Count; i++)
        {
            table.Set(_names[i], _fields[i].For(host));
        }

        return table;
    }

    private FieldSet Add(ReadOnlySpan<byte> name, Field field)
    {
        _names.Add(LuaString.Literal(name));
        _fields.Add(field);
        return this;
    }

    private sealed class Field(Value shared, Func<HostAccess, LuaObject?>? make)
    {
        public Value For(HostAccess host) => make is null ? shared : make(host);
    }

    private sealed class Pending(FieldSet set, HostAccess host) : PendingFields(set._names)
    {
        protected override Value Make(int index) => set._fields[index].For(host);
    }
}
