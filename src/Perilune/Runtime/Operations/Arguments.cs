using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Runtime;

/// <summary>
/// Checks of an extern's arguments, with Lua's coercions. One that says false has raised the error: return
/// <see cref="JitResult.Panic"/>.
/// </summary>
internal static class Arguments
{
    /// <summary>Raises "T expected, got U".</summary>
    public static JitResult TypeError(this ExternCall call, int argument, string expected)
    {
        string given = argument > call.Count ? "no value"
            : call[argument].Reference is LightUserdata ? "light userdata"
            : call.State.TypeNameOf(call[argument]);
        return call.ArgumentError(argument, $"{expected} expected, got {given}");
    }

    [MethodImpl(AggressiveInlining)]
    public static bool CheckAny(this ExternCall call, int argument) => argument <= call.Count || Refuse(call, argument, null);

    [MethodImpl(AggressiveInlining)]
    public static bool CheckInteger(this ExternCall call, int argument, out long result)
    {
        Value value = call[argument];
        result = value.Integer;
        if (value.IsInteger)
        {
            return true;
        }

        long? converted = ConvertToInteger(call, argument);
        result = converted.GetValueOrDefault();
        return converted.HasValue;
    }

    [MethodImpl(AggressiveInlining)]
    public static bool OptionalInteger(this ExternCall call, int argument, long fallback, out long result)
    {
        result = fallback;
        return call[argument].IsNil || call.CheckInteger(argument, out result);
    }

    /// <summary>An integer or a float, whichever the argument is or spells.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool CheckNumber(this ExternCall call, int argument, out Value result)
    {
        result = Arithmetic.ToNumber(call[argument]);
        return !result.IsNil || Refuse(call, argument, "number");
    }

    [MethodImpl(AggressiveInlining)]
    public static bool CheckFloat(this ExternCall call, int argument, out double result)
    {
        bool valid = call.CheckNumber(argument, out Value number);
        result = number.Number;
        return valid;
    }

    /// <summary>A string; a number is converted, in its slot too.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool CheckString(this ExternCall call, int argument, [NotNullWhen(true)] out LuaString? result)
    {
        Value value = call[argument];
        result = value.IsString ? value.String : ConvertToString(call, argument);
        return result is not null;
    }

    /// <summary>A string, or null for nil.</summary>
    public static bool OptionalString(this ExternCall call, int argument, out LuaString? result)
    {
        result = null;
        return call[argument].IsNil || call.CheckString(argument, out result);
    }

    [MethodImpl(AggressiveInlining)]
    public static bool CheckTable(this ExternCall call, int argument, [NotNullWhen(true)] out Table? result)
    {
        Value value = call[argument];
        result = value.IsTable ? value.Table : null;
        return result is not null || Refuse(call, argument, "table");
    }

    /// <summary>An object of a class, whose name in the error is <paramref name="expected"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool Check<T>(this ExternCall call, int argument, string expected, [NotNullWhen(true)] out T? result)
        where T : LuaObject => call[argument].Is(out result) || Refuse(call, argument, expected);

    /// <summary>The index of the option that the argument names, or that <paramref name="fallback"/> does if it is nil.</summary>
    public static bool CheckOption(this ExternCall call, int argument, string? fallback, ReadOnlySpan<string> options, out int index)
    {
        index = -1;
        LuaString? given = null;
        if ((fallback is null || !call[argument].IsNil) && !call.CheckString(argument, out given))
        {
            return false;
        }

        string name = given?.ToString() ?? fallback!;
        index = options.IndexOf(name);
        if (index < 0)
        {
            call.ArgumentError(argument, $"invalid option '{name}'");
        }

        return index >= 0;
    }

    [MethodImpl(NoInlining)]
    private static bool Refuse(ExternCall call, int argument, string? expected)
    {
        if (expected is null)
        {
            call.ArgumentError(argument, "value expected");
        }
        else
        {
            call.TypeError(argument, expected);
        }

        return false;
    }

    private static long? ConvertToInteger(ExternCall call, int argument)
    {
        if (!call.CheckNumber(argument, out Value number))
        {
            return null;
        }

        if (Numbers.TryToInteger(number, out long result))
        {
            return result;
        }

        call.ArgumentError(argument, "number has no integer representation");
        return null;
    }

    private static LuaString? ConvertToString(ExternCall call, int argument)
    {
        if (!call[argument].IsNumber)
        {
            Refuse(call, argument, "string");
            return null;
        }

        LuaString text = NumberText.Format(call[argument]);
        call.Slot(argument) = text;
        return text;
    }
}
