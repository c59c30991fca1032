using System.Globalization;

namespace Perilune.Generator.Generation;

/// <summary>Writes one program: some state, some functions, and a main loop that warms them up and then disturbs them.</summary>
internal sealed class ProgramWriter
{
    private static readonly (Feature Feature, int Percent)[] Chances =
    [
        (Feature.Floats, 45), (Feature.Bits, 25), (Feature.Edges, 30), (Feature.Strings, 20), (Feature.Lists, 40), (Feature.Maps, 20),
        (Feature.Records, 25), (Feature.Records | Feature.Classes, 30), (Feature.Boxes, 15), (Feature.Library, 35), (Feature.Closures, 30),
        (Feature.Varargs, 25), (Feature.Errors, 25), (Feature.Closing, 15), (Feature.Gotos, 20), (Feature.Coroutines, 15),
        (Feature.Coroutines | Feature.Killing, 10), (Feature.Waits, 25),
    ];

    /// <summary>A step that no run reaches.</summary>
    private const int Never = 99;

    private const Feature OfLibrary = Feature.Shared | Feature.Floats | Feature.Bits | Feature.Edges | Feature.Library | Feature.Strings;

    private readonly Dice dice;
    private readonly Expander expander;
    private readonly int steps;
    private readonly Feature features;

    private ProgramWriter(Dice dice, int steps, Feature features)
    {
        (this.dice, this.steps, this.features) = (dice, steps, features);
        expander = new(dice, features, BuiltIn);
    }

    private bool IsSmall => features.HasFlag(Feature.Small);

    private bool IsShared => features.HasFlag(Feature.Shared);

    public static Block Write(long seed, ProgramSize size) => Start(new(seed), size, Feature.None).Program();

    public static Block WriteWithInput(long seed, ProgramSize size)
    {
        var dice = new Dice(seed);
        return Start(dice, size, dice.Percent(30) ? Feature.Shared | Feature.Imports : Feature.Shared).Program();
    }

    private static ProgramWriter Start(Dice dice, ProgramSize size, Feature given)
    {
        var steps = dice.Between(12, size == ProgramSize.Small ? 16 : 40);
        var features = Chances.Where(chance => dice.Percent(chance.Percent)).Aggregate(given, (all, chance) => all | chance.Feature);
        return new(dice, steps, size == ProgramSize.Small ? features | Feature.Small : features);
    }

    private static Text Integer(int number) => new(number.ToString(CultureInfo.InvariantCulture));

    private Block Program()
    {
        var statements = Parts(
            ("preamble", 1, 1), ("pausing", 1, 1), ("scalar", 2, 3), ("accumulator", 1, 1), ("switch", 1, 1), ("string", 1, 2),
            ("sequence", 1, 2), ("dictionary", 1, 2), ("classes", 1, 1), ("padding", 1, 1), ("arithmetic", 1, 1), ("comparisons", 1, 1),
            ("protocols", 1, 1), ("population", 1, 1), ("instance", 1, 2), ("structure", 1, 2), ("boxing", 1, 1), ("method", 1, 1),
            ("override", 1, 1), ("mutator", 1, 1), ("importing", 1, 1), ("helper", 1, 2), ("kernel", 0, 1),
            ("disturbance", 1, 2), ("kernel", 1, 2), ("setting", 3, 3), ("adoption", 2, 2), ("main", 1, 1));
        statements.Add(
            new Text($"trace(order, kept, {Names(variable => variable.Kind is not (Kind.Function or Kind.Closure or Kind.Hook))})"));
        if (IsShared)
        {
            var exported = expander.Scope.Variables.Select(variable => $"[\"{variable.Name}\"] = {variable.Name}");
            statements.Add(new Text($"export({{Base = Base, Middle = Middle, Last = Last, {string.Join(", ", exported)}}})"));
        }

        List<Node> body = IsSmall ? [new Text("opaque(function()"), new Block([.. statements]), new Text("end)()")] : statements;
        return new([.. Parts(("parameters", 1, 1)), .. body]);
    }

    /// <summary>A chunk of its own, so it is written in a scope that has none of the program's variables.</summary>
    private Block Library() => new([.. new ProgramWriter(dice, steps, features & OfLibrary | Feature.Small).Parts(
        ("parameters", 1, 1), ("preamble", 1, 1), ("scalar", 2, 2), ("accumulator", 1, 1), ("switch", 1, 1), ("string", 1, 1),
        ("helper", 1, 1), ("exporting", 1, 1))]);

