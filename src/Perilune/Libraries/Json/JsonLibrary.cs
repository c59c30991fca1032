using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The module <c>json</c>, which <c>docs/json.md</c> describes.</summary>
internal static class JsonLibrary
{
    /// <summary>How deeply arrays and objects may nest, in both directions.</summary>
    public const int MaxDepth = 1000;

    public static Table Open(GlobalState state)
    {
        var nothing = new JsonNull();
        Table library = state.NewNamespace();
        library.Set(LuaString.Literal("encode"u8), new Extern(JsonEncoder.Call));
        library.Set(LuaString.Literal("decode"u8), new Extern(call => JsonDecoder.Call(call, nothing), nothing));
        library.Set(LuaString.Literal("null"u8), nothing);
        return library;
    }
}

/// <summary><c>json.null</c>. Each state has its own, since <c>debug.setmetatable</c> can change it.</summary>
internal sealed class JsonNull() : Userdata(null);
