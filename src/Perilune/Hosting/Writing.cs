using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>Converts .NET values to Lua values. As in <see cref="Reading"/>, no number is boxed.</summary>
internal static class Writing
{
    /// <summary>Returns a value from an extern. An array of Lua values is that many results.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static JitResult Return<T>(ExternCall call, T value)
    {
        if (typeof(T) == typeof(long))
        {
            call.Slot(0).SetInteger((long)(object)value!);
        }
        else if (typeof(T) == typeof(int))
        {
            call.Slot(0).SetInteger((int)(object)value!);
        }
        else if (typeof(T) == typeof(double))
        {
            call.Slot(0).SetFloat((double)(object)value!);
        }
        else if (typeof(T) == typeof(bool))
        {
            call.Slot(0).SetBoolean((bool)(object)value!);
        }
        else if (typeof(T) == typeof(LuaValue[]))
        {
            return ReturnAll(call, (LuaValue[]?)(object?)value);
        }
        else
        {
            return call.Return(Write(Embedding.Of(call.State), value));
        }

        return call.ReturnSlots(1);
    }

    public static JitResult ReturnAll(ExternCall call, ReadOnlySpan<LuaValue> values)
    {
        if (!call.Reserve(values.Length))
        {
            return call.Error("too many results");
        }

        var embedding = Embedding.Of(call.State);
        for (int i = 0; i < values.Length; i++)
        {
            values[i].CopyTo(embedding, ref call.Slot(i));
        }

        return call.ReturnSlots(values.Length);
    }

    /// <exception cref="ArgumentException">The value has no form in this state.</exception>
    public static Value Write<T>(Embedding embedding, T value) =>
        !typeof(T).IsValueType ? WriteObject(embedding, value)
        : typeof(T) == typeof(LuaValue) ? ((LuaValue)(object)value!).ToValue(embedding)
        : typeof(T) == typeof(bool) ? (Value)(bool)(object)value!
        : typeof(T) == typeof(double) ? (Value)(double)(object)value!
        : typeof(T) == typeof(float) ? (Value)(double)(float)(object)value!
        : Integers<T>.Applies ? (Value)Integers<T>.Widen(value)
        : Optional<T>.IsInteger ? Optional<T>.Widen(value) is { } integer ? (Value)integer : default(Value)
        : typeof(T) == typeof(double?) ? WriteOptional<double, T>(embedding, value)
        : typeof(T) == typeof(float?) ? WriteOptional<float, T>(embedding, value)
        : typeof(T) == typeof(bool?) ? WriteOptional<bool, T>(embedding, value)
        : typeof(T) == typeof(ReadOnlyMemory<byte>) ? (Value)LuaString.From(((ReadOnlyMemory<byte>)(object)value!).Span)
        : embedding.Types.TryCopy(value) is { } copy ? (Value)copy
        : WriteObject(embedding, value);

    /// <summary>Safe because <typeparamref name="T"/> is <c>TValue?</c>.</summary>
    private static Value WriteOptional<TValue, T>(Embedding embedding, T value)
        where TValue : struct => Unsafe.As<T, TValue?>(ref value) is { } present ? Write(embedding, present) : default;

    private static Value WriteObject(Embedding embedding, object? value) => value switch
    {
        null => default,
        string text => (Value)LuaString.From(text),
        LuaReference reference => ((LuaValue)reference).ToValue(embedding),
        HostFunction function => (Value)function.Extern,
        byte[] bytes => (Value)LuaString.From(bytes),
        not (ValueType or IConvertible) => (Value)embedding.Types.Wrap(value),
        LuaValue boxed => boxed.ToValue(embedding),
        bool boolean => (Value)boolean,
        double number => (Value)number,
        float number => (Value)(double)number,
        ReadOnlyMemory<byte> bytes => (Value)LuaString.From(bytes.Span),
        IConvertible integer when integer.GetTypeCode() == TypeCode.UInt64 => (Value)(long)integer.ToUInt64(null),
        IConvertible integer when integer.GetTypeCode() is >= TypeCode.SByte and <= TypeCode.Int64 => (Value)integer.ToInt64(null),
        _ => (Value)embedding.Types.Wrap(value),
    };
}
