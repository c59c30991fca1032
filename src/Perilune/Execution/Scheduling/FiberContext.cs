namespace Perilune.Execution;

/// <summary>Brings an asynchronous host function back into its state after an <c>await</c>, where it may use tables and call Lua.</summary>
/// <remarks>
/// Once its fiber has ended, the state may never run again, so what is left of the function goes to the thread pool. The context
/// then lets go of the state, since a task that never completes keeps the context.
/// </remarks>
internal sealed class FiberContext(Mailbox mailbox, Homes homes, object? home) : SynchronizationContext
{
    private volatile Mailbox? _mailbox = mailbox;
    private Homes? _homes = homes;

    /// <summary>That of its fiber.</summary>
    public object? Home => home;

    /// <summary>Its fiber has ended.</summary>
    public void Release() => (_mailbox, _homes) = (null, null);

    public override void Post(SendOrPostCallback d, object? state)
    {
        var continuation = new Continuation(this, d, state);

        // The fiber may end during the post, after the last delivery.
        if (_mailbox?.Post(static (continuation, _) => ((Continuation)continuation).Deliver(), continuation, null) != true
            || _mailbox is null)
        {
            continuation.Abandon();
        }
    }

    public override SynchronizationContext CreateCopy() => this;

    /// <summary>Makes a context the current one until it is disposed.</summary>
    public readonly struct Scope : IDisposable
    {
        private readonly SynchronizationContext? _outer = Current;

        public Scope(SynchronizationContext? context) => SetSynchronizationContext(context);

        public void Dispose() => SetSynchronizationContext(_outer);
    }

    /// <summary>Runs once, wherever it is first asked to.</summary>
    private sealed class Continuation(FiberContext context, SendOrPostCallback callback, object? state) : IErrand, IThreadPoolWorkItem
    {
        private int _isTaken;

        public bool IsOrphaned => context._mailbox is null;

        public void Deliver()
        {
            if (context._homes?.TryRefer(context.Home, this) != true)
            {
                Execute();
            }
        }

        public void Abandon() => ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);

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
