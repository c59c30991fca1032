using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Runtime;

namespace Perilune;

/// <summary>The body of a <see cref="HostFunction"/> that reads its own arguments. It returns what a method of the call gives it.</summary>
public delegate HostResult HostCallback(HostCall call);

/// <summary>How a <see cref="HostCallback"/> ends. <c>default</c> means that it has no results.</summary>
public readonly ref struct HostResult
{
    internal HostResult(JitResult outcome) => (Outcome, IsSet) = (outcome, true);

    internal JitResult Outcome { get; }

    internal bool IsSet { get; }
}

/// <summary>
/// One call of a <see cref="HostCallback"/>. Arguments count from 0, a method's object being the first, and missing ones are nil.
/// </summary>
/// <remarks>
/// Results take the arguments' place, so a <c>Return</c> or <c>Await</c> method must be the last thing that a callback calls.
/// </remarks>
public readonly ref struct HostCall
{
    private readonly ExternCall _call;

    private HostCall(ExternCall call) => _call = call;

    /// <summary>The state that is calling.</summary>
    public LuaState State => Embedding.Of(_call.State).State;

    /// <summary>How many arguments there are.</summary>
    public int Count => _call.Count;

    /// <summary>Cancelled with the calling fiber.</summary>
    public CancellationToken CancellationToken => _call.Machine.Scheduler.CancellationToken;

    /// <summary>What an argument is.</summary>
    public LuaValueKind KindOf(int index) => LuaValue.KindOf(_call[Argument(index)]);

    /// <summary>Converts an argument. If it cannot be, the call ends with Lua's usual error for a bad argument.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Get<T>(int index) => TryGet(index, out T? result) ? result! : throw Refusal<T>(_call, index);

    /// <summary>Converts an argument, if it can be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryGet<T>(int index, [MaybeNullWhen(false)] out T result) =>
        Reading.TryRead(typeof(T).IsPrimitive ? null : Embedding.Of(_call.State), _call[Argument(index)], out result);

    /// <summary>The struct inside a host object, so that it can be changed in place.</summary>
    public ref T GetReference<T>(int index)
        where T : struct => ref (_call[Argument(index)].Reference as HostObject<T> ?? throw Refusal<T>(_call, index)).Value;

    /// <summary>Ends the call with no results.</summary>
    public HostResult Return() => new(_call.Return());

    /// <summary>Ends the call with one result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HostResult Return<T>(T value) => new(Writing.Return(_call, value));

    /// <summary>Ends the call with any number of results.</summary>
    public HostResult ReturnAll(params ReadOnlySpan<LuaValue> values) => new(Writing.ReturnAll(_call, values));

    /// <summary>For C# 12, which cannot pass separate arguments as a span.</summary>
    [OverloadResolutionPriority(-1)]
    public HostResult ReturnAll(params LuaValue[] values) => ReturnAll(new ReadOnlySpan<LuaValue>(values));

    /// <summary>Ends the call with what a <c>for</c> loop needs to go through a sequence.</summary>
    public HostResult ReturnSequence<T>(IAsyncEnumerable<T> items) => new(AsyncSequence.Return(_call, items));

    /// <summary>Has the fiber wait for a task. The callback is not called again.</summary>
    public HostResult Await(Task task) => Await(new ValueTask(task));

    /// <inheritdoc cref="Await(Task)"/>
    public HostResult Await(ValueTask task) => new(HostWait.Await(_call, task));

    /// <summary>Has the fiber wait for a task, whose result is the call's. The callback is not called again.</summary>
    public HostResult Await<T>(Task<T> task) => Await(new ValueTask<T>(task));

    /// <inheritdoc cref="Await{T}(Task{T})"/>
    public HostResult Await<T>(ValueTask<T> task) => new(HostWait.Await(_call, task));

    internal static ExternBody BodyOf(HostCallback callback)
    {
        ArgumentNullException.ThrowIfNull(callback);
        return call =>
        {
            if (call.Collect(out HostWait? wait))
            {
                return wait.Conclude(call);
            }

            try
            {
                HostResult result = callback(new HostCall(call));
                if (call.Leave == result.Outcome)
                {
                    return result.IsSet ? result.Outcome : call.Return();
                }

                throw new InvalidOperationException("A host callback must return the result of the last method that it calls.");
            }
            catch (Exception exception)
            {
                // It may have begun a wait before it went wrong.
                (call.Context.Suspension, call.Context.Fiber.Pending) = (default, null);
                return HostErrors.Raise(call.Context, exception);
            }
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Argument(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)int.MaxValue, nameof(index));
        return index + 1;
    }

    private static BadArgumentException Refusal<T>(ExternCall call, int index) => new(Delegates.Refusal<T>(call, index + 1));

    private sealed class BadArgumentException(Fault fault) : ArgumentException(fault.Text), IFaultSource
    {
        public Fault? ToFault(GlobalState state) => fault;
    }
}
