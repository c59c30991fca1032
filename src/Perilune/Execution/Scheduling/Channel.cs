using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>A queue of values between the fibers of one state. With no capacity, a sender and a receiver meet.</summary>
/// <remarks>Receivers wait only while the buffer is empty, and senders only while it is full.</remarks>
internal sealed class Channel(Table metatable, long capacity) : Userdata(metatable)
{
    private Queue<Value>? _buffer;

    // The oldest waiter of each ring.
    private ChannelWait? _senders;
    private ChannelWait? _receivers;

    public bool IsClosed { get; private set; }

    public int Count => _buffer?.Count ?? 0;

    /// <summary>Passes a value to a waiting receiver or to the buffer of an open channel. False if the sender has to wait.</summary>
    public bool TrySend(Value value)
    {
        if (_receivers is { } receiver)
        {
            receiver.Value = value;
            receiver.Finish(succeeded: true);
            return true;
        }

        if (Count >= capacity)
        {
            return false;
        }

        (_buffer ??= new()).Enqueue(value);
        return true;
    }

    /// <summary>False if there is no value now.</summary>
    public bool TryReceive(out Value value)
    {
        if (_senders is { } sender)
        {
            value = sender.Value;
            sender.Finish(succeeded: true);
            if (Count == 0)
            {
                return true;
            }

            _buffer!.Enqueue(value);
        }

        value = default;
        return _buffer is not null && _buffer.TryDequeue(out value);
    }

    public void Close()
    {
        IsClosed = true;
        while ((_receivers ?? _senders) is { } waiter)
        {
            waiter.Finish(succeeded: false);
        }
    }

    public void Link(ChannelWait waiter)
    {
        ref ChannelWait? first = ref waiter.IsSend ? ref _senders : ref _receivers;
        first ??= waiter.Previous = waiter;
        (waiter.Previous, waiter.Next) = (first.Previous, first);
        waiter.Previous!.Next = first.Previous = waiter;
    }

    public void Unlink(ChannelWait waiter)
    {
        if (waiter.Next is not { } next)
        {
            return;
        }

        ref ChannelWait? first = ref waiter.IsSend ? ref _senders : ref _receivers;
        (waiter.Previous!.Next, next.Previous) = (next, waiter.Previous);
        first = next == waiter ? null : first == waiter ? next : first;
        waiter.Next = waiter.Previous = null;
    }

    /// <summary>The values of waiting senders belong to their fibers.</summary>
    public override void Trace(ITracer tracer)
    {
        if (_buffer is null)
        {
            return;
        }

        tracer.Charge(_buffer.Capacity * 16L);
        foreach (Value value in _buffer)
        {
            tracer.Reach(value);
        }
    }
}
