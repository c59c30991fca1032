using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Perilune.SourceGenerator;

/// <summary>Writes the definition file from which the Lua language server (LuaLS) completes and checks scripts.</summary>
internal static class AnnotationWriter
{
    private static readonly HashSet<string> Keywords =
        [.. "and break do else elseif end false for function goto if in local nil not or repeat return then true until while".Split(' ')];

    /// <summary>The operators that the language server knows, by the names of <c>HostOperator</c>.</summary>
    private static readonly Dictionary<string, string> Operators = new()
    {
        ["Add"] = "add",
        ["Subtract"] = "sub",
        ["Multiply"] = "mul",
        ["Divide"] = "div",
        ["Modulo"] = "mod",
        ["Negate"] = "unm",
        ["BitwiseAnd"] = "band",
        ["BitwiseOr"] = "bor",
        ["BitwiseXor"] = "bxor",
        ["BitwiseNot"] = "bnot",
        ["ShiftLeft"] = "shl",
        ["ShiftRight"] = "shr",
        ["Length"] = "len",
    };

    public static string Write(BoundType type)
    {
        string name = type.Symbol.LuaName();
        List<string> lines = ["---@meta"];
        if (type.Symbol.TypeKind == TypeKind.Enum)
        {
            lines.AddRange(["", .. Comment(type.Symbol), $"---@enum {name}", $"{name} = {{"]);
            lines.AddRange(type.Members.Select(
                member =>
                    $"  {Key(member.Name)} = {Convert.ToString(((IFieldSymbol)member.Symbol).ConstantValue, CultureInfo.InvariantCulture)},"));
            lines.Add("}");
        }
        else
        {
            lines.AddRange(type.HasInstances ? Class(type, name + Parents(type.Symbol), isStatic: false) : []);
            lines.AddRange(type.Symbol.IncludesStatics() ? Class(type, name + ".statics", isStatic: true) : []);
        }

        return string.Join("\n", lines) + "\n";
    }

    public static string Parameters(Signature signature) =>
        string.Join(", ", signature.Arguments.Select(argument => $"{NameOf(argument)}: {argument.Form.Annotation}"));

    private static string Parents(INamedTypeSymbol type) =>
        string.Join(", ", type.Ancestors().Where(Symbols.IsBound).Select(Symbols.LuaName)) is { Length: > 0 } parents ? ": " + parents : "";

    private static List<string> Class(BoundType type, string declaration, bool isStatic)
    {
        string name = type.Symbol.LuaName(), variable = isStatic ? name : "object";
        BoundMember[] members = [.. type.Members.Where(member => member.IsStatic == isStatic)];
        List<string> lines = ["", .. Comment(type.Symbol), "---@class " + declaration];
        lines.AddRange(members.SelectMany(member => Fields(member, name)));
        lines.Add(isStatic ? $"{variable} = {{}}" : $"local {variable} = {{}}");
        foreach (BoundMember method in members.Where(member => member.Kind == MemberKind.Method && IsName(member.Name)))
        {
            foreach (Signature overload in method.Calls)
            {
                lines.AddRange(["", .. Comment(overload.Symbol)]);
                lines.AddRange(overload.Arguments.Select(argument => $"---@param {NameOf(argument)} {argument.Form.Annotation}"));
                lines.AddRange(Results(overload).Select(result => "---@return " + result));
                string parameters = string.Join(", ", overload.Arguments.Select(argument => NameOf(argument).TrimEnd('?')));
                lines.Add($"function {variable}{(isStatic ? "." : ":")}{method.Name}({parameters}) end");
            }
        }

        return lines;
    }

    private static IEnumerable<string> Fields(BoundMember member, string typeName) => member.Kind switch
    {
        MemberKind.Property =>
            [$"---@field {Key(member.Name)} {ValueOf(member.Calls.Concat(member.Setters).First())} {Summary(member.Symbol)}".TrimEnd()],
        MemberKind.Indexer =>
            member.Calls.Concat(member.Setters).Select(use => $"---@field [{use.Arguments[0].Form.Annotation}] {ValueOf(use)}").Distinct(),
        MemberKind.Operator when Operators.TryGetValue(member.Name, out string? name) => member.Calls.Select(use => use.Arguments.Count < 2
            ? $"---@operator {name}: {ValueOf(use)}"
            : $"---@operator {name}({use.Arguments[use.Arguments[0].Form.Annotation == typeName ? 1 : 0].Form.Annotation}): {ValueOf(use)}").Distinct(),
        MemberKind.Method when !IsName(member.Name) => [$"---@field {Key(member.Name)} function"],
        _ => [],
    };

    /// <summary>What a getter or an operator gives, or what a setter takes.</summary>
    private static string ValueOf(Signature use) =>
        use.Delivery == Delivery.Nothing ? TypeOf(use.Arguments.Last().Form) : Results(use).FirstOrDefault() ?? "nil";

    private static IEnumerable<string> Results(Signature signature) =>
        signature.HasOpenResults ? ["any ..."]
        : signature.Delivery == Delivery.Sequence ? [$"fun(): {signature.Results[0].Annotation}?"]
        : signature.Results.Concat(signature.Outputs).Select(TypeOf);

    private static string TypeOf(Form form) => form.Annotation + (form.AllowsNil ? "?" : "");

    private static string NameOf(Argument argument) =>
        argument.IsRest ? "..." : argument.Name + (Keywords.Contains(argument.Name) ? "_" : "") + (argument.Default is null ? "" : "?");

    private static bool IsName(string name) => Regex.IsMatch(name, "^[A-Za-z_][A-Za-z0-9_]*$") && !Keywords.Contains(name);

    private static string Key(string name) => IsName(name) ? name : $"[{name.Quoted()}]";

    private static string[] Comment(ISymbol symbol) => Summary(symbol) is { Length: > 0 } summary ? ["---" + summary] : [];

    /// <summary>Read from the source's text, because the compiler parses these comments only if it writes a documentation file.</summary>
    private static string Summary(ISymbol symbol)
    {
        SyntaxNode? node = symbol.IsImplicitlyDeclared ? null : symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax();
        string comment = node is null or ParameterSyntax
            ? ""
            : node.FirstAncestorOrSelf<MemberDeclarationSyntax>()?.GetLeadingTrivia().ToFullString() ?? "";
        string summary = Regex.Match(comment.Replace("///", " "), "<summary>(.*?)</summary>", RegexOptions.Singleline).Groups[1].Value;
        string plain = Regex.Replace(summary, "<\\w+ \\w+=\"([^\"]*)\" */>|<[^>]*>", "$1");
        return WebUtility.HtmlDecode(Regex.Replace(plain, @"\s+", " ").Trim());
    }
}
