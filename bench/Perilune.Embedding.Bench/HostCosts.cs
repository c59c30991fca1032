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

    public static void Compare()
    {
        string[] names = ["Lua calls C#", "C# calls Lua", "new state"];
        Work[][] engines = [OnPerilune(), OnNLua(), OnMoonSharp(), OnLuaCSharp()];
        var table = new MarkdownTable(["", "Perilune", "NLua", "MoonSharp", "Lua-CSharp", "speed over the best"]);
        for (var row = 0; row < names.Length; row++)
        {
            var costs = Cost.Of([.. engines.Select(works => works[row])]);
            var best = costs.Skip(1).Min(cost => cost.Nanoseconds);
            table.Add([names[row], .. costs.Select(cost => $"{cost.Nanoseconds:N1} ns, {cost.Bytes:N0} B"), $"{best / costs[0].Nanoseconds:F1}×"]);
        }

        table.Print("The host's edge", "A call with two floats and one result; a state with its standard libraries. Bytes are those of .NET's heap.");
    }

    private static Work[] OnPerilune()
    {
        var lua = new LuaState { ["add"] = HostFunction.Create((double a, double b) => a + b) };
        lua.Run(Source);
        LuaFunction callHost = lua["call_host"].As<LuaFunction>(), sum = lua["sum"].As<LuaFunction>();
        return [times => callHost.Call<double>(times), times => Repeat(times, n => sum.Call<double>(n, 1.0)), Creating(() => new LuaState().Dispose())];
    }

    private static Work[] OnNLua()
    {
        var lua = new NLua.Lua();
        lua.RegisterFunction("add", typeof(HostCosts).GetMethod(nameof(Add)));
        lua.DoString(Source);
        NLua.LuaFunction callHost = lua.GetFunction("call_host"), sum = lua.GetFunction("sum");
        return [times => (double)callHost.Call(times)[0], times => Repeat(times, n => (double)sum.Call(n, 1.0)[0]), Creating(() => new NLua.Lua().Dispose())];
    }

    private static Work[] OnMoonSharp()
    {
        var script = new Script();
        script.Globals["add"] = DynValue.NewCallback((_, arguments) => DynValue.NewNumber(arguments[0].Number + arguments[1].Number));
        script.DoString(Source);
        DynValue callHost = script.Globals.Get("call_host"), sum = script.Globals.Get("sum"), one = DynValue.NewNumber(1);
        return
        [
            times => script.Call(callHost, DynValue.NewNumber(times)).Number,
            times => Repeat(times, n => script.Call(sum, DynValue.NewNumber(n), one).Number),
            Creating(() => GC.KeepAlive(new Script())),
        ];
    }

    private static Work[] OnLuaCSharp()
    {
        var state = Lua.LuaState.Create();
        state.Environment["add"] = new Lua.LuaFunction((context, _) => new(context.Return(context.GetArgument<double>(0) + context.GetArgument<double>(1))));
        Lua.LuaStateExtensions.DoStringAsync(state, Source).AsTask().Wait();
        Lua.LuaValue callHost = state.Environment["call_host"], sum = state.Environment["sum"];
        return [times => Call(callHost, times, 0), times => Repeat(times, n => Call(sum, n, 1)), Creating(Create)];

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

        static void Create()
        {
            using var fresh = Lua.LuaState.Create();
            fresh.OpenStandardLibraries();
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

    private static Work Creating(Action create) => times => Repeat(times, count =>
    {
        create();
        return count + 1;
    });
}
