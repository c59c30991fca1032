using Perilune.Tests.Support;

namespace Perilune.Tests;

/// <summary>Each folder of the engine, and each subfolder, uses only those before it in one order.</summary>
public class LayeringTests
{
    private static readonly string[] Order =
    [
        "Values",
        "Bytecode",
        "Compiler/Syntax", "Compiler",
        "Runtime", "Runtime/Operations",
        "Interpreter",
        "Jit/Support", "Jit/Ir", "Jit/Passes", "Jit/Building", "Jit/Emit", "Jit",
        "Execution/Signals", "Execution/Heap", "Execution/Tiering", "Execution/Scheduling", "Execution", "Execution/Profiling",
        "Libraries/Platform", "Libraries/Files", "Libraries/Common", "Libraries/Strings", "Libraries/Tables", "Libraries/Time",
        "Libraries/Json", "Libraries/Fibers", "Libraries/Sockets", "Libraries/Io", "Libraries/Loading", "Libraries/Debugging", "Libraries",
        "Hosting/Running", "Hosting", "Hosting/Programs",
    ];

    private static readonly string Engine = Repository.PathOf("src", "Perilune");
    private static readonly Lazy<SourceGraph> Graph = new(() => SourceGraph.OfFolder(Engine));

    [Fact]
    public void The_order_names_every_folder_once() => Assert.Equal(Order.Order(), Sources().Select(FolderOf).Distinct().Order());

    [Fact]
    public void A_folder_uses_nothing_that_comes_after_it() => AssertNone(Upward().Where(use => use.Through is null));

    /// <summary>A value is the exception: it exists to hold an object of any layer.</summary>
    [Fact]
    public void No_member_of_type_object_hides_such_a_use() =>
        AssertNone(Upward().Where(use => use.Through is not (null or "Value.Reference")));

    [Fact]
    public void A_layer_keeps_to_its_namespace() =>
        Assert.All(Sources(), path => Assert.Matches(
            LayerOf(path) == "Hosting" ? @"(?m)^namespace Perilune(\.Hosting)?;" : $@"(?m)^namespace Perilune\.{LayerOf(path)}[.;]",
            File.ReadAllText(Path.Combine(Engine, path))));

    [Theory]
    [InlineData("High Field;", null)]
    [InlineData("int Constant() => High.Limit;", null)]
    [InlineData("void Inferred() { var made = Middle.Make(); }", null)]
    [InlineData("int Extended() => 1.Twice();", null)]
    [InlineData("public object Stored;", "Low.Stored", "void Link(Low low) => low.Stored = this;")]
    [InlineData("public object Cast { get; }", "Low.Cast", "High Find(Low low) => (High)low.Cast;")]
    [InlineData("public object Tested;", "Low.Tested", "bool Has(Low low) => low.Tested is High { } high;")]
    public void A_use_is_seen_however_it_is_written(string low, string? through, string high = "")
    {
        var graph = new SourceGraph([
            ("Low.cs", $"class Low {{ {low} }}"),
            ("Middle.cs", "class Middle { public static High Make() => null; }"),
            ("High.cs", $"class High {{ public const int Limit = 1; {high} }}"
                + "static class Extensions { public static int Twice(this int number) => number * 2; }"),
        ]);
        Assert.Contains(graph.Uses, use => (use.From, use.To, use.Through) == ("Low.cs", "High.cs", through));
    }

    private static IEnumerable<Use> Upward() =>
        Graph.Value.Uses.Where(use => Array.IndexOf(Order, FolderOf(use.From)) < Array.IndexOf(Order, FolderOf(use.To)));

    private static void AssertNone(IEnumerable<Use> uses) => Assert.True(!uses.Any(), string.Join('\n', uses));

    private static IEnumerable<string> Sources() => SourceGraph.SourcesIn(Engine);

    private static string LayerOf(string path) => path.Split('/')[0];

    private static string FolderOf(string path) => path[..Math.Max(path.LastIndexOf('/'), 0)];
}
