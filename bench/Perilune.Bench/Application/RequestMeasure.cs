namespace Perilune.Bench.Application;

/// <summary>A figure that the application prints. It is compared as a speed, where more is better, or as a cost.</summary>
internal sealed record Figure(string Key, string Name, string Unit, double Scale, bool IsSpeed);

/// <summary>One way to serve requests, with the application's arguments for it and the figures that matter.</summary>
internal sealed record RequestMeasure(string Name, string Title, string[] Arguments, params Figure[] Figures)
{
    private static readonly Figure Request = new("microseconds", "speed", "µs", 1, IsSpeed: true);
    private static readonly Figure Answer = new("microseconds", "time", "ms", 1e-3, IsSpeed: false);
    private static readonly Figure Processor = new("processor_milliseconds", "CPU time of the process", "ms", 1, IsSpeed: false);
    private static readonly Figure Memory = new("peak_megabytes", "peak memory", "MB", 1, IsSpeed: false);

    public static IReadOnlyList<RequestMeasure> All { get; } =
    [
        new("fresh", "A new sandbox for each of 10,000 requests", ["10000"], Request, Processor),
        new("sustained", "A new sandbox for each of 40,000 requests", ["40000"], Request, Processor) { Job = "fresh" },
        new("tenants", "1,000 live states, 40 requests each", ["1000", "40"], Request, Memory),
        new("warm", "One warm state", ["2"], Request) { NativeArguments = ["0.3"] },
        new("first", "A process's first answer", [], Answer, Processor) { ProcessesInRun = 3 },
    ];

    /// <summary>What the application calls it.</summary>
    public string Job { get; private init; } = Name;

    /// <summary>Native Lua does not warm up, so it may be measured for less time.</summary>
    public string[] NativeArguments { get; private init; } = Arguments;

    /// <summary>A short process is noisy and cheap, so it is repeated.</summary>
    public int ProcessesInRun { get; private init; } = 1;
}
