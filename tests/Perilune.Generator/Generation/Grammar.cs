using System.Globalization;

namespace Perilune.Generator.Generation;

internal sealed record Rule(int Weight, Feature Required, Feature Excluded, Token[] Tokens)
{
    public bool HasBlock { get; } = Tokens.Any(token => token is Hole { Symbol: "block" or "body" or "routine" });

    public int Repeats { get; } = Tokens.OfType<Opening>().Aggregate(1, (product, opening) => product * opening.Repeats);

    public Use[] Uses { get; } = [.. Tokens.OfType<Use>().Distinct()];
}

internal sealed class Symbol(string name)
{
    public string Name => name;

    /// <summary>The text that the shrinker may put in place of an expansion. Without it, expansions are kept whole.</summary>
    public string? Simplest { get; set; }

    public List<Rule> Rules { get; } = [];
}

/// <summary>The rules of the embedded grammar files, whose format the project's README describes.</summary>
internal static class Grammar
{
    public static IReadOnlyDictionary<string, Symbol> Symbols { get; } = Load();

    private static Dictionary<string, Symbol> Load()
    {
        Dictionary<string, Symbol> symbols = [];
        foreach (var file in Resources.Names.Where(name => name.EndsWith(".grammar", StringComparison.Ordinal)))
        {
            Symbol? symbol = null;
            foreach (var line in Resources.Read(file).Split('\n').Where(line => line.Length > 0 && line[0] != '#'))
            {
                if (line[0] == ' ')
                {
                    (symbol ?? throw new FormatException($"{file} starts with a rule.")).Rules.Add(ParseRule(line));
                    continue;
                }

                var heading = line.Split(", shrinks to ");
                symbols.TryAdd(heading[0], new(heading[0]));
                symbol = symbols[heading[0]];
                symbol.Simplest ??= heading.ElementAtOrDefault(1);
            }
        }

        return symbols;
    }

    private static Rule ParseRule(string line)
    {
        var halves = line.Split(" : ", 2);
        var words = halves[0].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return new(int.Parse(words[0], CultureInfo.InvariantCulture), Features(excluded: false), Features(excluded: true),
            Template.Parse(halves[1]));

        Feature Features(bool excluded) => words.Skip(1)
            .Where(word => word.StartsWith('!') == excluded)
            .Aggregate(Feature.None, (all, word) => all | Enum.Parse<Feature>(word.TrimStart('!')));
    }
}
