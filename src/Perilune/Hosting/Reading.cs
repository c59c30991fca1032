using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Hosting;

/// <summary>Converts Lua values to .NET types, with the coercions of Lua's own libraries.</summary>
/// <remarks>
/// For a value type, .NET keeps only the branch whose test of <c>T</c> is true, and drops the casts through <c>object</c>.
/// </remarks>
internal static class Reading
{
    /// <summary>Without an embedding, no reference can be made.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool TryRead<T>(Embedding? embedding, Value value, [MaybeNullWhen(false)] out T result)
    {
        if (typeof(T) == typeof(bool))
        {
            return Give(value.IsTruthy, out result);
        }

        if (typeof(T) == typeof(long) && value.IsInteger)
        {
            return Give(value.Integer, out result);
        }

        if (typeof(T) == typeof(int) && value.IsInteger && (int)value.Integer == value.Integer)
        {
            return Give((int)value.Integer, out result);
        }

        if (typeof(T) == typeof(double) && value.IsNumber)
        {
            return Give(value.Number, out result);
        }

        if (!typeof(T).IsValueType && value.Reference is HostObject<object> { Value: T wrapped })
        {
            result = wrapped;
            return true;
        }

        (bool isValid, result) = Convert<T>(embedding, value);
        return isValid;
    }

    [MethodImpl(AggressiveInlining)]
    public static T Read<T>(Embedding embedding, Value value) =>
        TryRead(embedding, value, out T? result) ? result! : throw Mismatch<T>(embedding, value);

    /// <summary>All the results for an array of values, and otherwise the first.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T ReadResults<T>(Embedding embedding, Value[] results, int count) =>
        typeof(T) == typeof(LuaValue[])
            ? (T)(object)LuaValue.From(embedding, results.AsSpan(0, count))
            : Read<T>(embedding, count > 0 ? results[0] : default);

    public static InvalidCastException Mismatch<T>(Embedding? embedding, Value value) =>
        new($"A Lua value cannot be converted to {(Nullable.GetUnderlyingType(typeof(T)) ?? typeof(T)).Name}: "
            + $"{Problem<T>(embedding, value, value.TypeName)}.");

    /// <summary>Why a value is not a <typeparamref name="T"/>, in the words of Lua's own errors.</summary>
    public static string Problem<T>(Embedding? embedding, Value value, string actual)
    {
        Type type = Nullable.GetUnderlyingType(typeof(T)) ?? typeof(T);
        bool isNumeric = Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.Double;
        if (isNumeric && Arithmetic.ToNumber(value) is { IsNil: false } number)
        {
            return Numbers.TryToInteger(number, out _) ? "number out of range" : "number has no integer representation";
        }

        string expected = isNumeric ? "number"
            : type == typeof(string) || type == typeof(byte[]) || type == typeof(ReadOnlyMemory<byte>) ? "string"
            : type == typeof(LuaTable) ? "table"
            : type == typeof(LuaFunction) ? "function"
            : embedding?.Types.NameOf(type) ?? type.Name;
        return $"{expected} expected, got {actual}";
    }

    [MethodImpl(AggressiveInlining)]
    private static bool Give<TActual, T>(TActual value, out T result)
    {
        result = (T)(object)value!;
        return true;
    }

    private static (bool IsValid, T? Result) Convert<T>(Embedding? embedding, Value value)
    {
        T? result = default;
        bool isValid =
            typeof(T) == typeof(LuaValue) ? Give(LuaValue.From(embedding!, value), out result)
            : typeof(T) == typeof(double) ? TryFloat(value, out double wide) && Give(wide, out result)
            : typeof(T) == typeof(float) ? TryFloat(value, out double narrow) && Give((float)narrow, out result)
            : Integers<T>.Applies ? Numbers.TryToInteger(Arithmetic.ToNumber(value), out long integer)
                && Integers<T>.TryNarrow(integer, out result)
            : Optional<T>.IsNullable && value.IsNil ? true
            : Optional<T>.IsInteger ? Numbers.TryToInteger(Arithmetic.ToNumber(value), out long present)
                && Optional<T>.TryNarrow(present, out result)
            : typeof(T) == typeof(double?) ? TryOptional<double, T>(embedding, value, out result)
            : typeof(T) == typeof(float?) ? TryOptional<float, T>(embedding, value, out result)
            : typeof(T) == typeof(bool?) ? TryOptional<bool, T>(embedding, value, out result)
            : typeof(T) == typeof(LuaValue?) ? TryOptional<LuaValue, T>(embedding, value, out result)
            : typeof(T) == typeof(ReadOnlyMemory<byte>?) ? TryOptional<ReadOnlyMemory<byte>, T>(embedding, value, out result)
            : value.Reference is HostObject host && host.TryGet(out result) ? true
            : typeof(T) == typeof(string) ? (value.IsString || value.IsNumber) && Give(value.ToString(), out result)
            : typeof(T) == typeof(byte[]) ? value.IsString && Give(value.String.Span.ToArray(), out result)
            : typeof(T) == typeof(ReadOnlyMemory<byte>) ? value.IsString && Give(value.String.Memory, out result)
            : typeof(T) == typeof(LuaTable) ? value.IsTable && TryReference(embedding, value, out result)
            : typeof(T) == typeof(LuaFunction) ? value.IsFunction && TryReference(embedding, value, out result)
            : typeof(T) == typeof(LuaReference) ? (value.Kind & (Kinds.Nil | Kinds.Scalar | Kinds.String)) == 0
                && TryReference(embedding, value, out result)
            : typeof(T) == typeof(object) && Give(Box(embedding, value), out result);
        return (isValid, result);
    }

    private static bool TryFloat(Value value, out double result)
    {
        Value number = Arithmetic.ToNumber(value);
        result = number.Number;
        return !number.IsNil;
    }

    private static bool TryOptional<TValue, T>(Embedding? embedding, Value value, out T? result)
        where TValue : struct
    {
        result = default;
        if (!TryRead(embedding, value, out TValue present))
        {
            return false;
        }

        // T is TValue?, whose cast through object .NET would not drop.
        TValue? optional = present;
        result = Unsafe.As<TValue?, T>(ref optional);
        return true;
    }

    private static bool TryReference<T>(Embedding? embedding, Value value, out T? result)
    {
        result = default;
        return embedding is not null && Give(embedding.Handles.For(value.As<LuaObject>()), out result);
    }

    private static object? Box(Embedding? embedding, Value value) => value.Kind switch
    {
        Kinds.Nil => null,
        Kinds.Boolean => value.IsTruthy,
        Kinds.Integer => value.Integer,
        Kinds.Float => value.Float,
        Kinds.String => value.ToString(),
        _ => embedding!.Handles.For(value.As<LuaObject>()),
    };
}
