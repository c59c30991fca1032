using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Libraries;

internal enum SortMove : byte
{
    /// <summary>Find out whether the first element is less than the second.</summary>
    Compare,
    Exchange,
    Done,

    /// <summary>The answers contradict each other.</summary>
    Invalid,
}

/// <summary>A sorting algorithm turned inside out: it names one move at a time on two positions, and never sees an element.</summary>
/// <remarks>
/// It is quicksort around a median of three, and asks its questions in the order that reference Lua does. Programs come to depend
/// on where that puts equal elements, and on which faulty order functions it lets through. A range that has been split too
/// often is heap-sorted instead, which bounds the time. Whatever the answers, every position is from 1 to the length.
/// </remarks>
internal struct SortPlan
{
    public SortMove Move;
    public int First, Second;

    private Stage _stage;
    private Part _part;

    /// <summary>The two scans of a partition; in a heap, the parent and its child.</summary>
    private int _left, _right;

    /// <summary>The heap's nodes, counted from 1, that are not yet in heap order.</summary>
    private int _unheaped;

    private int _waitingCount;
    private WaitingParts _waiting;

    /// <summary>The move that was named last.</summary>
    private enum Stage : byte
    {
        ScanUp,
        ScanDown,
        ExchangeStrays,
        CompareEnds,
        ExchangeEnds,
        CompareMiddleToLow,
        CompareHighToMiddle,
        ExchangeMiddle,
        PlacePivot,
        CompareChildren,
        CompareToChild,
        ExchangeWithChild,
    }

    private readonly int Middle => (_part.Low + _part.High) >>> 1;

    /// <summary>Where the pivot waits during a partition.</summary>
    private readonly int Pivot => _part.High - 1;

    public void Begin(int length) => Enter(new Part(1, length, 4 * (BitOperations.Log2((uint)length) + 1)));

    /// <summary>Names the next move, given the answer to this one if it was a comparison.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Advance(bool isLess)
    {
        if (_stage == Stage.ScanUp)
        {
            if (!isLess)
            {
                Compare(Stage.ScanDown, Pivot, --_right);
            }
            else if (_left == Pivot)
            {
                Move = SortMove.Invalid;
            }
            else
            {
                First = ++_left;
            }
        }
        else if (_stage == Stage.ScanDown && _right >= _left)
        {
            if (isLess)
            {
                Second = --_right;
            }
            else
            {
                Exchange(Stage.ExchangeStrays, _left, _right);
            }
        }
        else if (_stage == Stage.ExchangeStrays)
        {
            Compare(Stage.ScanUp, ++_left, Pivot);
        }
        else
        {
            AdvanceBetweenScans(isLess);
        }
    }

    private void AdvanceBetweenScans(bool isLess)
    {
        (int low, int high, int splitsLeft) = _part;
        switch (_stage)
        {
            case Stage.CompareEnds when isLess:
                Exchange(Stage.ExchangeEnds, low, high);
                break;
            case Stage.CompareEnds or Stage.ExchangeEnds when high - low > 1:
                Compare(Stage.CompareMiddleToLow, Middle, low);
                break;
            case Stage.CompareMiddleToLow or Stage.CompareHighToMiddle when isLess:
                Exchange(Stage.ExchangeMiddle, Middle, _stage == Stage.CompareMiddleToLow ? low : high);
                break;
            case Stage.CompareMiddleToLow:
                Compare(Stage.CompareHighToMiddle, high, Middle);
                break;
            case Stage.CompareHighToMiddle or Stage.ExchangeMiddle when high - low > 2:
                (_left, _right) = (low, Pivot);
                Exchange(Stage.ExchangeStrays, Middle, Pivot);
                break;
            case Stage.ScanDown when isLess:
                Move = SortMove.Invalid;
                break;
            case Stage.ScanDown:
                Exchange(Stage.PlacePivot, Pivot, _left);
                break;
            case Stage.PlacePivot:
                // The larger side waits, so each waiting part is at most half the size of the one before.
                Part below = new(low, _left - 1, splitsLeft - 1), above = new(_left + 1, high, splitsLeft - 1);
                bool belowIsSmaller = _left - low < high - _left;
                _waiting[_waitingCount++] = belowIsSmaller ? above : below;
                Enter(belowIsSmaller ? below : above);
                break;
            case Stage.CompareChildren:
                _right += isLess ? 1 : 0;
                Compare(Stage.CompareToChild, Node(_left), Node(_right));
                break;
            case Stage.CompareToChild when isLess:
                Exchange(Stage.ExchangeWithChild, Node(_left), Node(_right));
                break;
            case Stage.CompareToChild:
                ContinueHeap();
                break;
            case Stage.ExchangeWithChild:
                Sift(_right);
                break;
            default:
                Enter(default);
                break;
        }
    }

    /// <summary>Starts on a part, or on the latest waiting one if it has nothing to sort.</summary>
    private void Enter(Part part)
    {
        while (part.Low >= part.High)
        {
            if (_waitingCount == 0)
            {
                Move = SortMove.Done;
                return;
            }

            part = _waiting[--_waitingCount];
        }

        _part = part;
        if (part.SplitsLeft > 0)
        {
            Compare(Stage.CompareEnds, part.High, part.Low);
        }
        else
        {
            _unheaped = (part.High - part.Low + 1) / 2;
            ContinueHeap();
        }
    }

    /// <summary>Goes on building the heap, or else moves its largest element to the end and shrinks it.</summary>
    private void ContinueHeap()
    {
        if (_unheaped > 0)
        {
            Sift(_unheaped--);
        }
        else if (_part.High > _part.Low)
        {
            Exchange(Stage.ExchangeWithChild, _part.Low, _part.High);
            _part = _part with { High = _part.High - 1 };
            _right = 1;
        }
        else
        {
            Enter(default);
        }
    }

    private void Sift(int parent)
    {
        int size = _part.High - _part.Low + 1;
        if (parent > size / 2)
        {
            ContinueHeap();
            return;
        }

        (_left, _right) = (parent, 2 * parent);
        if (_right < size)
        {
            Compare(Stage.CompareChildren, Node(_right), Node(_right + 1));
        }
        else
        {
            Compare(Stage.CompareToChild, Node(_left), Node(_right));
        }
    }

    private readonly int Node(int number) => _part.Low + number - 1;

    [MethodImpl(AggressiveInlining)]
    private void Compare(Stage stage, int first, int second) => (Move, _stage, First, Second) = (SortMove.Compare, stage, first, second);

    [MethodImpl(AggressiveInlining)]
    private void Exchange(Stage stage, int first, int second) => (Move, _stage, First, Second) = (SortMove.Exchange, stage, first, second);

    private readonly record struct Part(int Low, int High, int SplitsLeft);

    [InlineArray(32)]
    private struct WaitingParts
    {
        private Part _element;
    }
}
