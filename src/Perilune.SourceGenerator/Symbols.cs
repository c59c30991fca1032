using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Perilune.SourceGenerator;

/// <summary>What Perilune's attributes say of a symbol, and how it is spelled in C#.</summary>
internal static class Symbols
{
    public const string TypeAttribute = "Perilune.LuaTypeAttribute";

    public static bool IsBound(this ITypeSymbol type) => type.Attribute(TypeAttribute) is not null;

    public static bool IsHidden(this ISymbol member) => member.Attribute("Perilune.LuaHiddenAttribute") is not null;

    public static bool IncludesStatics(this INamedTypeSymbol type) =>
        type.IsStatic || type.TypeKind == TypeKind.Enum
            || type.Attribute(TypeAttribute)!.NamedArguments.Any(argument => argument.Value.Value is true);

    public static string LuaName(this ISymbol symbol) =>
        symbol.Attribute("Perilune.LuaNameAttribute")?.ConstructorArguments.FirstOrDefault().Value as string
        ?? (symbol is IMethodSymbol { MethodKind: MethodKind.Constructor } ? "new" : symbol.Name);

    /// <summary>The name with its namespace, and with no type arguments or annotation.</summary>
    public static string FullName(this ITypeSymbol type) => $"{type.ContainingNamespace?.ToDisplayString()}.{type.Name}";

    public static string Code(this ITypeSymbol type) => type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat);

    public static string Quoted(this string text) => SymbolDisplay.FormatLiteral(text, quote: true);

    /// <summary>The type itself, and then those that it is nested in.</summary>
    public static IEnumerable<INamedTypeSymbol> Nesting(this INamedTypeSymbol type) =>
        type.ContainingType is { } outer ? outer.Nesting().Prepend(type) : [type];

    /// <summary>The base classes, nearest first, and then the interfaces.</summary>
    public static IEnumerable<INamedTypeSymbol> Ancestors(this ITypeSymbol type)
    {
        for (INamedTypeSymbol? parent = type.BaseType; parent is not null; parent = parent.BaseType)
        {
            yield return parent;
        }

        foreach (INamedTypeSymbol contract in type.AllInterfaces)
        {
            yield return contract;
        }
    }

    /// <summary>What a parameter gets when a script passes nil, as an expression of its type.</summary>
    public static string DefaultCode(this IParameterSymbol parameter)
    {
        string type = parameter.Type.Code();
        string? literal = (parameter.HasExplicitDefaultValue ? parameter.ExplicitDefaultValue : null) switch
        {
            null => null,
            string text => text.Quoted(),
            bool truth => truth ? "true" : "false",
            double number => FloatCode(number),
            float number => FloatCode(number),
            object integer => Convert.ToString(integer, CultureInfo.InvariantCulture),
        };
        return literal is null ? $"default({type})" : $"({type})({literal})";
    }

    private static string FloatCode(double number) =>
        double.IsNaN(number) ? "double.NaN"
        : double.IsInfinity(number) ? number > 0 ? "double.PositiveInfinity" : "double.NegativeInfinity"
        : number.ToString("G17", CultureInfo.InvariantCulture) + "d";

    /// <summary>
    /// A member has the attributes of what it overrides or implements, so that it cannot rename or expose that by accident.
    /// </summary>
    private static AttributeData? Attribute(this ISymbol symbol, string name) =>
        symbol.GetAttributes().FirstOrDefault(attribute => attribute.AttributeClass?.FullName() == name)
        ?? symbol.Origins().Select(origin => origin.Attribute(name)).FirstOrDefault(attribute => attribute is not null);

    private static IEnumerable<ISymbol> Origins(this ISymbol symbol)
    {
        if (symbol is ITypeSymbol)
        {
            return [];
        }

        INamedTypeSymbol owner = symbol.ContainingType;
        ISymbol? overridden = (symbol as IMethodSymbol)?.OverriddenMethod ?? (symbol as IPropertySymbol)?.OverriddenProperty
            ?? (ISymbol?)(symbol as IEventSymbol)?.OverriddenEvent;
        IEnumerable<ISymbol> implemented = owner.AllInterfaces.SelectMany(contract => contract.GetMembers(symbol.Name))
            .Where(member => SymbolEqualityComparer.Default.Equals(owner.FindImplementationForInterfaceMember(member), symbol));
        return overridden is null ? implemented : implemented.Prepend(overridden);
    }
}
