using System.Globalization;

namespace Perilune.Values;

/// <summary>Numbers as Lua writes them.</summary>
internal static class NumberText
{
    public static LuaString Format(Value number) =>
        LuaString.From(number.IsInteger ? number.Integer.ToString(CultureInfo.InvariantCulture) : number.Float.ToString("G14", CultureInfo.InvariantCulture));
}
