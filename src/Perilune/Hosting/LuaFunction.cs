using System.Runtime.CompilerServices;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune;

/// <summary>A function of one state.</summary>
/// <remarks>
/// A synchronous call never blocks: if the function tries to wait, that is a Lua error. An asynchronous call runs on the
/// caller's thread until the function first waits, and holds no thread while it does. With a time limit, one that computes for long
/// also gives up a thread of the pool that other work is waiting for.
/// </remarks>
public sealed class LuaFunction : LuaReference
{
    internal LuaFunction(Embedding embedding, Function function)
        : base(embedding, function)
    {
    }

    /// <summary>Calls the function, and gives all its results.</summary>
    /// <exception cref="LuaException">The function failed.</exception>
    public LuaValue[] Call(params ReadOnlySpan<LuaValue> arguments) => Call<LuaValue[]>(arguments);

    /// <summary>Calls the function, and converts its first result. With numbers and booleans, this allocates nothing.</summary>
    /// <exception cref="LuaException">The function failed.</exception>
    /// <exception cref="InvalidCastException">The result is not a <typeparamref name="TResult"/>.</exception>
    public TResult Call<TResult>(params ReadOnlySpan<LuaValue> arguments)
    {
        Embedding embedding = Embedding;
        using Gate.Pass pass = embedding.Gate.Enter();
        SynchronousCalls calls = embedding.Machine.SynchronousCalls;
        if (calls.IsTooDeep)
        {
            throw new LuaException("stack overflow (the host and Lua call each other too deeply)");
        }

        Fiber fiber = calls.Prepare(Target, arguments.Length);
        Pass(arguments, fiber);
        return calls.Run(fiber, arguments.Length)
            ? Reading.ReadResults<TResult>(embedding, fiber.Stack, embedding.Machine.Context.ResultCount)
            : throw ErrorReports.Of(embedding, fiber, calls.FailedFrames!);
    }

    /// <summary>Calls the function in a fiber of its own, and gives all its results.</summary>
    public Task<LuaValue[]> CallAsync(params ReadOnlySpan<LuaValue> arguments) => CallAsync<LuaValue[]>(arguments, CancellationToken.None);

    /// <summary>Calls the function in a fiber of its own, and converts its first result.</summary>
    public Task<TResult> CallAsync<TResult>(params ReadOnlySpan<LuaValue> arguments) =>
        CallAsync<TResult>(arguments, CancellationToken.None);

    /// <summary>Calls the function in a fiber of its own, and gives all its results.</summary>
    /// <param name="arguments">The arguments.</param>
    /// <param name="cancellationToken">Cancels the fiber and all that it has spawned, whether they wait or compute.</param>
    public Task<LuaValue[]> CallAsync(ReadOnlySpan<LuaValue> arguments, CancellationToken cancellationToken) =>
        CallAsync<LuaValue[]>(arguments, cancellationToken);

    /// <summary>Calls the function in a fiber of its own, and converts its first result.</summary>
    /// <param name="arguments">The arguments.</param>
    /// <param name="cancellationToken">Cancels the fiber and all that it has spawned, whether they wait or compute.</param>
    public Task<TResult> CallAsync<TResult>(ReadOnlySpan<LuaValue> arguments, CancellationToken cancellationToken)
    {
        using Gate.Pass pass = Embedding.Gate.Enter();
        return AsyncCall<TResult>.Start(Embedding, NewFiber(arguments), arguments.Length, isNested: !pass.IsOutermost, cancellationToken);
    }

    /// <summary>Queues a call as a fiber, for <see cref="LuaState.RunSlice"/> or <see cref="LuaState.RunFibersAsync"/> to run.</summary>
    public LuaFiber Spawn(params ReadOnlySpan<LuaValue> arguments)
    {
        using Gate.Pass pass = Embedding.Gate.Enter();
        return new LuaFiber(Embedding, NewFiber(arguments), arguments.Length);
    }

    /// <summary>For C# 12, which cannot pass separate arguments as a span.</summary>
    [OverloadResolutionPriority(-1)]
    public LuaValue[] Call(params LuaValue[] arguments) => Call(new ReadOnlySpan<LuaValue>(arguments));

    /// <summary>For C# 12, which cannot pass separate arguments as a span.</summary>
    [OverloadResolutionPriority(-1)]
    public TResult Call<TResult>(params LuaValue[] arguments) => Call<TResult>(new ReadOnlySpan<LuaValue>(arguments));

    /// <summary>For C# 12, which cannot pass separate arguments as a span.</summary>
    [OverloadResolutionPriority(-1)]
    public Task<LuaValue[]> CallAsync(params LuaValue[] arguments) => CallAsync(new ReadOnlySpan<LuaValue>(arguments));

    /// <summary>For C# 12, which cannot pass separate arguments as a span.</summary>
    [OverloadResolutionPriority(-1)]
    public Task<TResult> CallAsync<TResult>(params LuaValue[] arguments) => CallAsync<TResult>(new ReadOnlySpan<LuaValue>(arguments));

    /// <summary>For C# 12, which cannot pass separate arguments as a span.</summary>
    [OverloadResolutionPriority(-1)]
    public LuaFiber Spawn(params LuaValue[] arguments) => Spawn(new ReadOnlySpan<LuaValue>(arguments));

    private Fiber NewFiber(ReadOnlySpan<LuaValue> arguments)
    {
        Fiber fiber = VirtualMachine.NewFiber(Target, arguments.Length);
        Pass(arguments, fiber);
        return fiber;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Pass(ReadOnlySpan<LuaValue> arguments, Fiber fiber)
    {
        Value[] stack = fiber.Stack;
        for (int i = 0; i < arguments.Length; i++)
        {
            arguments[i].CopyTo(Embedding, ref stack[i + 1]);
        }
    }
}
