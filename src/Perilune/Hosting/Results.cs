using System.Runtime.CompilerServices;
using Perilune.Runtime;

namespace Perilune.Hosting;

/// <summary>What a host function does with the value that its delegate returned. As a struct type argument, it costs no call.</summary>
internal interface IResult<in T>
{
    /// <summary>Whether the function may wait.</summary>
    static abstract bool Awaits { get; }

    static abstract JitResult Deliver(ExternCall call, T value);
}

/// <summary>A value, or a task that has none.</summary>
internal readonly struct PlainResult<T> : IResult<T>
{
    public static bool Awaits => typeof(T) == typeof(Task) || typeof(T) == typeof(ValueTask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static JitResult Deliver(ExternCall call, T value) =>
        typeof(T) == typeof(Task) ? HostWait.Await(call, new ValueTask((Task)(object)value!))
        : typeof(T) == typeof(ValueTask) ? HostWait.Await(call, Unsafe.BitCast<T, ValueTask>(value))
        : Writing.Return(call, value);
}

internal readonly struct TaskResult<T> : IResult<Task<T>>
{
    public static bool Awaits => true;

    public static JitResult Deliver(ExternCall call, Task<T> value) => HostWait.Await(call, new ValueTask<T>(value));
}

internal readonly struct ValueTaskResult<T> : IResult<ValueTask<T>>
{
    public static bool Awaits => true;

    public static JitResult Deliver(ExternCall call, ValueTask<T> value) => HostWait.Await(call, value);
}

internal readonly struct SequenceResult<T> : IResult<IAsyncEnumerable<T>>
{
    public static bool Awaits => false;

    public static JitResult Deliver(ExternCall call, IAsyncEnumerable<T> value) => AsyncSequence.Return(call, value);
}
