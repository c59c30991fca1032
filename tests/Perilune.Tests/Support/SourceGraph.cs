using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace Perilune.Tests.Support;

/// <summary>One file's use of a type that another declares. Paths are relative, and have forward slashes.</summary>
/// <param name="Through">The member of type <c>object</c> that hides the use, as <c>Type.Member</c>; null if it is in the open.</param>
internal sealed record Use(string From, string Type, string To, string? Through = null)
{
    public override string ToString() => $"{From} uses {Type} of {To}" + (Through is null ? "" : $", through {Through}");
}

/// <summary>Who uses whom in some C# files, as the compiler binds them: so also through <c>var</c>, constants and extensions.</summary>
internal sealed class SourceGraph
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    public SourceGraph(IEnumerable<(string Path, string Text)> files)
    {
        var options = new CSharpParseOptions(LanguageVersion.Latest, DocumentationMode.None, preprocessorSymbols: ["DEBUG"]);
        string framework = Path.GetDirectoryName(typeof(object).Assembly.Location);
        var compilation = CSharpCompilation.Create("Graph",
            files.Append((Path: "", Text: ImplicitUsings)).Select(file => CSharpSyntaxTree.ParseText(file.Text, options, file.Path)),
            ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
                .Where(path => Path.GetDirectoryName(path) == framework).Select(path => MetadataReference.CreateFromFile(path)),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));
        Uses = [.. compilation.SyntaxTrees.Select(tree => compilation.GetSemanticModel(tree))
            .SelectMany(model => OpenUses(model).Concat(HiddenUses(model))).Distinct()];
    }

    public IReadOnlyList<Use> Uses { get; }

    public static SourceGraph OfFolder(string folder) =>
        new(SourcesIn(folder).Select(path => (path, File.ReadAllText(Path.Combine(folder, path)))));

    public static IEnumerable<string> SourcesIn(string folder) =>
        Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(folder, path).Replace('\\', '/'));

    private static IEnumerable<Use> OpenUses(SemanticModel model) =>
        from node in model.SyntaxTree.GetRoot().DescendantNodes()
        where node is SimpleNameSyntax or ImplicitObjectCreationExpressionSyntax
        let info = model.GetSymbolInfo(node)
        from symbol in info.Symbol is null ? info.CandidateSymbols : [info.Symbol]
        from used in new[] { symbol, TypeOf(symbol) }
        where used is INamedTypeSymbol or IMethodSymbol or IPropertySymbol or IFieldSymbol or IEventSymbol
        let type = used as INamedTypeSymbol ?? used.ContainingType
        where type is { IsTupleType: false, IsAnonymousType: false }
        from file in FilesOf(used)
        where file != model.SyntaxTree.FilePath
        select new Use(model.SyntaxTree.FilePath, Outermost(type).Name, file);

    /// <summary>A field or property of type <c>object</c> uses each type that is put into it, or that it is cast to.</summary>
    private static IEnumerable<Use> HiddenUses(SemanticModel model) =>
        from name in model.SyntaxTree.GetRoot().DescendantNodes().OfType<IdentifierNameSyntax>()
        let member = model.GetSymbolInfo(name).Symbol
        where member is IFieldSymbol or IPropertySymbol && TypeOf(member) is ITypeSymbol { SpecialType: SpecialType.System_Object }
        let access = name.Parent is MemberAccessExpressionSyntax outer && outer.Name == name ? outer : (SyntaxNode)name
        from type in HeldBy(model.GetOperation(access)).OfType<INamedTypeSymbol>()
        from holder in FilesOf(member)
        from file in FilesOf(type).Take(1)
        select new Use(holder, Outermost(type).Name, file, $"{member.ContainingType.Name}.{member.Name}");

    private static ImmutableArray<ITypeSymbol> HeldBy(IOperation? member) => member?.Parent switch
    {
        IAssignmentOperation { Value: IConversionOperation stored } assignment when assignment.Target == member => [stored.Operand.Type],
        IConversionOperation cast => [cast.Type],
        IIsTypeOperation test => [test.TypeOperand],
        IIsPatternOperation test => [test.Pattern.NarrowedType],
        IArgumentOperation { Parent: IInvocationOperation { TargetMethod: { Name: "As" } cast } } => cast.TypeArguments,
        _ => [],
    };

    private static IEnumerable<string> FilesOf(ISymbol symbol) =>
        symbol.OriginalDefinition.Locations.Where(place => place.IsInSource).Select(place => place.SourceTree.FilePath);

    private static ISymbol? TypeOf(ISymbol symbol) => symbol switch
    {
        IFieldSymbol field => field.Type,
        IPropertySymbol property => property.Type,
        IMethodSymbol method => method.ReturnType,
        _ => null,
    };

    private static INamedTypeSymbol Outermost(INamedTypeSymbol type) => type.ContainingType is { } outer ? Outermost(outer) : type;
}
