using System.CommandLine;
using System.Text.RegularExpressions;
using Perilune.Bench.Running;

namespace Perilune.Bench.Commands;

/// <summary>The options that choose engines and say how long to measure.</summary>
internal static class SharedOptions
{
    public static readonly Option<string?> Perilune = new("--perilune")
    {
        Description = "A published perilune command. Without it, the runner publishes one from this clone.",
        HelpName = "path",
    };

    private static readonly string[] PeerNames = ["nlua", "luacsharp", "moonsharp"];

    private static readonly Option<string[]> Jit = new Option<string[]>("--jit")
    {
        Description = "The modes to run Perilune in.",
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => ["auto"],
    }.AcceptOnlyFromAmong("auto", "off", "baseline", "optimizing", "stress");

    private static readonly Option<string[]> Peers = new Option<string[]>("--peers")
    {
        Description = "Also run these .NET engines, or all three if none is named.",
        AllowMultipleArgumentsPerToken = true,
        Arity = ArgumentArity.ZeroOrMore,
    }.AcceptOnlyFromAmong(PeerNames);

    public static readonly Option<string> Lua =
        new("--lua") { Description = "The reference Lua command.", DefaultValueFactory = _ => "lua5.4" };

    public static readonly Option<string[]> Also = new("--also")
    {
        Description = "Also run these Lua commands, such as Lua 5.5 or another LuaJIT.",
        HelpName = "path",
        AllowMultipleArgumentsPerToken = true,
    };

    private static readonly Option<bool> NoLuaJit = new("--no-luajit") { Description = "Leave LuaJIT out." };

    public static readonly Option<string?> Filter = new("--filter")
    {
        Description = "Run only what this regular expression finds in FOLDER/NAME, such as programs/cloth or awfy/Json.",
        HelpName = "pattern",
    };

    public static readonly Option<int> Runs = CreateRuns(3);

    private static readonly Option<double?> Steady = new("--steady")
    {
        Description = "How long an engine that warms up goes on after the job. [default: 1, and 10 for luacheck]",
        HelpName = "seconds",
    };

    public static readonly Option<double> Timeout = new("--timeout")
    {
        Description = "The time limit of one process.",
        HelpName = "seconds",
        DefaultValueFactory = _ => 180,
    };

    public static Option<int> CreateRuns(int usual) => new("--runs")
    {
        Description = "The number of processes behind each median.",
        DefaultValueFactory = _ => usual,
        CustomParser = result =>
        {
            if (!int.TryParse(result.Tokens[0].Value, out var runs) || runs < 1)
            {
                result.AddError("--runs takes a whole number, 1 or more.");
            }

            return runs;
        },
    };

    public static void AddTo(Command command, bool filters)
    {
        foreach (var option in new Option[] { Perilune, Jit, Peers, Lua, NoLuaJit, Also, Runs, Steady, Timeout })
        {
            command.Options.Add(option);
        }

        if (filters)
        {
            command.Options.Add(Filter);
        }
    }

    public static List<Workload> Select(ParseResult options, string folder, IEnumerable<Workload> workloads)
    {
        try
        {
            var filter = new Regex(options.GetValue(Filter) ?? "", RegexOptions.IgnoreCase);
            return [.. workloads.Where(workload => filter.IsMatch($"{folder}/{workload.Name}"))];
        }
        catch (RegexParseException exception)
        {
            throw new SetupException(exception.Message);
        }
    }

    public static IEnumerable<Engine> Others(ParseResult options) =>
        (options.GetValue(Also) ?? []).Distinct().Select(command => new Engine(command, Role.Peer, command, [], WarmsUp: true));

    public static Runner CreateRunner(ParseResult options, double steadySeconds = 1)
    {
        var lua = options.GetRequiredValue(Lua);
        List<Engine> engines = [new(Path.GetFileName(lua), Role.Reference, lua, [], WarmsUp: false)];

        var perilune = options.GetValue(Perilune) ?? Repository.PublishPerilune();
        engines.AddRange(options.GetRequiredValue(Jit).Distinct().Select(mode =>
            new Engine(mode == "auto" ? "perilune" : $"perilune {mode}", Role.Perilune, perilune, [$"--jit={mode}"], WarmsUp: true)));

        if (!options.GetValue(NoLuaJit))
        {
            engines.Add(new("luajit", Role.LuaJit, "luajit", [], WarmsUp: true));
        }

        engines.AddRange(Others(options));
        if (options.GetResult(Peers) is { Implicit: false })
        {
            var host = Repository.Publish(Repository.Bench("Perilune.Peers"), "peers", readyToRun: false);
            var names = options.GetValue(Peers) is { Length: > 0 } chosen ? chosen : PeerNames;
            engines.AddRange(names.Distinct().Select(name => new Engine(name, Role.Peer, host, [name], WarmsUp: name != "nlua")));
        }

        var timeout = TimeSpan.FromSeconds(options.GetValue(Timeout));
        return new(engines, options.GetValue(Runs), options.GetValue(Steady) ?? steadySeconds, timeout);
    }
}
