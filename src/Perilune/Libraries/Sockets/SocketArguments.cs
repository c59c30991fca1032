using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>LuaSocket takes any number for a position or a size, and drops its fraction.</summary>
internal static class SocketArguments
{
    public static bool CheckTruncated(this ExternCall call, int argument, out long result)
    {
        if (Arithmetic.ToNumber(call[argument]) is { IsFloat: true, Float: var number } && !double.IsNaN(number))
        {
            result = (long)Math.Clamp(number, long.MinValue / 2, long.MaxValue / 2);
            return true;
        }

        return call.CheckInteger(argument, out result);
    }

    public static bool OptionalTruncated(this ExternCall call, int argument, long fallback, out long result)
    {
        result = fallback;
        return call[argument].IsNil || call.CheckTruncated(argument, out result);
    }
}
