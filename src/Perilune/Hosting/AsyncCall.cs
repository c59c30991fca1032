using Perilune.Execution;
using Perilune.Runtime;

namespace Perilune.Hosting;

/// <summary>A call that the host awaits.</summary>
internal sealed class AsyncCall<TResult>(Embedding embedding, Fiber root, CancellationToken cancellationToken) : FiberScope, IOutstanding
{
    // What follows the host's await must not run inside the scheduler.
    private readonly TaskCompletionSource<TResult> _completion = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private LinkedListNode<IOutstanding> _node = null!;
    private CancellationTokenRegistration _registration;
    private Action? _conclude;

    public object Home { get; } = embedding.Machine.Scheduler.HomeOfCaller ?? Homes.Pool;

    public override bool IsAwaited => _node.List is not null;

    public long Deadline { get; } = embedding.Pump.NextDeadline;

    /// <summary>Starts the call. One that a host function makes has its first turn after that of the function's fiber.</summary>
    public static Task<TResult> Start(Embedding embedding, Fiber root, int arguments, bool isNested, CancellationToken cancellationToken) =>
        cancellationToken.IsCancellationRequested
            ? Task.FromCanceled<TResult>(cancellationToken)
            : new AsyncCall<TResult>(embedding, root, cancellationToken).Start(arguments, isNested);

    public override void OnEnded(ScheduledFiber fiber)
    {
        if (fiber.Root == root)
        {
            fiber.IsObserved = true;
            _conclude = Outcome(fiber);
        }

        // A cancelled call is over when the close handlers of all its fibers have run.
        if (_conclude is not null && _node.List is not null && (!IsCancelled || Members == 0))
        {
            // The host may look at what the script wrote as soon as its task is complete.
            embedding.FlushOutput();
            Withdraw();
            _conclude();
        }
    }

    public void Fail(Exception exception)
    {
        Withdraw();
        _completion.TrySetException(exception);
    }

    private Task<TResult> Start(int arguments, bool isNested)
    {
        Scheduler scheduler = embedding.Machine.Scheduler;
        _node = embedding.Pump.Add(this);
        _registration = cancellationToken.UnsafeRegister(static call => ((AsyncCall<TResult>)call!).Cancel(), this);
        try
        {
            if (isNested || embedding.Pump.IsOff)
            {
                scheduler.Spawn(root, arguments, this, Home);
            }
            else
            {
                embedding.Gate.BeginPumping();
                embedding.Pump.Start(root, arguments, this, Home);
            }
        }
        catch (Exception exception)
        {
            Fail(exception);
        }

        return _completion.Task;
    }

    private void Cancel() => embedding.Machine.Scheduler.CancelScope(this);

    private Action Outcome(ScheduledFiber fiber)
    {
        Exception failure;
        try
        {
            if (fiber.WasCancelled)
            {
                return () => _completion.TrySetCanceled(cancellationToken);
            }

            if (!fiber.HasFailed)
            {
                TResult result = Reading.ReadResults<TResult>(embedding, fiber.Results, fiber.Results.Length);
                return () => _completion.TrySetResult(result);
            }

            failure = ErrorReports.Of(embedding, root, fiber.FailedFrames!);
        }
        catch (InvalidCastException mismatch)
        {
            failure = mismatch;
        }

        return () => _completion.TrySetException(failure);
    }

    private void Withdraw()
    {
        _registration.Unregister();
        embedding.Pump.Remove(_node);
    }
}
