using Lua.Standard;
using MoonSharp.Interpreter;
using Perilune.Bench.Reporting;

namespace Perilune.Bench;

/// <summary>Calls across the host's edge, each engine through the fastest way that its documented API has.</summary>
internal static class HostCosts
{
    private const string Source = """
        function call_host(times) local add, n = add, 0.0 for _ = 1, times do n = add(n, 1.0) end return n end
        function sum(a, b) return a + b end
        """;

    private const string OneLine = "return math.max(6, 2) * 7";

    public static void Compare()
    {
        string[] names = ["Lua calls C#", "C# calls Lua", "new sandbox"];
        Work[][] engines = [OnPerilune(), OnNLua(), OnMoonSharp(), OnLuaCSharp()];
        var table = new MarkdownTable(["", "Perilune", "NLua", "MoonSharp", "Lua-CSharp", "speed over the best"]);
        for (var row = 0; row < names.Length; row++)
        {
            var costs = Cost.Of([.. engines.Select(works => works[row])]);
            var best = costs.Skip(1).Min(cost => cost.Nanoseconds);
            table.Add([names[row], .. costs.Select(cost => $"{cost.Nanoseconds:N1} ns, {cost.Bytes:N0} B"),
                $"{best / costs[0].Nanoseconds:F1}×"]);
        }

        table.Print(
            "The host's edge",
            "A call has two floats and one result. A new sandbox runs one precompiled line. Bytes are those of .NET's heap.");
    }

    private static Work[] OnPerilune()
    {
        var lua = new LuaState { ["add"] = HostFunction.Create((double a, double b) => a + b) };
        lua.Run(Source);
        LuaFunction callHost = lua["call_host"].As<LuaFunction>(), sum = lua["sum"].As<LuaFunction>();
        var (options, chunk) = (LuaOptions.Sandbox, LuaChunk.Compile(OneLine));
        return [times => callHost.Call<double>(times), times => Repeat(times, n => sum.Call<double>(n, 1.0)), Answering(RunFresh)];

        double RunFresh()
        {
            using var fresh = new LuaState(options);
            return fresh.Load(chunk).Call<double>();
        }
    }

    private static Work[] OnNLua()
    {
        var lua = new NLua.Lua();
        lua.RegisterFunction("add", typeof(HostCosts).GetMethod(nameof(Add)));
        lua.DoString(Source);
        NLua.LuaFunction callHost = lua.GetFunction("call_host"), sum = lua.GetFunction("sum");
        lua.State.LoadString(OneLine);
        lua.State.SetGlobal("chunk");
        lua.State.DoString("return string.dump(chunk)");
        var dump = lua.State.ToBuffer(-1);
        return [times => (double)callHost.Call(times)[0], times => Repeat(times, n => (double)sum.Call(n, 1.0)[0]), Answering(RunFresh)];

        // NLua has no sandbox, so this is a plain state.
        double RunFresh()
        {
            using var fresh = new NLua.Lua();
            return (long)fresh.DoString(dump)[0];
        }
    }

    private static Work[] OnMoonSharp()
    {
        var script = new Script();
        script.Globals["add"] = DynValue.NewCallback((_, arguments) => DynValue.NewNumber(arguments[0].Number + arguments[1].Number));
        script.DoString(Source);
        DynValue callHost = script.Globals.Get("call_host"), sum = script.Globals.Get("sum"), one = DynValue.NewNumber(1);
        var dump = new MemoryStream();
        script.Dump(script.LoadString(OneLine), dump);
        return
        [
            times => script.Call(callHost, DynValue.NewNumber(times)).Number,
            times => Repeat(times, n => script.Call(sum, DynValue.NewNumber(n), one).Number),
            Answering(() => new Script(CoreModules.Preset_SoftSandbox).DoStream(new MemoryStream(dump.ToArray())).Number),
        ];
    }

    private static Work[] OnLuaCSharp()
    {
        var state = Lua.LuaState.Create();
        state.Environment["add"] =
            new Lua.LuaFunction((context, _) => new(context.Return(context.GetArgument<double>(0) + context.GetArgument<double>(1))));
        Lua.LuaStateExtensions.DoStringAsync(state, Source).AsTask().Wait();
        Lua.LuaValue callHost = state.Environment["call_host"], sum = state.Environment["sum"];
        var prototype = state.Load(OneLine, "line").Proto;
        return [times => Call(callHost, times, 0), times => Repeat(times, n => Call(sum, n, 1)), Answering(RunFresh)];

        // Through its stack, which allocates no array. These calls complete at once.
        double Call(Lua.LuaValue function, double first, double second)
        {
            var position = state.Stack.Count;
            state.Stack.Push(function);
            state.Stack.Push(first);
            state.Stack.Push(second);
            var call = Lua.LuaStateExtensions.CallAsync(state, position, position);
            return call.IsCompleted && call.Result == 1 ? state.Stack.Pop().Read<double>() : double.NaN;
        }

        // Its sandbox is a choice of libraries.
        double RunFresh()
        {
            using var fresh = Lua.LuaState.Create();
            fresh.OpenBasicLibrary();
            fresh.OpenCoroutineLibrary();
            fresh.OpenMathLibrary();
            fresh.OpenStringLibrary();
            fresh.OpenTableLibrary();
            var run = fresh.RunAsync(new Lua.Runtime.LuaClosure(fresh, prototype));
            return run.IsCompleted && run.Result == 1 ? fresh.Stack.Pop().Read<double>() : double.NaN;
        }
    }

    public static double Add(double left, double right) => left + right;

    private static double Repeat(int times, Func<double, double> increment)
    {
        double count = 0;
        for (var i = 0; i < times; i++)
        {
            count = increment(count);
        }

        return count;
    }

    private static Work Answering(Func<double> run) => times => Repeat(times, count => run() == 42 ? count + 1 : count);
}
