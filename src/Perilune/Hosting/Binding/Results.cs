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

/// <summary>A host function's wait for its task.</summary>
internal class HostWait(Task task) : TaskOperation(task)
{
    public static JitResult Await(ExternCall call, ValueTask task)
    {
        if (!task.IsCompleted)
        {
            return call.Wait(new HostWait(task.AsTask()));
        }

        task.GetAwaiter().GetResult();
        return call.Return();
    }

    public static JitResult Await<T>(ExternCall call, ValueTask<T> task) =>
        task.IsCompleted ? Writing.Return(call, task.Result) : call.Wait(new ForResult<T>(task.AsTask()));

    /// <summary>Gives a body that may wait its replay, and the context that brings its continuations back into the state.</summary>
    public static ExternBody Around(ExternBody body) => call =>
    {
        if (call.Collect(out HostWait? wait))
        {
            return wait.Conclude(call);
        }

        using FiberContext.Scope scope = FiberContext.Install(Embedding.Of(call.State));
        return body(call);
    };

    /// <summary>Returns or raises the outcome of the task, which is complete.</summary>
    public JitResult Conclude(ExternCall call)
    {
        try
        {
            return Deliver(call);
        }
        catch (Exception exception)
        {
            return HostErrors.Raise(call.Context, exception);
        }
    }

    protected virtual JitResult Deliver(ExternCall call) => Await(call, new ValueTask(Task));

    private sealed class ForResult<T>(Task<T> task) : HostWait(task)
    {
        protected override JitResult Deliver(ExternCall call) => Writing.Return(call, ((Task<T>)Task).GetAwaiter().GetResult());
    }
}
