using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using Perilune.Generator.Checking;

namespace Perilune.Generator.Sharing;

/// <summary>One state's run, and that of an interpreter that had the same input and shared nothing.</summary>
public sealed record StateRun(Input Input, Outcome Found, Outcome Expected)
{
    public string? Difference => Expected.IsValid
        ? Found.DifferenceFrom(Expected)
        : $"the interpreter cannot run it: {Expected.Crash ?? Expected.Trace[^1]}";
}

/// <summary>A program's text, and the states that run it. They share with each other, and with no state of another trial.</summary>
public sealed class Trial
{
    private static readonly string DriverText = Resources.Read("tracing.lua") + Resources.Read("state.lua");
    private static readonly LuaChunk Driver = LuaChunk.Compile(DriverText + "return check", "driver");
    private static long trials;

    private readonly string comment = string.Create(CultureInfo.InvariantCulture, $"\n-- {Interlocked.Increment(ref trials)}");
    private readonly ConcurrentDictionary<string, LuaChunk> chunks = [];
    private readonly string source;
    private readonly bool byText;
    private readonly LuaJitMode mode;
    private readonly TimeSpan patience;

    private Trial(string source, bool byText, LuaJitMode mode, TimeSpan patience) =>
        (this.source, this.byText, this.mode, this.patience) = (source, byText, mode, patience);

    /// <summary>Gives a run for each state of the plan, in order.</summary>
    /// <param name="patience">How long one state may run.</param>
    public static IReadOnlyList<StateRun> Run(string source, Plan plan, TimeSpan patience)
    {
        var inputs = plan.Rounds.SelectMany(round => round).ToList();
        var expected = inputs.Distinct()
            .ToDictionary(input => input, input => new Trial(source, byText: false, LuaJitMode.Off, patience).RunState(input));
        var trial = new Trial(source, plan.ByText, plan.Mode, patience);
        List<StateRun> runs = [];
        for (var (pass, isLast) = (1, false); !isLast; pass++)
        {
            isLast = pass == plan.MostPasses || runs.Exists(run => run.Found.Counters.SharedFunctions > 0);
            var outcomes = plan.Rounds.SelectMany(trial.RunAtOnce);
            runs.AddRange(inputs.Zip(outcomes, (input, found) => new StateRun(input, found, expected[input])));
        }

        return runs;
    }

    /// <summary>A script that prints the trace of one input, in a single state of any Lua 5.4.</summary>
    public static string Script(string source, Input input) => string.Create(
        CultureInfo.InvariantCulture, $"{DriverText}\ncheck([==[\n{source}]==], {input.Bits}, {(object?)input.Turns ?? "nil"}, \"\")\n");

    private Outcome[] RunAtOnce(Input[] round)
    {
        var outcomes = new Outcome[round.Length];

        // Not the pool's threads, which might take the states one after another.
        using var start = new Barrier(round.Length);
        var others = Enumerable.Range(1, round.Length - 1).Select(index => new Thread(() => RunOne(index))).ToList();
        others.ForEach(thread => thread.Start());
        RunOne(0);
        others.ForEach(thread => thread.Join());
        return outcomes;

        void RunOne(int index)
        {
            start.SignalAndWait();
            outcomes[index] = RunState(round[index]);
        }
    }

    private Outcome RunState(Input input)
    {
        using var output = new MemoryStream();
        using var deadline = new CancellationTokenSource(patience);
        string? problem = null;
        try
        {
            using var state = new LuaState(new() { Jit = mode, Output = output });
            var loadChunk = byText ? LuaValue.Nil : state.CreateValue(HostFunction.Create(
                (string text, string name, LuaTable environment) =>
                    state.Load(chunks.GetOrAdd(name, _ => LuaChunk.Compile(text, name)), environment)));
            LuaValue[] arguments = [source, input.Bits, input.Turns is { } turns ? turns : LuaValue.Nil, comment, loadChunk];
            state.Load(Driver).Call<LuaFunction>().CallAsync(arguments, deadline.Token).GetAwaiter().GetResult();
        }
        catch (Exception exception)
        {
            // Whatever the engine throws is a finding about this program, and the campaign goes on.
            problem = deadline.IsCancellationRequested ? "it does not end" : exception.ToString();
        }

        // Traces hold bytes that are not UTF-8, and each must stay distinct.
        return Outcome.Parse(new(Encoding.Latin1.GetString(output.ToArray()), problem), programs: 1).First();
    }
}
