using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace System;

/// <summary>Members that types of the framework gained after .NET 8.</summary>
internal static class MissingMembers
{
    extension(Unsafe)
    {
        /// <summary>In .NET 8 the framework's takes only types that are known to be structs.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TTo BitCast<TFrom, TTo>(TFrom source)
        {
            Debug.Assert(Unsafe.SizeOf<TFrom>() == Unsafe.SizeOf<TTo>());
            return Unsafe.As<TFrom, TTo>(ref source);
        }
    }

    extension(double)
    {
        /// <summary>In .NET 8 a cast is the processor's own conversion, and does not saturate on x64.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static TInteger ConvertToIntegerNative<TInteger>(double value)
            where TInteger : struct => Unsafe.BitCast<long, TInteger>((long)value);
    }

    extension(Environment)
    {
        public static ProcessorUsage CpuUsage => ProcessorUsage.Measure();
    }

    extension(Label label)
    {
        public int Id => label.GetHashCode();
    }

    extension<T>(Queue<T> queue)
    {
        public int Capacity => queue.EnsureCapacity(0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool StartsWith(this ReadOnlySpan<byte> span, byte value) => !span.IsEmpty && span[0] == value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool EndsWith(this ReadOnlySpan<byte> span, byte value) => !span.IsEmpty && span[^1] == value;

    /// <summary>Without this, C# 14 would choose the method of spans, which reverses in place.</summary>
    public static IEnumerable<T> Reverse<T>(this T[] items) => Enumerable.Reverse(items);

    public static IEnumerable<(int Index, T Item)> Index<T>(this IEnumerable<T> items) => items.Select((item, index) => (index, item));

    public static bool Remove<TKey, [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)] TValue>(
        this ConditionalWeakTable<TKey, TValue> table, TKey key, [NotNullWhen(true)] out TValue? value)
        where TKey : class
        where TValue : class => table.TryGetValue(key, out value) && table.Remove(key);
}
