using System.Globalization;
using Perilune.Bench;

try
{
    switch (args)
    {
        case ["latency", .. var rest] when Count(rest, 200) is { } stops:
            await StopLatency.Run(stops);
            return 0;
        case ["cost", string folder, .. var rest] when Count(rest.Take(1).ToArray(), 5) is { } runs && rest.Length <= 2:
            LimitCost.Run(new DirectoryInfo(folder), runs, rest.ElementAtOrDefault(1) ?? "");
            return 0;
        case ["soak", .. var rest] when Count(rest, 100_000) is { } states:
            Soak.Run(states);
            return 0;
        case ["tenants", .. var rest] when Count(rest, 600) is { } seconds:
            return Tenants.Run(seconds) ? 0 : 1;
        case ["compile", .. var rest] when Count(rest, 1024) is { } kilobytes:
            CompileGrowth.Run(kilobytes * 1024);
            return 0;
        default:
            Console.Error.WriteLine(
                "usage: latency [STOPS] | cost AWFY_FOLDER [RUNS [FILTER]] | soak [STATES] | tenants [SECONDS] | compile [KILOBYTES]");
            return 2;
    }
}
catch (SetupException exception)
{
    Console.Error.WriteLine(exception.Message);
    return 2;
}

static int? Count(string[] given, int usual) =>
    given.Length == 0 ? usual
        : given.Length == 1 && int.TryParse(given[0], CultureInfo.InvariantCulture, out var count) && count > 0 ? count
        : null;
