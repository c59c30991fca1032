using System.Globalization;
using System.Text;
using Perilune.Execution;

namespace Perilune.Cli;

/// <summary>The table of the hottest functions, and the commonest deoptimizations.</summary>
internal static class ProfileTable
{
    private const int MaxFunctions = 20;
    private const int MaxDeopts = 10;

    public static string Of(Profiler profiler)
    {
        var text = new StringBuilder();
        long ticks = profiler.Functions.Sum(function => function.SelfTicks);
        text.Append(CultureInfo.InvariantCulture,
            $"Profile: {ticks} samples, one for each {Profiler.PeriodMilliseconds} ms of running Lua");
        ProfiledFunction[] hottest =
        [
            .. profiler.Functions.Where(function => function.TotalTicks > 0)
                .OrderByDescending(function => (function.SelfTicks, function.TotalTicks)).Take(MaxFunctions),
        ];
        text.Append(hottest.Length == 0 ? "" : "\n  self   total  tier  deopts  function");
        foreach (ProfiledFunction function in hottest)
        {
            double self = 100.0 * function.SelfTicks / ticks, total = 100.0 * function.TotalTicks / ticks;
            (object tier, object deopts) = function.File is null
                ? ("-", "-")
                : ((object)function.Tier, (object)function.Deopts.Values.Sum());
            text.Append(CultureInfo.InvariantCulture, $"\n{self,5:0.0}%  {total,5:0.0}%  {tier,4}  {deopts,6}  {Describe(function)}");
        }

        string[] reasons =
        [
            .. profiler.Functions.SelectMany(function => function.Deopts,
                (function, deopt) => (Function: function, Reason: deopt.Key, Count: deopt.Value))
                .OrderByDescending(deopt => deopt.Count).Take(MaxDeopts)
                .Select(deopt => string.Create(CultureInfo.InvariantCulture,
                    $"\n{deopt.Count,6}  {Describe(deopt.Function)}: {deopt.Reason}")),
        ];
        return text.Append(reasons.Length == 0 ? "" : "\nDeoptimizations:").AppendJoin("", reasons).ToString();
    }

    public static string Describe(ProfiledFunction function) =>
        function.File is null ? function.Name!
        : function.Line == 0 ? $"{function.Name} <{function.File}>"
        : string.Create(CultureInfo.InvariantCulture, $"{function.Name ?? "function"} <{function.File}:{function.Line}>");
}
