namespace Perilune.Hosting;

/// <summary>Names the generic methods of the API with the value types that hosts ask for most. Nothing calls it.</summary>
/// <remarks>
/// A generic method is precompiled for a value type only if the library itself uses it so. Otherwise each host's first call
/// would wait for .NET to compile it, and all that it calls.
/// </remarks>
internal static class CommonResults
{
    public static void Mention(LuaState state, LuaFunction function)
    {
        Mention<long>(state, function);
        Mention<int>(state, function);
        Mention<double>(state, function);
        Mention<bool>(state, function);
        Mention<LuaValue>(state, function);
    }

    private static void Mention<T>(LuaState state, LuaFunction function)
    {
        _ = state.Run<T>("");
        _ = function.Call<T>();
        _ = state.Globals.Get<T>(default);
        _ = default(LuaValue).As<T>();
    }
}
