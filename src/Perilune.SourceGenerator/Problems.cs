using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Perilune.SourceGenerator;

/// <summary>
/// The diagnostics of one type. All are errors, since a member that is silently missing is found only when a script needs it.
/// </summary>
internal sealed class Problems(INamedTypeSymbol type)
{
    private static readonly DiagnosticDescriptor UnsupportedType =
        new("PERILUNE001", "The type cannot be bound", "'{0}' cannot be bound for Lua, because {1}", "Perilune",
            DiagnosticSeverity.Error, true);

    private static readonly DiagnosticDescriptor UnsupportedMember = new(
        "PERILUNE002", "The member cannot be bound", "'{0}' cannot be bound for Lua, because {1}; change it, or mark it [LuaHidden]",
        "Perilune", DiagnosticSeverity.Error, true);

    private static readonly DiagnosticDescriptor Conflict = new(
        "PERILUNE003", "Scripts cannot tell two members apart",
            "Scripts cannot tell '{0}' from '{1}'; mark one of them [LuaName] or [LuaHidden]",
        "Perilune", DiagnosticSeverity.Error, true);

    private readonly List<Diagnostic> _found = [];

    public void RefuseType(string reason) => Add(UnsupportedType, type, reason);

    public void RefuseMember(ISymbol member, string reason) => Add(UnsupportedMember, member, reason);

    public void RefuseTwin(ISymbol member, ISymbol other) => Add(Conflict, member, Describe(other));

    public ImmutableArray<Diagnostic> ToImmutable() => _found.ToImmutableArray();

    private static string Describe(ISymbol symbol) => symbol.ToDisplayString(SymbolDisplayFormat.CSharpShortErrorMessageFormat);

    private void Add(DiagnosticDescriptor descriptor, ISymbol symbol, string detail) =>
        _found.Add(Diagnostic.Create(
            descriptor, symbol.Locations.FirstOrDefault(place => place.IsInSource) ?? type.Locations[0], Describe(symbol), detail));
}
