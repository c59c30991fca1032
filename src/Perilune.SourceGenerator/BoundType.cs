using Microsoft.CodeAnalysis;

namespace Perilune.SourceGenerator;

/// <summary>All that scripts see of a type.</summary>
internal sealed class BoundType(INamedTypeSymbol symbol)
{
    public INamedTypeSymbol Symbol { get; } = symbol;

    public bool HasInstances => !Symbol.IsStatic && Symbol.TypeKind != TypeKind.Enum;

    public List<BoundMember> Members { get; } = [];
}

internal enum MemberKind
{
    Method,
    Property,
    Indexer,
    Operator,
}

/// <summary>One name, one operator or the indexer, with all its overloads.</summary>
internal sealed class BoundMember(MemberKind kind, string name, bool isStatic, ISymbol symbol)
{
    public MemberKind Kind { get; } = kind;

    /// <summary>The name in Lua, or that of a <c>HostOperator</c>.</summary>
    public string Name { get; } = name;

    /// <summary>Whether it belongs to the object that holds the constructors and static members.</summary>
    public bool IsStatic { get; } = isStatic;

    /// <summary>The first declaration that has this name.</summary>
    public ISymbol Symbol { get; } = symbol;

    /// <summary>The ways to call it, or to read it.</summary>
    public List<Signature> Calls { get; } = [];

    public List<Signature> Setters { get; } = [];
}
