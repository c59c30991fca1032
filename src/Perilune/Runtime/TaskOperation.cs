using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Perilune.Runtime;

/// <summary>A wait for a .NET task, and for a <see cref="ValueTask"/> through <see cref="ValueTask.AsTask"/>.</summary>
/// <example>
/// <code>
/// Task read = call.Collect(out TaskOperation? done) ? done.Task : stream.ReadAsync(buffer, scheduler.CancellationToken).AsTask();
/// return read.IsCompleted ? Finish(call, read) : call.Wait(new TaskOperation(read));
/// </code>
/// </example>
[SuppressMessage("Design", "CA1001", Justification = "A source with no timer and no wait handle holds nothing to free.")]
internal class TaskOperation : PendingOperation
{
    /// <summary>The pending tasks whose waits were given up. Each has one continuation, however many waits it had.</summary>
    private static ConditionalWeakTable<Task, object?>? _abandoned;

    /// <summary>Takes the continuation off the task, which may stay pending for much longer than the state lives.</summary>
    private readonly CancellationTokenSource _detachment = new();

    public TaskOperation(Task task)
    {
        Task = task;

        // Unlike an awaiter, this runs on the completing thread under any synchronization context, so completions keep their order.
        task.ContinueWith(OnCompleted, this, _detachment.Token, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
    }

    /// <summary>The task. It is complete on a replay, unless the wait has timed out.</summary>
    public Task Task { get; }

    /// <summary>Cancels a source whose callbacks are the host's code, and so may fail.</summary>
    public static void CancelQuietly(CancellationTokenSource? source)
    {
        try
        {
            source?.Cancel();
        }
        catch (Exception error) when (error is AggregateException or ObjectDisposedException)
        {
            // The operation is abandoned, so there is nobody to tell.
        }
    }

    /// <summary>The same for a thread that must not call the host. The token fires at once, and its callbacks run on the pool.</summary>
    public static void CancelElsewhere(CancellationTokenSource source) => Observe(source.CancelAsync());

    public override void Cancel()
    {
        _detachment.Cancel();
        if (LazyInitializer.EnsureInitialized(ref _abandoned, static () => new()).TryAdd(Task, null))
        {
            Observe(Task);
        }
    }

    /// <summary>An abandoned task that fails must not surface as an unobserved exception.</summary>
    private static void Observe(Task task)
    {
        using AsyncFlowControl flow = ExecutionContext.SuppressFlow();
        task.ContinueWith(
            static task => task.Exception, CancellationToken.None, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
    }

    private static void OnCompleted(Task task, object? operation)
    {
        // The wait may have been dropped with its state.
        _ = task.Exception;
        ((TaskOperation)operation!).Complete();
    }
}
