using System.Runtime.CompilerServices;
using Perilune.Hosting;
using Perilune.Runtime;

namespace Perilune;

/// <summary>A .NET delegate that scripts can call. It belongs to no state, so one can serve many, on many threads.</summary>
/// <remarks>
/// <para>
/// Arguments and results are converted by their types, without boxing. A <see cref="CancellationToken"/> parameter takes no
/// argument, and is cancelled with the calling fiber. A <c>LuaValue[]</c> takes the remaining arguments, or gives several results.
/// </para>
/// <para>
/// If the delegate returns a task, the fiber waits for it. After an <c>await</c>, the delegate goes on inside the state, where it
/// may use tables and call Lua. An <see cref="IAsyncEnumerable{T}"/> result is for a <c>for</c> loop. An exception becomes a Lua error.
/// </para>
/// </remarks>
public sealed class HostFunction
{
    private HostFunction(Extern function) => Extern = function;

    internal Extern Extern { get; }

    /// <summary>Makes a function that reads its own arguments, for overloads, optional arguments and generated code.</summary>
    public static HostFunction FromCallback(HostCallback callback) => new(new Extern(HostCall.BodyOf(callback)));

    /// <summary>
    /// The same, for a callback that starts an asynchronous method which should go on inside the state after an <c>await</c>.
    /// </summary>
    public static HostFunction FromAsyncCallback(HostCallback callback) => new(new Extern(HostWait.Around(HostCall.BodyOf(callback))));

    /// <summary>Makes a function with no result.</summary>
    public static HostFunction Create(Action function) => new(Delegates.Bind(function));

