using System.Runtime.CompilerServices;

namespace Perilune.Values;

/// <summary>The references that mark a <see cref="Value"/> as a boolean, an integer or a float.</summary>
/// <remarks>
/// A tag is a one-character string literal. .NET interns and freezes literals, so a test for a number is one compare with
/// a constant and storing a number needs no write barrier. A string starts with an <c>int</c> length and its characters,
/// just where a <see cref="LuaObject"/> has its layout id and kind. So a tag reads as a header with layout id 1 and its
/// character as the kind, and the type of any value but nil is one load. Nothing else is ever read through a tag.
/// </remarks>
internal static class Tags
{
    public const string Boolean = "\u0002";
    public const string Integer = "\u0004";
    public const string Float = "\u0008";

    /// <summary>The lowest id of a shape or a function: above a tag's length.</summary>
    public const int FirstLayoutId = 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LuaObject HeaderOf(object reference) => Unsafe.As<LuaObject>(reference);
}
