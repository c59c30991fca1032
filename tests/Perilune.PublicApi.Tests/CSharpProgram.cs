using System.Collections.Immutable;
using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Perilune.SourceGenerator;

namespace Perilune.PublicApi.Tests;

/// <summary>Source text, compiled as a new console project that references the package would compile it.</summary>
internal sealed class CSharpProgram
{
    /// <summary>The implicit usings, and a console that hides the real one so that programs can run side by side.</summary>
    private const string Surroundings = """
        global using Perilune;
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;

        static class Console
        {
            public static readonly List<string> Lines = [];

            public static void WriteLine(object? value) => Lines.Add(FormattableString.Invariant($"{value}"));
        }
        """;

    private static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path) == "Perilune.dll"
                || Path.GetFileName(path).StartsWith("System.", StringComparison.Ordinal))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private readonly Compilation _compilation;

    public CSharpProgram(string source)
    {
        var plain = CSharpCompilation.Create(
            "Program", [CSharpSyntaxTree.ParseText(source), CSharpSyntaxTree.ParseText(Surroundings)], References,
            new CSharpCompilationOptions(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable));
        CSharpGeneratorDriver.Create(new BindingGenerator())
            .RunGeneratorsAndUpdateCompilation(plain, out _compilation, out ImmutableArray<Diagnostic> generated);
        Problems = [.. generated.Concat(_compilation.GetDiagnostics()).Where(problem => problem.Severity >= DiagnosticSeverity.Warning)];
    }

    /// <summary>The warnings and errors of the generator and the compiler.</summary>
    public Diagnostic[] Problems { get; }

    /// <summary>Runs the program, and gives the lines that it wrote.</summary>
    public List<string> Run()
    {
        Assert.True(Problems.Length == 0, string.Join<Diagnostic>('\n', Problems));
        using var image = new MemoryStream();
        Assert.True(_compilation.Emit(image).Success);
        Assembly assembly = Assembly.Load(image.ToArray());
        assembly.EntryPoint!.Invoke(null, [Array.Empty<string>()]);
        return (List<string>)assembly.GetType("Console")!.GetField("Lines")!.GetValue(null)!;
    }
}
