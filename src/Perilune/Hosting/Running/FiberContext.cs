using Perilune.Execution;

namespace Perilune.Hosting;

/// <summary>Brings an asynchronous host function back into its state after an <c>await</c>, where it may use tables and call Lua.</summary>
/// <remarks>Once its fiber has ended, the state may never run again, so what is left of the function goes to the thread pool.</remarks>
internal sealed class FiberContext(Scheduler scheduler, ScheduledFiber fiber) : SynchronizationContext
{
    private ScheduledFiber Fiber => fiber;

    private bool HasEnded => fiber.Progress == Progress.Ended;

    /// <summary>
    /// Installs the running fiber's context until the result is disposed. A synchronous call gets none, as it cannot wait.
    /// </summary>
    /// <param name="latest">The state's latest context, kept so that a function whose task is complete at once allocates nothing.</param>
    public static Scope Install(Scheduler scheduler, ref FiberContext? latest) =>
        new(!scheduler.CanWait ? Current
            : latest is not null && latest.Fiber == scheduler.Current ? latest
            : latest = new FiberContext(scheduler, scheduler.Current!));

    public override void Post(SendOrPostCallback d, object? state)
    {
        var continuation = new Continuation(this, d, state);

        // The fiber may end during the post, after the last delivery.
        if (HasEnded || !scheduler.Mailbox.Post(static (continuation, _) => ((Continuation)continuation).Execute(), continuation, null)
            || HasEnded)
        {
            ThreadPool.UnsafeQueueUserWorkItem(continuation, preferLocal: false);
        }
    }

    public override SynchronizationContext CreateCopy() => this;

    public readonly struct Scope : IDisposable
    {
        private readonly SynchronizationContext? _outer = Current;

        public Scope(SynchronizationContext? context) => SetSynchronizationContext(context);

        public void Dispose() => SetSynchronizationContext(_outer);
    }

    /// <summary>Runs once, wherever it is first asked to.</summary>
    private sealed class Continuation(FiberContext context, SendOrPostCallback callback, object? state) : IThreadPoolWorkItem
    {
        private int _isTaken;

        public void Execute()
        {
            if (Interlocked.Exchange(ref _isTaken, 1) == 0)
            {
                using var scope = new Scope(context);
                callback(state);
            }
        }
    }
}
