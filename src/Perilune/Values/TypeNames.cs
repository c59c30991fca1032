using System.Numerics;
using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>The strings that <c>type</c> returns.</summary>
internal static class TypeNames
{
    /// <summary>What <c>math.type</c> calls the two kinds of number.</summary>
    public static readonly LuaString Integer = LuaString.Literal("integer"u8);
    public static readonly LuaString Float = LuaString.Literal("float"u8);

    private static readonly LuaString Number = LuaString.Literal("number"u8);
    private static readonly LuaString Function = LuaString.Literal("function"u8);
    private static readonly LuaString Userdata = LuaString.Literal("userdata"u8);

    private static readonly LuaString[] ByKind =
    [
        LuaString.Literal("nil"u8), LuaString.Literal("boolean"u8), Number, Number, LuaString.Literal("string"u8),
            LuaString.Literal("table"u8),
        Function, Function, Userdata, LuaString.Literal("thread"u8), Userdata,
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LuaString Of(Kinds kind) => ByKind[BitOperations.TrailingZeroCount((uint)kind)];

    /// <summary>The kinds that have a name.</summary>
    public static Kinds Named(LuaString name)
    {
        Kinds kinds = Kinds.None;
        for (int bit = 0; bit < ByKind.Length; bit++)
        {
            kinds |= ByKind[bit].Equals(name) ? (Kinds)(1 << bit) : Kinds.None;
        }

        return kinds;
    }
}
