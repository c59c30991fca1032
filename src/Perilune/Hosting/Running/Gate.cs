using System.Runtime.CompilerServices;
using Perilune.Execution;
using Perilune.Libraries;

namespace Perilune.Hosting;

/// <summary>What a gate needs of its state: the work that is due as a thread leaves, and the error once it is closed.</summary>
internal interface ILifecycle
{
    void SettleLimits();

    void Close();

    ObjectDisposedException ClosedError();
}

/// <summary>Lets one thread at a time into a state.</summary>
/// <remarks>
/// Two of the host's threads at once are the host's mistake, and the second gets an exception. The host cannot know when the
/// <see cref="Pump"/> is inside, so it waits for that, and the pump steps aside after the current turn.
/// </remarks>
internal sealed class Gate
{
    private const int Free = 0;
    private const int Closed = int.MaxValue;

    /// <summary>The pump is inside, on its way from one thread to another.</summary>
    private const int InTransit = int.MinValue;

    private readonly VirtualMachine _machine;
    private readonly OutputBuffer? _output;
    private readonly ILifecycle _lifecycle;

    /// <summary>The id of the thread that is inside; negated while that thread is pumping.</summary>
    private int _holder;
    private int _waiting;
    private volatile bool _isClosing;

    /// <param name="output">It may hold part of a line, which is written out as a thread leaves.</param>
    public Gate(VirtualMachine machine, OutputBuffer? output, ILifecycle lifecycle) =>
        (_machine, _output, _lifecycle, Pump) = (machine, output, lifecycle, new Pump(machine, this));

    public Pump Pump { get; }

    /// <summary>Whether the pump should leave.</summary>
    public bool IsWanted => Volatile.Read(ref _waiting) > 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Pass Enter()
    {
        int thread = Environment.CurrentManagedThreadId;
        bool hasTaken = _holder != thread && _holder != -thread
            && (Interlocked.CompareExchange(ref _holder, thread, Free) == Free || Contend(thread));
        return new Pass(hasTaken ? this : null);
    }

    /// <summary>For the pump. If false, whoever is inside or about to be will start it again on leaving.</summary>
    public bool TryEnterToPump(out Pass pass)
    {
        bool entered = !IsWanted && Interlocked.CompareExchange(ref _holder, -Environment.CurrentManagedThreadId, Free) == Free;
        pass = new Pass(entered ? this : null);
        return entered;
    }

    /// <summary>For the pump, which left its last thread in the middle of a turn and so is still inside.</summary>
    public Pass TakeOver()
    {
        BeginPumping();
        return new Pass(this);
    }

    /// <summary>The thread that is inside now runs a fiber, so others may wait for it or close the state.</summary>
    public void BeginPumping() => Volatile.Write(ref _holder, -Environment.CurrentManagedThreadId);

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
        _machine.Scheduler.Halt();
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

    /// <summary>Waits for the pump to leave. Always true.</summary>
    private bool Contend(int thread)
    {
        Interlocked.Increment(ref _waiting);
        try
        {
            for (SpinWait spinner = default; ; spinner.SpinOnce())
            {
                int holder = Interlocked.CompareExchange(ref _holder, thread, Free);
                if (holder == Closed)
                {
                    throw _lifecycle.ClosedError();
                }

                if (holder >= Free)
                {
                    return holder == Free ? true : throw InUse();
                }
            }
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
            Pump.Request();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Leave()
    {
        if (_isClosing || Pump.IsNeeded || _output is { IsEmpty: false } || _machine.Limiter is { IsEngaged: true })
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
        if (_machine.Scheduler.Preempted is not null)
        {
            Volatile.Write(ref _holder, InTransit);
            Pump.Move();
            return;
        }

        bool closes = _isClosing, canRest = true;
        Venue[]? venues = null;
        try
        {
            if (closes)
            {
                _lifecycle.Close();
                return;
            }

            _lifecycle.SettleLimits();
            canRest = !Pump.IsNeeded || Pump.TryRest();
            venues = Pump.TakeStock();
            _output?.Flush();
        }
        finally
        {
            // Mail that came while this thread was inside may have found the gate shut.
            Interlocked.Exchange(ref _holder, closes ? Closed : Free);
            if (!canRest || _machine.Scheduler.Mailbox.HasMail)
            {
                Pump.Request();
            }

            for (int i = 0; i < venues?.Length; i++)
            {
                venues[i].Request();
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
