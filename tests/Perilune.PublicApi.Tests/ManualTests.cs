using System.Text.RegularExpressions;
using Perilune.Tests.Support;

namespace Perilune.PublicApi.Tests;

/// <summary>Runs the examples of the manual. A comment after a line that prints says what it prints.</summary>
public sealed partial class ManualTests : StateTest
{
    /// <summary>The pages about the engine's insides quote fragments of it, which are not programs.</summary>
    private static readonly string[] DesignNotes = ["architecture.md", "jit.md", "performance.md"];

    public static TheoryData<string, int> Examples(string language)
    {
        TheoryData<string, int> examples = [];
        foreach (string path in Directory.GetFiles(Repository.PathOf("docs"), "*.md")
            .Concat(Directory.GetFiles(Repository.Root, "README.md")))
        {
            string name = Path.GetFileName(path);
            int count = DesignNotes.Contains(name) ? 0 : name != "README.md" ? int.MaxValue : language == "csharp" ? 1 : 0;
            foreach (int line in File.ReadLines(path).Index().Where(line => line.Item == "```" + language).Select(line => line.Index + 1)
                .Take(count))
            {
                examples.Add(Path.GetRelativePath(Repository.Root, path), line);
            }
        }

        return examples;
    }

    [Theory]
    [MemberData(nameof(Examples), "csharp")]
    public async Task A_CSharp_example_compiles_and_prints_what_it_says(string page, int line)
    {
        string source = Block(page, line);
        AssertPrinted(CSharpOutput().Matches(source), await Task.Run(new CSharpProgram(source).Run).WaitAsync(Patience));
    }

    [Theory]
    [MemberData(nameof(Examples), "lua")]
    public async Task A_Lua_example_runs_and_prints_what_it_says(string page, int line)
    {
        string source = Block(page, line);
        using var lua = new LuaState(Options(LuaJitMode.Auto) with { TimeProvider = TimeProvider.System });
        await lua.RunAsync(source).WaitAsync(Patience);
        Assert.Empty(Errors);
        AssertPrinted(LuaOutput().Matches(source), Output.Split('\n'));
    }

    private static string Block(string page, int line) =>
        string.Join('\n', File.ReadLines(Repository.PathOf(page)).Skip(line).TakeWhile(text => text != "```"));

    private static void AssertPrinted(MatchCollection comments, IEnumerable<string> lines)
    {
        string[] printed = [.. lines.Select(Squeeze)];
        foreach (string expected in comments.Select(comment => Squeeze(comment.Groups[1].Value)))
        {
            Assert.Contains(expected, printed);
            printed = printed[(Array.IndexOf(printed, expected) + 1)..];
        }
    }

    private static string Squeeze(string line) => string.Join(' ', line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries));

    [GeneratedRegex(@"Console\.WriteLine\((?:(?!; *(?:\n|//))[\s\S])*; *// (.*)")]
    private static partial Regex CSharpOutput();

    [GeneratedRegex("--> (.*)")]
    private static partial Regex LuaOutput();
}
