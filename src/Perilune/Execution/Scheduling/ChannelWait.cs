using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>A send or a receive that waits on a channel, by itself or as one case of a <see cref="Selection"/>.</summary>
internal sealed class ChannelWait : PendingOperation
{
    private readonly Channel _channel;
    private readonly Selection? _selection;

    public ChannelWait(Channel channel, bool isSend, Value value, Selection? selection = null)
    {
        (_channel, IsSend, Value, _selection) = (channel, isSend, value, selection);
        channel.Link(this);
    }

    public bool IsSend { get; }

    /// <summary>What is sent, or has been received.</summary>
    public Value Value { get; set; }

    /// <summary>False, once the wait is over, if the channel was closed.</summary>
    public bool Succeeded { get; private set; }

    /// <summary>Its neighbours in the channel's ring; null once it has left that.</summary>
    public ChannelWait? Next { get; set; }

    public ChannelWait? Previous { get; set; }

    public override bool NeedsAnotherFiber => true;

    public override bool MustBeCollected => Succeeded && !IsSend;

    public void Finish(bool succeeded)
    {
        Succeeded = succeeded;
        if (_selection is not null)
        {
            _selection.Choose(this);
            return;
        }

        _channel.Unlink(this);
        CompleteInState();
    }

    public override void Cancel() => _channel.Unlink(this);

    public override void Trace(ITracer tracer)
    {
        tracer.Charge(Sizes.Wait);
        tracer.Reach(_channel);
        tracer.Reach(Value);
    }
}

/// <summary>A wait on several channels. The first case to finish withdraws the others.</summary>
internal sealed class Selection : PendingOperation
{
    public List<ChannelWait> Cases { get; } = [];

    public ChannelWait? Chosen { get; private set; }

    public override bool NeedsAnotherFiber => true;

    public override bool MustBeCollected => Chosen is { MustBeCollected: true };

    public void Choose(ChannelWait chosen)
    {
        Chosen = chosen;
        Cancel();
        CompleteInState();
    }

    public override void Cancel() => Cases.ForEach(static wait => wait.Cancel());

    public override void Trace(ITracer tracer) => Cases.ForEach(wait => wait.Trace(tracer));
}
