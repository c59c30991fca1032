using System.Globalization;

namespace Perilune.Generator.Generation;

/// <summary>Expands the grammar's symbols into nodes, keeping track of scopes and of how long the program will run.</summary>
/// <param name="builtIn">Expands a symbol that has code instead of rules, or returns null.</param>
internal sealed class Expander(Dice dice, Feature features, Func<string, Node?> builtIn)
{
    private const int DeepestNesting = 4;

    private readonly int deepestExpression = dice.Percent(65) ? 1 : 2;
    private readonly List<Variable> mentions = [];
    private readonly HashSet<string> written = [];
    private int expressionDepth;
    private int names;
    private int functions;
    private int cost;

    public Scope Scope { get; set; } = new(features, [new("step", Kind.Counter, 0, IsLocal: true, IsShared: false)], 0, 1, 0);

    /// <summary>Once this runs out, no statement opens another block.</summary>
    public int StatementsLeft { get; set; }

    /// <summary>Returns null if no rule of the symbol fits the scope.</summary>
    public Node? TryExpand(string name)
    {
        if (builtIn(name) is { } node)
        {
            return node;
        }

        var symbol = Grammar.Symbols[name];
        var available = Scope.Features | Feature.Seen | (expressionDepth < deepestExpression ? Feature.Deep : Feature.None);
        var rules = symbol.Rules.FindAll(rule => Fits(rule, available, isStatement: name == "statement"));
        return rules.Count == 0 ? null : Expand(symbol, dice.Weighted(rules));
    }

    public Node Expand(string name) =>
        TryExpand(name) ?? throw new InvalidOperationException($"No rule of '{name}' fits {Scope.Features}.");

    public Node ExpandTemplate(string template) => Expand(null, new(1, Feature.None, Feature.None, Template.Parse(template)));

    public Node Statement()
    {
        StatementsLeft--;
        cost += Scope.Repeats;
        return Expand("statement");
    }

    private bool Fits(Rule rule, Feature available, bool isStatement) =>
        (available & rule.Required) == rule.Required
        && (available & rule.Excluded) == Feature.None
        && !(isStatement && rule.HasBlock && (StatementsLeft <= 0 || Scope.Nesting >= DeepestNesting))
        && (!rule.Required.HasFlag(Feature.Seen)
            || written.Any(text => text.Contains(((Verbatim)rule.Tokens[0]).Text + "(", StringComparison.Ordinal)))
        && Scope.MayRepeat(rule.Repeats)
        && rule.Uses.All(use => Scope.Candidates(use).Any());

    private Phrase Expand(Symbol? symbol, Rule rule)
    {
        // Variables are picked before any tag opens, so that a template means the same one throughout.
        var bound = rule.Uses.ToDictionary(use => use.Key, Node (use) => new Text(Pick(use, rule.Repeats).Name));
        List<Variable> pending = [];
        List<Variable> outliving = [];
        Stack<Scope> outer = [];
        List<Node> parts = [];
        var costBefore = cost;

        // Only a rule that may recurse, and adds text of its own, uses up depth.
        var deepens = rule.Tokens.Length > 1
            && (rule.Required.HasFlag(Feature.Deep) || symbol?.Name is "computed" or "fetched" or "arguments")
            ? 1
            : 0;
        expressionDepth += deepens;

        foreach (var token in rule.Tokens)
        {
            switch (token)
            {
                case Verbatim verbatim:
                    written.Add(verbatim.Text);
                    parts.Add(new Text(verbatim.Text));
                    break;
                case Between range:
                    parts.Add(new Text(dice.Between(range.Low, range.High).ToString(CultureInfo.InvariantCulture)));
                    break;
                case Use use:
                    parts.Add(bound[use.Key]);
                    break;
                case Hole { Key: null } hole:
                    parts.Add(Expand(hole.Symbol));
                    break;
                case Hole { Key: { } key } hole:
                    parts.Add(bound.TryGetValue(key, out var expansion) ? expansion : bound[key] = Expand(hole.Symbol));
                    break;
                case Declaration declaration when bound.TryGetValue(declaration.Key, out var name):
                    parts.Add(name);
                    break;
                case Declaration declaration:
                    var variable = Declare(declaration);
                    (declaration.Outlives ? outliving : pending).Add(variable);
                    bound[declaration.Key] = new Text(variable.Name);
                    parts.Add(new Text(declaration.Outlives && variable.IsLocal ? "local " + variable.Name : variable.Name));
                    break;
                case Opening opening:
                    outer.Push(Scope);
                    Open(opening, pending);
                    pending.Clear();
                    break;
                case Closing:
                    Scope = outer.Pop();
                    break;
            }
        }

        expressionDepth -= deepens;
        var costOfCall = 1 + (cost - costBefore) / Scope.Repeats;
        Scope = Scope with { Variables = Scope.Variables.AddRange(outliving.Select(variable => variable with { Cost = costOfCall })) };
        return new(symbol, [.. parts]);
    }

    private Variable Pick(Use use, int repeats)
    {
        // Favouring what is already in use makes reads, writes and changes land on the same variables.
        var candidates = Scope.Candidates(use).ToList();
        var familiar = mentions.FindAll(candidates.Contains);
        var prefersFamiliar = familiar.Count > 0 && use.Kind != Kind.Total && dice.Percent(use.Assigns ? 70 : 40);
        var variable = dice.Recent(prefersFamiliar ? familiar : candidates);
        mentions.Add(variable);
        cost += use.Kind == Kind.Function ? Scope.Repeats * repeats * variable.Cost : 0;
        return variable;
    }

    private Variable Declare(Declaration declaration)
    {
        var kind = declaration.Kind;
        var name = $"{kind.ToString().ToLowerInvariant()}{++names}";
        if (declaration.Outlives && Scope is { Function: 0, Nesting: 0 } && kind != Kind.Total && dice.Percent(40))
        {
            return new(dice.Percent(30) ? "module." + name : name, kind, 0, IsLocal: false, IsShared: true);
        }

        // A callee is always read before its arguments, so sharing a function is safe.
        var isShared = kind is Kind.Function or Kind.Closure || (kind == Kind.Number && dice.Percent(Scope.Function == 0 ? 70 : 25));
        return new(name, kind, Scope.Function, IsLocal: true, isShared);
    }

    private void Open(Opening opening, List<Variable> declared)
    {
        var function = opening.IsFunction ? ++functions : Scope.Function;
        var inherited = opening.IsFunction ? (Scope.Features & ~Feature.OfFunction) | Feature.Returns : Scope.Features;
        Scope = Scope with
        {
            Features = inherited | opening.Features,
            Variables = Scope.Variables.AddRange(declared.Select(variable => variable with { Owner = function })),
            Function = function,
            Repeats = Scope.Repeats * opening.Repeats,
        };
    }
}
