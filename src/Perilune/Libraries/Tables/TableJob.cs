using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Libraries;

/// <summary>A call of a table function that may have to leave, to run a callback or to serve an interrupt.</summary>
/// <remarks>
/// An operation here that says false has left or failed, and <see cref="Run"/> must return <see cref="ExternCall.Leave"/>. The job
/// is then run again, and its fields must lead it straight to the same operation. That one is not performed a second time: it
/// gives the answer that has arrived. So a job is a plain loop whose variables are fields, and each side effect happens once.
/// </remarks>
internal abstract class TableJob : ExternState
{
    /// <summary>The elements copied between two looks at the interrupt flag.</summary>
    public const int BlockLength = 4096;

    private const int Answered = 1, Paused = 2;

    /// <summary>The window of callbacks. The slots below it survive them.</summary>
    protected int Window;

    private bool _hasAnswer;

    /// <summary>A job pauses only after some work, so it ends even if interrupts never cease.</summary>
    private bool _hasWorked;

    private long _copied;
    private bool _isCarrying;
    private Value _carried;

    public static JitResult Resume(ExternCall call)
    {
        TableJob job = call.Slot(call.Count + 1).As<TableJob>();
        job._hasAnswer = call.Step == Answered;
        job._hasWorked = false;
        return job.Run(call);
    }

    public JitResult Start(ExternCall call)
    {
        call.Slot(call.Count + 1) = this;
        Window = call.Count + 2;
        return Run(call);
    }

    public override void Trace(ITracer tracer) => tracer.Reach(_carried);

    protected abstract JitResult Run(ExternCall call);

    /// <summary>The length of the first argument.</summary>
    protected bool Measure(ExternCall call, out long length)
    {
        length = 0;
        if (!TakeAnswer() && !call.Length(call[1], Window, Answered))
        {
            return false;
        }

        if (Numbers.TryToInteger(Arithmetic.ToNumber(call.Slot(Window)), out length))
        {
            return true;
        }

        call.Error("object length is not an integer");
        return false;
    }

    /// <summary>Reads an element of the first argument, and leaves it in the slot <see cref="Window"/> too.</summary>
    protected bool Read(ExternCall call, long index, out Value element)
    {
        bool isRead = TakeAnswer() || (MayGoOn(call) && call.GetIndex(call[1], index, Window, Answered));
        element = isRead ? call.Slot(Window) : default;
        return isRead;
    }

    protected bool Write(ExternCall call, int argument, long index, Value element) =>
        TakeAnswer() || call.SetIndex(call[argument], index, element, Window, Answered);

    /// <summary>Orders two values by a function, or by <c>&lt;</c> if that is nil. On a second run the values are not used.</summary>
    [MethodImpl(AggressiveInlining)]
    protected bool Compare(ExternCall call, Value function, Value left, Value right, out bool isLess)
    {
        isLess = false;
        if (!TakeAnswer())
        {
            if (function.IsNil)
            {
                if (!call.Less(left, right, Window, Answered))
                {
                    return false;
                }
            }
            else
            {
                Span<Value> window = call.Slots(Window, 3);
                window[0].Set(function);
                window[1].Set(left);
                window[2].Set(right);
                if (!call.CallBack(Window, 2, 1, Answered))
                {
                    return false;
                }
            }
        }

        isLess = call.Slot(Window).IsTruthy;
        return true;
    }

    /// <summary>The same as a second run of <see cref="Compare"/>.</summary>
    protected bool TakeComparison(ExternCall call) => TakeAnswer() && call.Slot(Window).IsTruthy;

    protected bool AreEqual(ExternCall call, Value left, Value right, out bool areEqual)
    {
        bool isKnown = TakeAnswer() || call.Equal(left, right, Window, Answered);
        areEqual = isKnown && call.Slot(Window).IsTruthy;
        return isKnown;
    }

    /// <summary>Copies elements from the first argument to the argument <paramref name="target"/>. A job may do this once.</summary>
    protected bool Copy(ExternCall call, long from, int target, long to, long count, bool backwards)
    {
        while (_copied < count)
        {
            // A callback can add or remove metamethods, so each round asks again.
            if (!_hasAnswer && !_isCarrying && call[1].IsTable && call[target].IsTable
                && Sequences.Lacks(call[1].Table, SpecialKeys.Index) && Sequences.Lacks(call[target].Table, SpecialKeys.NewIndex))
            {
                if (!MayGoOn(call))
                {
                    return false;
                }

                long block = Math.Min(count - _copied, BlockLength), start = backwards ? count - _copied - block : _copied;
                Sequences.Move(call[1].Table, from + start, call[target].Table, to + start, block);
                _copied += block;
                continue;
            }

            long offset = backwards ? count - 1 - _copied : _copied;
            _isCarrying = _isCarrying || Read(call, from + offset, out _carried);
            if (!_isCarrying || !Write(call, target, to + offset, _carried))
            {
                return false;
            }

            _isCarrying = false;
            _copied++;
        }

        return true;
    }

    /// <summary>Pauses if an interrupt is pending.</summary>
    [MethodImpl(AggressiveInlining)]
    protected bool MayGoOn(ExternCall call)
    {
        if (call.Context.Interrupted && _hasWorked)
        {
            Pause(call);
            return false;
        }

        return _hasWorked = true;
    }

    protected JitResult Pause(ExternCall call) => call.Pause(Paused, Window);

    [MethodImpl(AggressiveInlining)]
    private bool TakeAnswer()
    {
        bool hasAnswer = _hasAnswer;
        _hasAnswer = false;
        return hasAnswer;
    }
}
