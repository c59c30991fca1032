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
