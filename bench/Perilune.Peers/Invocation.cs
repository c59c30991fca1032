using System.Diagnostics;

namespace Perilune.Peers;

/// <summary>What to run, in the order of the <c>lua</c> command: the code after <c>-e</c>, then the script.</summary>
internal sealed record Invocation(string? Code, string? Script, string[] Arguments)
{
    /// <summary>The module whose <c>now</c> gives scripts a wall clock. <c>os.clock</c> would count the runtime's threads.</summary>
    public const string ClockModule = "peers";

    public const string CodeChunkName = "=(command line)";

    private static readonly long Start = Stopwatch.GetTimestamp();

    public static double Now() => Stopwatch.GetElapsedTime(Start).TotalSeconds;

    public static Invocation? Parse(string[] words) => words switch
    {
        ["-e", var code] => new(code, null, []),
        ["-e", var code, var script, .. var arguments] => new(code, script, arguments),
        [not "-e" and var script, .. var arguments] => new(null, script, arguments),
        _ => null,
    };
}