    /// <summary>Makes a function that returns a value, or waits for a task that has none.</summary>
    public static HostFunction Create<TResult>(Func<TResult> function) =>
        new(Delegates.Bind<TResult, PlainResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    [OverloadResolutionPriority(1)]
    public static HostFunction Create<TResult>(Func<Task<TResult>> function) =>
        new(Delegates.Bind<Task<TResult>, TaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<TResult>(in Func<ValueTask<TResult>> function) =>
        new(Delegates.Bind<ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function whose result a <c>for</c> loop goes through.</summary>
    public static HostFunction Create<TResult>(Func<IAsyncEnumerable<TResult>> function) =>
        new(Delegates.Bind<IAsyncEnumerable<TResult>, SequenceResult<TResult>>(function));

    /// <summary>Makes a function with no result.</summary>
    public static HostFunction Create<T1>(Action<T1> function) => new(Delegates.Bind(function));

    /// <summary>Makes a function that returns a value, or waits for a task that has none.</summary>
    public static HostFunction Create<T1, TResult>(Func<T1, TResult> function) =>
        new(Delegates.Bind<T1, TResult, PlainResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    [OverloadResolutionPriority(1)]
    public static HostFunction Create<T1, TResult>(Func<T1, Task<TResult>> function) =>
        new(Delegates.Bind<T1, Task<TResult>, TaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, TResult>(in Func<T1, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function whose result a <c>for</c> loop goes through.</summary>
    public static HostFunction Create<T1, TResult>(Func<T1, IAsyncEnumerable<TResult>> function) =>
        new(Delegates.Bind<T1, IAsyncEnumerable<TResult>, SequenceResult<TResult>>(function));

    /// <summary>Makes a function with no result.</summary>
    public static HostFunction Create<T1, T2>(Action<T1, T2> function) => new(Delegates.Bind(function));

    /// <summary>Makes a function that returns a value, or waits for a task that has none.</summary>
    public static HostFunction Create<T1, T2, TResult>(Func<T1, T2, TResult> function) =>
        new(Delegates.Bind<T1, T2, TResult, PlainResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    [OverloadResolutionPriority(1)]
    public static HostFunction Create<T1, T2, TResult>(Func<T1, T2, Task<TResult>> function) =>
        new(Delegates.Bind<T1, T2, Task<TResult>, TaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, TResult>(in Func<T1, T2, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function whose result a <c>for</c> loop goes through.</summary>
    public static HostFunction Create<T1, T2, TResult>(Func<T1, T2, IAsyncEnumerable<TResult>> function) =>
        new(Delegates.Bind<T1, T2, IAsyncEnumerable<TResult>, SequenceResult<TResult>>(function));

    /// <summary>Makes a function with no result.</summary>
    public static HostFunction Create<T1, T2, T3>(Action<T1, T2, T3> function) =>
        new(Delegates.Bind(function));

    /// <summary>Makes a function that returns a value, or waits for a task that has none.</summary>
    public static HostFunction Create<T1, T2, T3, TResult>(Func<T1, T2, T3, TResult> function) =>
        new(Delegates.Bind<T1, T2, T3, TResult, PlainResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    [OverloadResolutionPriority(1)]
    public static HostFunction Create<T1, T2, T3, TResult>(Func<T1, T2, T3, Task<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, Task<TResult>, TaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, T3, TResult>(in Func<T1, T2, T3, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function whose result a <c>for</c> loop goes through.</summary>
    public static HostFunction Create<T1, T2, T3, TResult>(Func<T1, T2, T3, IAsyncEnumerable<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, IAsyncEnumerable<TResult>, SequenceResult<TResult>>(function));

    /// <summary>Makes a function with no result.</summary>
    public static HostFunction Create<T1, T2, T3, T4>(Action<T1, T2, T3, T4> function) =>
        new(Delegates.Bind(function));

    /// <summary>Makes a function that returns a value, or waits for a task that has none.</summary>
    public static HostFunction Create<T1, T2, T3, T4, TResult>(Func<T1, T2, T3, T4, TResult> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, TResult, PlainResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    [OverloadResolutionPriority(1)]
    public static HostFunction Create<T1, T2, T3, T4, TResult>(Func<T1, T2, T3, T4, Task<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, Task<TResult>, TaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, T3, T4, TResult>(in Func<T1, T2, T3, T4, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function whose result a <c>for</c> loop goes through.</summary>
    public static HostFunction Create<T1, T2, T3, T4, TResult>(Func<T1, T2, T3, T4, IAsyncEnumerable<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, IAsyncEnumerable<TResult>, SequenceResult<TResult>>(function));

    /// <summary>Makes a function with no result.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5>(Action<T1, T2, T3, T4, T5> function) =>
        new(Delegates.Bind(function));

    /// <summary>Makes a function that returns a value, or waits for a task that has none.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5, TResult>(Func<T1, T2, T3, T4, T5, TResult> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, TResult, PlainResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    [OverloadResolutionPriority(1)]
    public static HostFunction Create<T1, T2, T3, T4, T5, TResult>(Func<T1, T2, T3, T4, T5, Task<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, Task<TResult>, TaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5, TResult>(in Func<T1, T2, T3, T4, T5, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function whose result a <c>for</c> loop goes through.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5, TResult>(Func<T1, T2, T3, T4, T5, IAsyncEnumerable<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, IAsyncEnumerable<TResult>, SequenceResult<TResult>>(function));

    /// <summary>Makes a function with no result.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5, T6>(Action<T1, T2, T3, T4, T5, T6> function) =>
        new(Delegates.Bind(function));

    /// <summary>Makes a function that returns a value, or waits for a task that has none.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5, T6, TResult>(Func<T1, T2, T3, T4, T5, T6, TResult> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, T6, TResult, PlainResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    [OverloadResolutionPriority(1)]
    public static HostFunction Create<T1, T2, T3, T4, T5, T6, TResult>(Func<T1, T2, T3, T4, T5, T6, Task<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, T6, Task<TResult>, TaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5, T6, TResult>(in Func<T1, T2, T3, T4, T5, T6, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, T6, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function whose result a <c>for</c> loop goes through.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5, T6, TResult>(Func<T1, T2, T3, T4, T5, T6, IAsyncEnumerable<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, T6, IAsyncEnumerable<TResult>, SequenceResult<TResult>>(function));

    // C# 12 ignores priorities, so an async lambda would fit the overloads for Task and for ValueTask equally well. It prefers a
    // parameter without "in", which is why those above have it. These have none, and so are only for frameworks with a later C#.
#if NET9_0_OR_GREATER
    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<TResult>(Func<ValueTask<TResult>> function) =>
        new(Delegates.Bind<ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, TResult>(Func<T1, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, TResult>(Func<T1, T2, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, T3, TResult>(Func<T1, T2, T3, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, T3, T4, TResult>(Func<T1, T2, T3, T4, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5, TResult>(Func<T1, T2, T3, T4, T5, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, ValueTask<TResult>, ValueTaskResult<TResult>>(function));

    /// <summary>Makes a function that waits for a result.</summary>
    public static HostFunction Create<T1, T2, T3, T4, T5, T6, TResult>(Func<T1, T2, T3, T4, T5, T6, ValueTask<TResult>> function) =>
        new(Delegates.Bind<T1, T2, T3, T4, T5, T6, ValueTask<TResult>, ValueTaskResult<TResult>>(function));
#endif
}
