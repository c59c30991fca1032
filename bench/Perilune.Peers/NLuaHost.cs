using System.Text;
using KeraLua;

namespace Perilune.Peers;

/// <summary>NLua, which wraps the reference implementation's native library.</summary>
internal static class NLuaHost
{
    // A static field keeps the delegate alive while native code holds its address.
    private static readonly LuaFunction Now = handle =>
    {
        KeraLua.Lua.FromIntPtr(handle).PushNumber(Invocation.Now());
        return 1;
    };

    /// <returns>The error's text, or null on success.</returns>
    public static string? Run(Invocation invocation)
    {
        using var host = new NLua.Lua();
        var state = host.State;
        state.Encoding = Encoding.UTF8;
        AddClock(state);

        string[] words = invocation.Script is null ? [] : [invocation.Script, .. invocation.Arguments];
        state.NewTable();
        for (var index = 0; index < words.Length; index++)
        {
            state.PushString(words[index]);
            state.RawSetInteger(-2, index);
        }

        state.SetGlobal("arg");

        var error = invocation.Code is null ? null : Call(state, state.LoadString(invocation.Code, Invocation.CodeChunkName), []);
        if (error is not null || invocation.Script is null)
        {
            return error;
        }

        return Call(state, state.LoadFile(invocation.Script == "-" ? null : invocation.Script), invocation.Arguments);
    }

    private static void AddClock(KeraLua.Lua state)
    {
        state.GetGlobal("package");
        state.GetField(-1, "loaded");
        state.NewTable();
        state.PushCFunction(Now);
        state.SetField(-2, "now");
        state.SetField(-2, Invocation.ClockModule);
        state.Pop(2);
    }

    private static string? Call(KeraLua.Lua state, LuaStatus loading, string[] arguments)
    {
        if (loading != LuaStatus.OK)
        {
            return state.ToString(-1);
        }

        var handler = state.GetTop();
        state.GetGlobal("debug");
        state.GetField(-1, "traceback");
        state.Insert(handler);
        state.Pop(1);
        foreach (var argument in arguments)
        {
            state.PushString(argument);
        }

        return state.PCall(arguments.Length, 0, handler) == LuaStatus.OK ? null : state.ToString(-1);
    }
}
