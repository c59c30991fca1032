using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Perilune.SourceGenerator;

/// <summary>Writes a binding for each type that has <c>[LuaType]</c>.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class BindingGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        // A result holds no symbols and compares by value, so an edit that leaves a binding as it was costs the editor nothing more.
        var results = context.SyntaxProvider.ForAttributeWithMetadataName(
            Symbols.TypeAttribute, static (_, _) => true, static (target, _) => Generate((INamedTypeSymbol)target.TargetSymbol));
        context.RegisterSourceOutput(results, static (output, result) =>
        {
            foreach (Diagnostic problem in result.Problems)
            {
                output.ReportDiagnostic(problem);
            }

            if (result.Source is not null)
            {
                output.AddSource(result.File, result.Source);
            }
        });
    }

    private static (string File, string? Source, ImmutableArray<Diagnostic> Problems) Generate(INamedTypeSymbol type)
    {
        var problems = new Problems(type);
        BoundType? bound = TypeReader.Read(type, problems);
        return (type.ToDisplayString().Replace("@", "") + ".Binding.g.cs", bound is null ? null : BindingWriter.Write(bound),
            problems.ToImmutable());
    }
}
