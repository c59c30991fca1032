using Microsoft.CodeAnalysis;

namespace Perilune.SourceGenerator;

/// <summary>The kinds of Lua value that a .NET type can stand for. Overloads are tried in this order.</summary>
internal enum FormKind
{
    Boolean,
    Integer,
    Enum,
    Float,
    Text,
    Bytes,
    Object,
    Table,
    Function,
    Reference,
    Any,
}

/// <summary>
/// How a .NET type appears in Lua. It follows the conversions of <c>HostCall</c>, which generated code leaves the work to.
/// </summary>
internal sealed class Form(FormKind kind, ITypeSymbol type, bool allowsNil)
{
    public FormKind Kind { get; } = kind;

    /// <summary>The type, without <c>Nullable</c> around it.</summary>
    public ITypeSymbol Type { get; } = type;

    public bool AllowsNil { get; } = allowsNil;

    /// <summary>Lower for a closer fit: within a kind, the wider number and the more derived class.</summary>
    public int Rank => ((int)Kind * 10_000) - (Kind == FormKind.Object ? Type.Ancestors().Count() : (int)Type.SpecialType);

    /// <summary>The type as the Lua language server spells it.</summary>
    public string Annotation => Kind switch
    {
        FormKind.Boolean => "boolean",
        FormKind.Integer => "integer",
        FormKind.Enum => Type.IsBound() ? Type.LuaName() : "integer",
        FormKind.Float => "number",
        FormKind.Text or FormKind.Bytes => "string",
        FormKind.Object => Type.LuaName(),
        FormKind.Table => "table",
        FormKind.Function => "function",
        _ => "any",
    };

    /// <summary>Null if the type has no form in Lua.</summary>
    public static Form? Of(ITypeSymbol type)
    {
        bool isWrapped = type.OriginalDefinition.SpecialType == SpecialType.System_Nullable_T;
        ITypeSymbol plain = isWrapped ? ((INamedTypeSymbol)type).TypeArguments[0] : type;
        return KindOf(plain) is { } kind
            ? new Form(kind, plain, isWrapped || type.NullableAnnotation == NullableAnnotation.Annotated)
            : null;
    }

    public static bool IsValueList(ITypeSymbol type) =>
        type is IArrayTypeSymbol { Rank: 1 } array && array.ElementType.FullName() == "Perilune.LuaValue";

    private static FormKind? KindOf(ITypeSymbol type) => type switch
    {
        { SpecialType: SpecialType.System_Boolean } => FormKind.Boolean,
        { SpecialType: >= SpecialType.System_SByte and <= SpecialType.System_UInt64 } => FormKind.Integer,
        { SpecialType: SpecialType.System_Single or SpecialType.System_Double } => FormKind.Float,
        { SpecialType: SpecialType.System_String } => FormKind.Text,
        { SpecialType: SpecialType.System_Object } => FormKind.Any,
        { TypeKind: TypeKind.Enum } => FormKind.Enum,
        _ when type.IsBound() => FormKind.Object,
        _ => type.Code() switch
        {
            "byte[]" or "global::System.ReadOnlyMemory<byte>" => FormKind.Bytes,
            "global::Perilune.LuaTable" => FormKind.Table,
            "global::Perilune.LuaFunction" => FormKind.Function,
            "global::Perilune.LuaReference" => FormKind.Reference,
            "global::Perilune.LuaValue" => FormKind.Any,
            _ => null,
        },
    };
}
