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

    private readonly Dice dice;
    private readonly Expander expander;
    private readonly int steps;
    private readonly bool isSmall;

    private ProgramWriter(long seed, ProgramSize size)
    {
        dice = new(seed);
        isSmall = size == ProgramSize.Small;
        steps = dice.Between(12, isSmall ? 16 : 40);
        var features = Chances.Where(chance => dice.Percent(chance.Percent)).Aggregate(Feature.None, (all, chance) => all | chance.Feature);
        expander = new(dice, isSmall ? features | Feature.Small : features, BuiltIn);
    }

    public static Block Write(long seed, ProgramSize size) => new ProgramWriter(seed, size).Program();

    private static Text Integer(int number) => new(number.ToString(CultureInfo.InvariantCulture));

    private Block Program()
    {
        (string Symbol, int Least, int Most)[] parts =
        [
            ("preamble", 1, 1), ("pausing", 1, 1), ("scalar", 2, 3), ("accumulator", 1, 1), ("switch", 1, 1), ("string", 1, 2),
            ("sequence", 1, 2), ("dictionary", 1, 2), ("classes", 1, 1), ("arithmetic", 1, 1), ("comparisons", 1, 1),
            ("protocols", 1, 1), ("population", 1, 1), ("instance", 1, 2), ("structure", 1, 2), ("boxing", 1, 1), ("method", 1, 1),
            ("override", 1, 1), ("mutator", 1, 1), ("helper", 1, 2), ("kernel", 0, 1),
            ("disturbance", 1, 2), ("kernel", 1, 2), ("main", 1, 1),
        ];

        List<Node> statements = [];
        foreach (var (symbol, least, most) in parts)
        {
            for (var count = Amount(least, most); count > 0; count--)
            {
                expander.StatementsLeft = symbol is "kernel" or "main" ? Amount(3, 7) : 2;
                if (expander.TryExpand(symbol) is { } statement)
                {
                    statements.Add(statement);
                }
            }
        }

        statements.Add(
            new Text($"trace(order, kept, {Names(variable => variable.Kind is not (Kind.Function or Kind.Closure or Kind.Hook))})"));
        return isSmall ? new([new Text("opaque(function()"), new Block([.. statements]), new Text("end)()")]) : new([.. statements]);
    }

    private int Amount(int least, int most) => isSmall ? least : dice.Between(least, most);

    private Node? BuiltIn(string symbol) => symbol switch
    {
        "steps" => Integer(steps),
        "when" => Integer(dice.Between(6, steps - 2)),

        // Past the middle, so that the step divided by it is 0 or 1.
        "late" => Integer(dice.Between(steps / 2 + 1, steps - 2)),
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
        foreach (var kernel in expander.Scope.Variables.Where(variable => variable.Kind == Kind.Function))
        {
            statements.Add(expander.ExpandTemplate(expander.Scope.Has(Feature.Guarded) && dice.Percent(70)
                ? $"trace({kernel.Name}($inputs))"
                : $"trace(pcall({kernel.Name}, $inputs))"));
        }

        return expander.Scope.Has(Feature.Guarded) ? [.. statements, .. Statements(1, 3)] : statements;
    }

    private string Names(Func<Variable, bool> wanted) =>
        string.Join(", ", expander.Scope.Variables.Where(wanted).Select(variable => variable.Name));
}
