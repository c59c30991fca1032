using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Perilune.Hosting;

/// <summary>
/// The integer types and the enums, which are all integers in Lua. A <c>ulong</c> keeps its bits, as Lua's unsigned numbers do.
/// </summary>
/// <remarks>Each reinterpretation is safe because it is guarded by the type's code, which gives its size.</remarks>
internal static class Integers<T>
{
    private static readonly TypeCode Code = Type.GetTypeCode(typeof(T));

    public static bool Applies => typeof(T).IsValueType && Code is >= TypeCode.SByte and <= TypeCode.UInt64;

    public static long Widen(T value) => Code switch
    {
        TypeCode.SByte => Unsafe.As<T, sbyte>(ref value),
        TypeCode.Byte => Unsafe.As<T, byte>(ref value),
        TypeCode.Int16 => Unsafe.As<T, short>(ref value),
        TypeCode.UInt16 => Unsafe.As<T, ushort>(ref value),
        TypeCode.Int32 => Unsafe.As<T, int>(ref value),
        TypeCode.UInt32 => Unsafe.As<T, uint>(ref value),
        _ => Unsafe.As<T, long>(ref value),
    };

    public static bool TryNarrow(long value, out T result)
    {
        result = Unsafe.SizeOf<T>() switch
        {
            1 => Unsafe.BitCast<byte, T>((byte)value),
            2 => Unsafe.BitCast<short, T>((short)value),
            4 => Unsafe.BitCast<int, T>((int)value),
            _ => Unsafe.BitCast<long, T>(value),
        };
        return Widen(result) == value;
    }
}

/// <summary>The nullable forms of <see cref="Integers{T}"/>.</summary>
/// <remarks>
/// Naming the type inside <typeparamref name="T"/> would take reflection that Native AOT lacks. But a nullable enum is laid out as the
/// nullable of its underlying type, which the type's code gives. That makes each reinterpretation safe.
/// </remarks>
internal static class Optional<T>
{
    private static readonly Type? Inner = Nullable.GetUnderlyingType(typeof(T));
    private static readonly TypeCode Code = Type.GetTypeCode(Inner);

    /// <summary>Whether <typeparamref name="T"/> is any nullable struct.</summary>
    public static bool IsNullable => typeof(T).IsValueType && Inner is not null;

    public static bool IsInteger => typeof(T).IsValueType && Code is >= TypeCode.SByte and <= TypeCode.UInt64;

    public static long? Widen(T value) => Code switch
    {
        TypeCode.SByte => Unsafe.As<T, sbyte?>(ref value),
        TypeCode.Byte => Unsafe.As<T, byte?>(ref value),
        TypeCode.Int16 => Unsafe.As<T, short?>(ref value),
        TypeCode.UInt16 => Unsafe.As<T, ushort?>(ref value),
        TypeCode.Int32 => Unsafe.As<T, int?>(ref value),
        TypeCode.UInt32 => Unsafe.As<T, uint?>(ref value),
        _ => Unsafe.As<T, long?>(ref value),
    };

    public static bool TryNarrow(long value, out T result)
    {
        result = Code switch
        {
            TypeCode.SByte or TypeCode.Byte => Of((byte)value),
            TypeCode.Int16 or TypeCode.UInt16 => Of((short)value),
            TypeCode.Int32 or TypeCode.UInt32 => Of((int)value),
            _ => Of(value),
        };
        return Widen(result) == value;
    }

    private static T Of<TBits>(TBits bits)
        where TBits : struct
    {
        Debug.Assert(Unsafe.SizeOf<TBits?>() == Unsafe.SizeOf<T>());
        TBits? present = bits;
        return Unsafe.As<TBits?, T>(ref present);
    }
}
