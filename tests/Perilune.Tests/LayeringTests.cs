using System.Text.RegularExpressions;
using Perilune.Tests.Support;

namespace Perilune.Tests;

/// <summary>Each folder of the engine uses only the folders below it.</summary>
public partial class LayeringTests
{
    private static readonly string[] Layers =
        ["Values", "Bytecode", "Compiler", "Runtime", "Interpreter", "Jit", "Execution", "Libraries", "Hosting"];
    private static readonly string Engine = Repository.PathOf("src", "Perilune");

    public static TheoryData<string> Names => [.. Layers];

    [Fact]
    public void Every_source_file_is_in_a_layer() =>
        Assert.Equal(Sources(Engine).Order(), Layers.SelectMany(layer => Sources(Path.Combine(Engine, layer))).Order());

    [Theory]
    [MemberData(nameof(Names))]
    public void A_layer_names_nothing_above_it(string layer)
    {
        // A namespace needs no "using" to be named from inside Perilune, and the public types need no name at all.
        // A word alone before a comma that ends its line is a member of an enum.
        string[] above = [.. Layers.SkipWhile(other => other != layer).Skip(1)];
        IEnumerable<string> publicTypes = typeof(LuaState).Assembly.GetExportedTypes().Select(type => type.Name.Split('`')[0]);
        var forbidden = new Regex(layer == Layers[^1] ? "(?!)"
            : $@"\bPerilune\.({string.Join('|', above)})\b|(?<![\w.])(({string.Join('|', above)})\.[A-Z]\w*|({string.Join('|', publicTypes)})\b(?!,\n))");
        Assert.Empty(
            from path in Sources(Path.Combine(Engine, layer))
            from match in forbidden.Matches(CommentsAndStrings().Replace(File.ReadAllText(path), ""))
            select $"{Path.GetRelativePath(Engine, path)}: {match.Value}");
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_layer_keeps_to_its_namespace(string layer) =>
        Assert.All(Sources(Path.Combine(Engine, layer)), path =>
            Assert.Matches(layer == Layers[^1] ? @"(?m)^namespace Perilune(\.Hosting)?;" : $@"(?m)^namespace Perilune\.{layer}[.;]",
                File.ReadAllText(path)));

    private static string[] Sources(string folder) => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories);

    [GeneratedRegex("""//.*|"(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])'""")]
    private static partial Regex CommentsAndStrings();
}
