namespace Perilune.Runtime;

/// <summary>A wait for a .NET task, and for a <see cref="ValueTask"/> through <see cref="ValueTask.AsTask"/>.</summary>
/// <example>
/// <code>
/// Task read = call.Collect(out TaskOperation? done) ? done.Task : stream.ReadAsync(buffer, scheduler.CancellationToken).AsTask();
/// return read.IsCompleted ? Finish(call, read) : call.Wait(new TaskOperation(read));
/// </code>
/// </example>
internal class TaskOperation : PendingOperation
{
    private readonly CancellationTokenSource? _cancellation;

    /// <param name="task">What to wait for.</param>
    /// <param name="cancellation">Cancelled when the wait times out or its fiber is cancelled.</param>
    public TaskOperation(Task task, CancellationTokenSource? cancellation = null)
    {
        Task = task;
        _cancellation = cancellation;

        // Unlike an awaiter, this runs on the completing thread under any synchronization context, so completions keep their order.
        task.ContinueWith(OnCompleted, this, CancellationToken.None, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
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

    public override void Cancel() => CancelQuietly(_cancellation);

    private static void OnCompleted(Task task, object? operation)
    {
        // An abandoned task that fails must not surface as an unobserved exception.
        _ = task.Exception;
        ((TaskOperation)operation!).Complete();
    }
}
