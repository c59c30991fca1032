using System.Globalization;
using System.Text.RegularExpressions;

namespace Perilune.Generator.Generation;

internal abstract record Token;

internal sealed record Verbatim(string Text) : Token;

/// <summary><c>$1-9</c>: an integer in that range.</summary>
internal sealed record Between(int Low, int High) : Token;

/// <summary><c>$name</c>: an expansion of that symbol. With a digit, as in <c>$name1</c>, each mention is the same expansion.</summary>
internal sealed record Hole(string Symbol, string? Key) : Token;

/// <summary><c>@kind</c>: a variable in scope, the same at each mention. <c>@!kind</c> may be assigned. A digit picks anew.</summary>
internal sealed record Use(Kind Kind, bool Assigns, string Key) : Token;

/// <summary>
/// <c>&amp;kind</c>: a new variable, in scope from the next opening tag. <c>^kind</c> declares one for the statements that follow.
/// </summary>
internal sealed record Declaration(Kind Kind, bool Outlives, string Key) : Token;

/// <summary><c>&lt;scope&gt;</c>, <c>&lt;loop&gt;</c> or <c>&lt;function&gt;</c>, with features to add and a number of repeats.</summary>
internal sealed record Opening(bool IsFunction, Feature Features, int Repeats) : Token;

/// <summary><c>&lt;/&gt;</c>.</summary>
internal sealed record Closing : Token;

/// <summary>Parses Lua text with placeholders. Lua's own <c>&amp;</c> and <c>^</c> are told apart by the space after them.</summary>
internal static partial class Template
{
    public static Token[] Parse(string text)
    {
        List<Token> tokens = [];
        var position = 0;
        foreach (Match match in Placeholder().Matches(text))
        {
            AddVerbatim(text[position..match.Index]);
            tokens.Add(ToToken(match));
            position = match.Index + match.Length;
        }

        AddVerbatim(text[position..]);
        return [.. tokens];

        void AddVerbatim(string part)
        {
            if (part.Length > 0)
            {
                tokens.Add(new Verbatim(part));
            }
        }
    }

    private static Token ToToken(Match match)
    {
        var name = match.Groups["name"].Value;
        return match.Groups["sigil"].Value switch
        {
            "$" => new Hole(name, char.IsDigit(match.Value[^1]) ? match.Value : null),
            "@" or "@!" => new Use(Enum.Parse<Kind>(name, ignoreCase: true), match.Value[1] == '!', match.Value),
            "&" or "^" => new Declaration(Enum.Parse<Kind>(name, ignoreCase: true), match.Value[0] == '^', match.Value),
            _ when match.Groups["low"].Success => new Between(Integer("low"), Integer("high")),
            _ when match.Groups["tag"].Value is { Length: > 0 } tag => new Opening(
                tag == "function",
                match.Groups["feature"].Captures.Aggregate(tag == "loop" ? Feature.InLoop : Feature.None,
                    (all, word) => all | Enum.Parse<Feature>(word.Value)),
                match.Groups["repeats"].Success ? Integer("repeats") : 1),
            _ => new Closing(),
        };

        int Integer(string group) => int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(
        @"(?<sigil>@!|[$@&^])(?<name>[a-z]+)\d?|\$(?<low>\d+)-(?<high>\d+)|<(?<tag>scope|loop|function)( (?<feature>[A-Z]\w+))*( (?<repeats>\d+))?>|</>")]
    private static partial Regex Placeholder();
}
