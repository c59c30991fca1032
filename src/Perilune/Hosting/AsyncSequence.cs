using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Hosting;

/// <summary>
/// An asynchronous enumeration as the state of a generic <c>for</c>. It is the loop's closing value too, so every way out disposes
/// it.
/// </summary>
internal abstract class AsyncSequence(Embedding embedding) : Userdata(embedding.Types.SequenceMetatable)
{
    public static readonly Extern Closer =
        new(HostWait.Around(static call => Guard(call, static (call, sequence) => HostWait.Await(call, sequence.CloseAsync()))));

    private static readonly Extern Stepper =
        new(HostWait.Around(static call => Guard(call, static (call, sequence) => sequence.Step(call))));

    /// <summary>The step that has not finished, during which an enumerator must not be touched.</summary>
    private Task<bool>? _step;
    private bool _isClosed;

    public static JitResult Return<T>(ExternCall call, IAsyncEnumerable<T> items)
    {
        ArgumentNullException.ThrowIfNull(items);
        var sequence = new Of<T>(Embedding.Of(call.State), items);
        call.Slot(3) = sequence;
        call.Return(Stepper, sequence, Value.Nil);
        return call.ReturnSlots(4);
    }

    /// <summary>Disposes the enumerator with nobody waiting, because the state is closing.</summary>
    public void Abandon() => _ = new TaskOperation(CloseAsync().AsTask());

    protected abstract ValueTask<bool> MoveNextAsync(CancellationToken cancellationToken);

    protected abstract JitResult ReturnCurrent(ExternCall call);

    protected abstract ValueTask DisposeEnumeratorAsync();

    private static JitResult Guard(ExternCall call, Func<ExternCall, AsyncSequence, JitResult> action)
    {
        try
        {
            return call.Check(1, "sequence", out AsyncSequence? sequence) ? action(call, sequence) : JitResult.Panic;
        }
        catch (Exception exception)
        {
            return HostErrors.Raise(call.Context, exception);
        }
    }

    private JitResult Step(ExternCall call)
    {
        if (_isClosed || _step is not null)
        {
            return _isClosed ? call.Return(Value.Nil) : call.Error("the sequence is in the middle of a step");
        }

        embedding.OpenSequences.Add(this);
        ValueTask<bool> step = MoveNextAsync(call.Machine.Scheduler.CancellationToken);
        return step.IsCompleted ? Advance(call, step.Result) : call.Wait(new StepWait(this, _step = step.AsTask()));
    }

    private JitResult Advance(ExternCall call, bool hasMore) => hasMore && !_isClosed ? ReturnCurrent(call) : call.Return(Value.Nil);

    private async ValueTask CloseAsync()
    {
        if (_isClosed)
        {
            return;
        }

        _isClosed = true;
        embedding.OpenSequences.Remove(this);
        if (_step is Task step)
        {
            // Its fiber was cancelled, and so was its token.
            await step.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        }

        await DisposeEnumeratorAsync();
    }

    private sealed class StepWait(AsyncSequence sequence, Task<bool> step) : HostWait(step)
    {
        protected override JitResult Deliver(ExternCall call)
        {
            sequence._step = null;
            return sequence.Advance(call, ((Task<bool>)Task).GetAwaiter().GetResult());
        }
    }

    private sealed class Of<T>(Embedding embedding, IAsyncEnumerable<T> items) : AsyncSequence(embedding)
    {
        private IAsyncEnumerator<T>? _enumerator;

        protected override ValueTask<bool> MoveNextAsync(CancellationToken cancellationToken) =>
            (_enumerator ??= items.GetAsyncEnumerator(cancellationToken)).MoveNextAsync();

        protected override JitResult ReturnCurrent(ExternCall call) => Writing.Return(call, _enumerator!.Current);

        protected override ValueTask DisposeEnumeratorAsync() => _enumerator?.DisposeAsync() ?? default;
    }
}
