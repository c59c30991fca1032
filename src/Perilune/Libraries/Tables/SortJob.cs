using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>table.sort</c>: it carries out the moves of a <see cref="SortPlan"/> on the table itself.</summary>
/// <remarks>Each move reads the table anew, so an order function may do anything to it.</remarks>
internal sealed class SortJob : TableJob
{
    private const int MovesAtOnce = 16;

    private bool _isMeasured;
    private KeySort? _keySort;
    private SortPlan _plan;

    /// <summary>How far the move has come.</summary>
    private Progress _progress;
    private Value _first, _second;

    private enum Progress : byte
    {
        None,
        Begun,
        HasFirst,
        HasBoth,
        WroteFirst,
    }

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(_first);
        tracer.Reach(_second);
        tracer.Reach(_keySort);
    }

    protected override JitResult Run(ExternCall call)
    {
        if (!_isMeasured && !Prepare(call))
        {
            return call.Leave;
        }

        if (_keySort is not null)
        {
            KeySortResult result = _keySort.Run(call.Context, call[1].Table);
            if (result != KeySortResult.Unsuitable)
            {
                return result == KeySortResult.Sorted ? call.Return() : Pause(call);
            }

            _keySort = null;
        }

        // With an interpreted order function, this is how every comparison ends.
        if (_progress == Progress.HasBoth && _plan.Move == SortMove.Compare)
        {
            _progress = Progress.None;
            _plan.Advance(TakeComparison(call));
        }

        while (_plan.Move <= SortMove.Exchange)
        {
            if (!MakeMoves(call))
            {
                return call.Leave;
            }
        }

        return _plan.Move == SortMove.Done ? call.Return() : call.Error("invalid order function for sorting");
    }

    /// <summary>Makes only a few, because .NET optimizes a precompiled method for its calls, and never for a long loop.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool MakeMoves(ExternCall call)
    {
        Table? table = call[1].IsTable ? call[1].Table : null;
        Value function = call[2];
        for (int moves = 0; moves < MovesAtOnce && _plan.Move <= SortMove.Exchange; moves++)
        {
            // No metamethod is asked about an element that is present.
            Value first = default, second = default;
            if (_progress == Progress.None && table is not null)
            {
                first = table.Get(_plan.First);
                second = table.Get(_plan.Second);
            }

            bool isLess = false;
            if (first.IsNil || second.IsNil)
            {
                if (!MoveInGeneral(call, out isLess))
                {
                    return false;
                }
            }
            else if (_plan.Move == SortMove.Exchange)
            {
                table!.Set(_plan.First, second);
                table.Set(_plan.Second, first);
            }
            else if (!MayGoOn(call))
            {
                return false;
            }
            else if (!Compare(call, function, first, second, out isLess))
            {
                _progress = Progress.HasBoth;
                return false;
            }

            _plan.Advance(isLess);
        }

        return true;
    }

    private bool Prepare(ExternCall call)
    {
        if (!Measure(call, out long length))
        {
            return false;
        }

        if (length >= int.MaxValue)
        {
            call.ArgumentError(1, "array too big");
            return false;
        }

        if (length > 1 && !call[2].IsNil && !call[2].IsFunction)
        {
            call.TypeError(2, "function");
            return false;
        }

        _plan.Begin((int)Math.Max(length, 0));
        _keySort = length > 1 && call[2].IsNil && call[1].IsTable ? KeySort.For(call[1].Table, (int)length) : null;
        return _isMeasured = true;
    }

    /// <summary>Makes a move through metamethods, or finishes one that left.</summary>
    private bool MoveInGeneral(ExternCall call, out bool isLess)
    {
        isLess = false;
        if (_progress <= Progress.Begun)
        {
            _progress = Progress.Begun;
            if (!Read(call, _plan.First, out _first))
            {
                return false;
            }

            _progress = Progress.HasFirst;
        }

        if (_progress == Progress.HasFirst)
        {
            if (!Read(call, _plan.Second, out _second))
            {
                return false;
            }

            _progress = Progress.HasBoth;
        }

        if (_plan.Move == SortMove.Exchange && _progress == Progress.HasBoth)
        {
            if (!Write(call, 1, _plan.First, _second))
            {
                return false;
            }

            _progress = Progress.WroteFirst;
        }

        if (!(_plan.Move == SortMove.Exchange ? Write(call, 1, _plan.Second, _first) : Compare(call, call[2], _first, _second, out isLess)))
        {
            return false;
        }

        _progress = Progress.None;
        return true;
    }
}
