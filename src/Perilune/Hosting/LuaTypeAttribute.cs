namespace Perilune;

/// <summary>
/// Has the source generator describe the public members of a type to scripts, in a class named after it with <c>Binding</c>
/// appended.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct | AttributeTargets.Interface | AttributeTargets.Enum, Inherited = false)]
public sealed class LuaTypeAttribute : Attribute
{
    /// <summary>Whether the binding also offers constructors and static members. That of a static class or an enum always does.</summary>
    public bool IncludeStatics { get; set; }
}

/// <summary>Gives a <see cref="LuaTypeAttribute"/> type, or one of its members, another name in Lua.</summary>
[AttributeUsage(
    AttributeTargets.Class | AttributeTargets.Struct | AttributeTargets.Interface | AttributeTargets.Enum
    | AttributeTargets.Constructor | AttributeTargets.Method | AttributeTargets.Property | AttributeTargets.Field,
    Inherited = false)]
public sealed class LuaNameAttribute(string name) : Attribute
{
    /// <summary>The name that scripts use.</summary>
    public string Name { get; } = name;
}

/// <summary>Keeps a public member of a <see cref="LuaTypeAttribute"/> type, and its overrides and implementations, from scripts.</summary>
[AttributeUsage(
    AttributeTargets.Constructor | AttributeTargets.Method | AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Event)]
public sealed class LuaHiddenAttribute : Attribute;
