using Perilune.Hosting;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune;

/// <summary>What scripts can do with the objects of a .NET type. See <see cref="HostType{T}"/>.</summary>
public abstract class HostType
{
    private protected HostType(string name, TypeMembers members) => (Name, Members) = (name, members);

    /// <summary>The name that error messages and <c>tostring</c> use.</summary>
    public string Name { get; }

    internal TypeMembers Members { get; }

    /// <summary>Made by the first state that needs them. Threads that race make equal lists.</summary>
    internal Metamethod[]? Metamethods { get; set; }

    internal abstract Type Type { get; }

    internal abstract bool Describes(object value);

    internal abstract HostObject Wrap(Table metatable, object value);
}

/// <summary>The members of a class, struct or interface that scripts can reach. Nothing else of it is visible to them.</summary>
/// <remarks>
/// It never changes: each method gives a new description, which any number of states can <see cref="LuaState.AddType"/>.
/// Every function gets the object as its first argument. A struct is copied when it enters a state.
/// </remarks>
public sealed class HostType<T> : HostType
    where T : notnull
{
    /// <summary>Starts a description with no members.</summary>
    public HostType(string name)
        : this(name ?? throw new ArgumentNullException(nameof(name)), new TypeMembers())
    {
    }

    private HostType(string name, TypeMembers members)
        : base(name, members)
    {
    }

    internal override Type Type => typeof(T);

    /// <summary>Adds a method, which scripts call as <c>object:name(...)</c>.</summary>
    public HostType<T> WithMethod(string name, HostFunction method) => With(name, new Member(Required(method), null, null));

    /// <summary>Adds a property, which is read-only without a setter.</summary>
    public HostType<T> WithProperty<TValue>(string name, Func<T, TValue> getter, Action<T, TValue>? setter = null) =>
        WithAccessors(name, HostFunction.Create(getter), setter is null ? null : HostFunction.Create(setter));

    /// <summary>Adds a property from functions, which may wait, or change a struct in place. Either may be null.</summary>
    public HostType<T> WithAccessors(string name, HostFunction? getter, HostFunction? setter) =>
        With(name, new Member(null, getter?.Extern, setter?.Extern));

    /// <summary>
    /// Handles the keys that name no member. The getter takes the object and the key; the setter takes the value too. Either may be
    /// null.
    /// </summary>
    public HostType<T> WithIndexer(HostFunction? getter, HostFunction? setter) =>
        new(Name, Members with { Indexer = new Member(null, getter?.Extern, setter?.Extern) });

    /// <summary>Adds a metamethod. That of a binary operator may get the object as either argument.</summary>
    public HostType<T> WithOperator(HostOperator kind, HostFunction function) => Enum.IsDefined(kind)
        ? new(Name, Members with { Operators = [.. Members.Operators, (kind, Required(function))] })
        : throw new ArgumentOutOfRangeException(nameof(kind));

    /// <summary>Adds the members of a base class or an interface. This description's own, earlier or later, take precedence.</summary>
    public HostType<T> WithMembersOf(HostType other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return other.Type.IsAssignableFrom(typeof(T))
            ? new(Name, Members.Over(other.Members))
            : throw new ArgumentException($"{typeof(T).Name} is not a {other.Type.Name}.", nameof(other));
    }

    internal override bool Describes(object value) => value is T;

    internal override HostObject Wrap(Table metatable, object value) =>
        typeof(T).IsValueType ? new HostObject<T>(metatable, (T)value) : new HostObject<object>(metatable, value);

    private static Extern Required(HostFunction function) => (function ?? throw new ArgumentNullException(nameof(function))).Extern;

    private HostType<T> With(string name, Member member)
    {
        ArgumentNullException.ThrowIfNull(name);
        return new(Name, Members with { Named = [.. Members.Named, (LuaString.Literal(name), member)] });
    }
}
