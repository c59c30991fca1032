using Lua;
using Lua.Standard;

namespace Perilune.Peers;

/// <summary>Lua-CSharp, a managed interpreter of Lua 5.2.</summary>
internal static class LuaCSharpHost
{
    /// <returns>The error's text, or null on success.</returns>
    public static string? Run(Invocation invocation)
    {
        try
        {
            RunAsync(invocation).GetAwaiter().GetResult();
            return null;
        }
        catch (Exception exception) when (exception is LuaRuntimeException or LuaCompileException or IOException)
        {
            return exception.Message;
        }
    }

    private static async Task RunAsync(Invocation invocation)
    {
        using var state = LuaState.Create();
        state.OpenStandardLibraries();
        state.LoadedModules[Invocation.ClockModule] = new LuaTable
        {
            ["now"] = new LuaFunction((context, _) => new ValueTask<int>(context.Return(Invocation.Now()))),
        };

        if (invocation.Code is not null)
        {
            await state.DoStringAsync(invocation.Code, Invocation.CodeChunkName);
        }

        if (invocation.Script is not null)
        {
            var words = new LuaTable { [0] = invocation.Script };
            for (var index = 0; index < invocation.Arguments.Length; index++)
            {
                words[index + 1] = invocation.Arguments[index];
            }

            state.Environment["arg"] = words;
            await state.DoFileAsync(invocation.Script);
        }
    }
}
