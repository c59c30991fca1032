using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>The keys of a metatable whose presence caches and compiled code keep track of.</summary>
[Flags]
internal enum SpecialKeys : byte
{
    None = 0,
    Index = 1,
    NewIndex = 2,
    Equal = 4,
    Length = 8,
    Finalizer = 16,
    Mode = 32,
}

/// <summary>The keys that Lua looks up in metatables.</summary>
internal static class MetaNames
{
    public static readonly LuaString Index = LuaString.Literal("__index"u8);
    public static readonly LuaString NewIndex = LuaString.Literal("__newindex"u8);
    public static readonly LuaString Equal = LuaString.Literal("__eq"u8);
    public static readonly LuaString Less = LuaString.Literal("__lt"u8);
    public static readonly LuaString LessEqual = LuaString.Literal("__le"u8);
    public static readonly LuaString Length = LuaString.Literal("__len"u8);
    public static readonly LuaString Concat = LuaString.Literal("__concat"u8);
    public static readonly LuaString Call = LuaString.Literal("__call"u8);
    public static readonly LuaString Close = LuaString.Literal("__close"u8);
    public static readonly LuaString Finalizer = LuaString.Literal("__gc"u8);
    public static readonly LuaString Mode = LuaString.Literal("__mode"u8);
    public static readonly LuaString Name = LuaString.Literal("__name"u8);
    public static readonly LuaString ToText = LuaString.Literal("__tostring"u8);
    public static readonly LuaString Metatable = LuaString.Literal("__metatable"u8);
    public static readonly LuaString Pairs = LuaString.Literal("__pairs"u8);

    private static readonly LuaString[] Operators =
    [
        LuaString.Literal("__add"u8), LuaString.Literal("__sub"u8), LuaString.Literal("__mul"u8), LuaString.Literal("__mod"u8),
        LuaString.Literal("__pow"u8), LuaString.Literal("__div"u8), LuaString.Literal("__idiv"u8), LuaString.Literal("__band"u8),
        LuaString.Literal("__bor"u8), LuaString.Literal("__bxor"u8), LuaString.Literal("__shl"u8), LuaString.Literal("__shr"u8),
        LuaString.Literal("__unm"u8), LuaString.Literal("__bnot"u8),
    ];

    public static LuaString Of(Operator op) => Operators[(int)op];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SpecialKeys Classify(LuaString key) => Unsafe.As<StringHead, byte>(ref key.Head) == '_' ? Compare(key) : SpecialKeys.None;

    private static SpecialKeys Compare(LuaString key) =>
        key.Equals(Index) ? SpecialKeys.Index
        : key.Equals(NewIndex) ? SpecialKeys.NewIndex
        : key.Equals(Equal) ? SpecialKeys.Equal
        : key.Equals(Length) ? SpecialKeys.Length
        : key.Equals(Finalizer) ? SpecialKeys.Finalizer
        : key.Equals(Mode) ? SpecialKeys.Mode
        : SpecialKeys.None;
}