    private List<Node> Parts(params (string Symbol, int Least, int Most)[] parts)
    {
        List<Node> statements = [];
        foreach (var (symbol, least, most) in parts)
        {
            // A part that only programs with an input have draws nothing, so it does not change what a seed gives without one.
            if (!IsShared && Grammar.Symbols[symbol].Rules.TrueForAll(rule => rule.Required.HasFlag(Feature.Shared)))
            {
                continue;
            }

            for (var count = Amount(least, most); count > 0; count--)
            {
                expander.StatementsLeft = symbol is "kernel" or "main" ? Amount(3, 7) : 2;
                if (expander.TryExpand(symbol) is { } statement)
                {
                    statements.Add(statement);
                }
            }
        }

        return statements;
    }

    private int Amount(int least, int most) => IsSmall ? least : dice.Between(least, most);

    /// <summary>A step in that range. A bit of the input may move it, or decide whether it comes at all.</summary>
    private Node Step(int low, int high)
    {
        var step = dice.Between(low, high);
        if (!IsShared || dice.Percent(25))
        {
            return Integer(step);
        }

        var usual = dice.Percent(75) ? Never : dice.Between(low, high);
        return expander.ExpandTemplate(string.Create(CultureInfo.InvariantCulture, $"({usual} + $bit * {step - usual})"));
    }

    private Node? BuiltIn(string symbol) => symbol switch
    {
        "steps" => IsShared ? new Text(string.Create(CultureInfo.InvariantCulture, $"(turns or {steps})")) : Integer(steps),
        "when" => Step(6, steps - 2),

        // Past the middle, so that the step divided by it is 0 or 1.
        "late" => Step(steps / 2 + 1, steps - 2),
        "library" => Library(),
        "block" => Nested(() => Statements(1, 2), keepsLocals: false),
        "body" => Nested(() => Statements(1, 3), keepsLocals: true),
        "routine" => Nested(Routine, keepsLocals: false),
        "schedule" => Nested(Schedule, keepsLocals: false),
        "locals" => new Text(Names(variable => variable.Fits(Kind.Number) && variable.Owner == expander.Scope.Function)),
        _ => null,
    };

    private Block Nested(Func<List<Node>> write, bool keepsLocals)
    {
        var outer = expander.Scope;
        expander.Scope = outer with { Nesting = outer.Nesting + 1 };
        var statements = write();
        expander.Scope = keepsLocals ? outer with { Variables = expander.Scope.Variables } : outer;
        return new([.. statements]);
    }

    private List<Node> Statements(int least, int most) => [.. Enumerable.Range(0, Amount(least, most)).Select(_ => expander.Statement())];

    private List<Node> Routine()
    {
        var first = expander.ExpandTemplate("^total = $number");
        return [first, .. expander.Scope.Has(Feature.Leaf) ? Statements(1, 2) : Statements(2, 4), expander.Expand("return")];
    }

    /// <summary>One turn of the main loop. What cannot fail comes first, since an error skips the rest of the turn.</summary>
    private List<Node> Schedule()
    {
        List<Node> statements = [new Text($"trace(order, {Names(variable => variable.Fits(Kind.Number) || variable.Kind == Kind.Text)})")];
        if (Names(variable => variable.Kind is Kind.List or Kind.Map or Kind.Record or Kind.Object) is { Length: > 0 } tables)
        {
            statements.Add(new Text($"if step % 6 == 0 then trace({tables}) end"));
        }

        statements.AddRange(Enumerable.Range(0, Amount(2, 4)).Select(_ => expander.ExpandTemplate("if step == $when then $change end")));
        statements.AddRange(IsShared ? [expander.Expand("turn")] : []);
        foreach (var kernel in expander.Scope.Variables.Where(variable => variable.Kind == Kind.Function))
        {
            statements.Add(expander.ExpandTemplate(expander.Scope.Has(Feature.Guarded) && dice.Percent(70)
                ? $"trace({kernel.Name}($inputs))"
                : $"trace(pcall({kernel.Name}, $inputs))"));
        }

        statements.AddRange(IsShared ? [expander.Expand("visit")] : []);
        return expander.Scope.Has(Feature.Guarded) ? [.. statements, .. Statements(1, 3)] : statements;
    }

    private string Names(Func<Variable, bool> wanted) =>
        string.Join(", ", expander.Scope.Variables.Where(wanted).Select(variable => variable.Name));
}
