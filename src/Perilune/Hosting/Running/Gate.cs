using System.Runtime.CompilerServices;

namespace Perilune.Hosting;

/// <summary>Lets one thread at a time into a state.</summary>
/// <remarks>
/// Two of the host's threads at once are the host's mistake, and the second gets an exception. The host cannot know when the
/// <see cref="Pump"/> is inside, so it waits for that, and the pump steps aside after the current turn.
/// </remarks>
internal sealed class Gate(Embedding embedding)
{
    private const int Free = 0;
    private const int Closed = int.MaxValue;

    /// <summary>The id of the thread that is inside; negated while that thread is pumping.</summary>
    private int _holder;
    private int _waiting;
    private volatile bool _isClosing;

    /// <summary>Whether the pump should leave.</summary>
    public bool IsWanted => Volatile.Read(ref _waiting) > 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Pass Enter()
    {
        int thread = Environment.CurrentManagedThreadId;
        bool hasTaken = _holder != thread && (Interlocked.CompareExchange(ref _holder, thread, Free) == Free || Contend(thread));
        return new Pass(hasTaken ? this : null);
    }

    /// <summary>For the pump. If false, whoever is inside or about to be will start it again on leaving.</summary>
    public bool TryEnterToPump(out Pass pass)
    {
        bool entered = !IsWanted && Interlocked.CompareExchange(ref _holder, -Environment.CurrentManagedThreadId, Free) == Free;
        pass = new Pass(entered ? this : null);
        return entered;
    }

    /// <summary>Closes the state: now, or from inside a host function as soon as the outermost call has unwound.</summary>
    public void Close()
    {
        int thread = Environment.CurrentManagedThreadId, holder = Volatile.Read(ref _holder);
        if (_isClosing)
        {
            return;
        }

        if (holder > Free && holder != thread)
        {
            throw InUse();
        }

        _isClosing = true;
        embedding.Machine.Scheduler.Halt();
        try
        {
            Enter().Dispose();
        }
        catch (ObjectDisposedException)
        {
            // The pump was inside, and closed the state as it left.
        }
    }

    private static InvalidOperationException InUse() =>
        new("A Lua state is in use by another thread. Give each thread its own, or take turns.");

    /// <summary>True once this thread has entered; false if it was inside already.</summary>
    private bool Contend(int thread)
    {
        if (_holder == -thread)
        {
            return false;
        }

        Interlocked.Increment(ref _waiting);
        try
        {
            for (SpinWait spinner = default; ; spinner.SpinOnce())
            {
                int holder = Interlocked.CompareExchange(ref _holder, thread, Free);
                ObjectDisposedException.ThrowIf(holder == Closed, embedding.State);
                if (holder >= Free)
                {
                    return holder == Free ? true : throw InUse();
                }
            }
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
            embedding.Pump.Request();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Leave()
    {
        if (_isClosing || embedding.Pump.IsNeeded || embedding.HasBufferedOutput || embedding.Machine.Limiter is { IsEngaged: true })
        {
            LeaveWithWork();
        }
        else
        {
            Volatile.Write(ref _holder, Free);
        }
    }

    private void LeaveWithWork()
    {
        bool closes = _isClosing, canRest = true;
        try
        {
            if (closes)
            {
                embedding.Close();
                return;
            }

            embedding.SettleLimits();
            canRest = !embedding.Pump.IsNeeded || embedding.Pump.TryRest();
            embedding.FlushOutput();
        }
        finally
        {
            // Mail that came while this thread was inside may have found the gate shut.
            Interlocked.Exchange(ref _holder, closes ? Closed : Free);
            if (!canRest || embedding.Machine.Scheduler.Mailbox.HasMail)
            {
                embedding.Pump.Request();
            }
        }
    }

    /// <summary>One entry. Only the outermost of a thread opens the gate again.</summary>
    public readonly struct Pass(Gate? gate) : IDisposable
    {
        public bool IsOutermost => gate is not null;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Dispose() => gate?.Leave();
    }
}
