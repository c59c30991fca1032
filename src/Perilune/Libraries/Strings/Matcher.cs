using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Libraries;

internal enum MatchResult : byte
{
    Found,
    NotFound,

    /// <summary>The search failed or paused, and the extern must return <see cref="ExternCall.Leave"/>.</summary>
    Left,
}

/// <summary>Runs a <see cref="Pattern"/>, and holds the match until the state's next search.</summary>
/// <remarks>
/// Backtracking uses a stack of choices, not recursion, so a search can pause whenever something has just failed to match. It
/// then takes its matcher along in a slot. A pattern has no alternatives, so the items after a choice note the edges of their
/// captures anew, and nothing has to be undone.
/// </remarks>
internal sealed class Matcher : ExternState
{
    /// <summary>The step at which an extern must repeat its search, saying that it resumes.</summary>
    public const int PausedStep = 1;

    /// <summary>Lua's limit on the repetitions and captures that one match is in the middle of.</summary>
    public const int MaxChoices = 199;

    /// <summary>The bytes passed over, in search of a start, between two looks at the interrupt flag.</summary>
    private const int Stride = 1 << 18;

    private string? _error;
    private int _pausedChoices;
    private Edges _edges;
    private Choice[] _choices = [];

    public int Start { get; private set; }

    public int End { get; private set; }

    /// <summary>Looks for the first match from <paramref name="start"/> on that does not end at <paramref name="rejectedEnd"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static MatchResult Search(
        ExternCall call, Pattern pattern, LuaString subject, int start, int rejectedEnd, int slot, bool resumes, out Matcher matcher)
    {
        matcher = resumes ? call.Slot(slot).As<Matcher>() : (Matcher)(call.Context.SpareMatcher ??= new Matcher());

        // A lexer tries one anchored pattern after another, and most fail at the first byte.
        if (pattern.IsAnchored && !resumes && (uint)start < (uint)subject.Length && pattern.NeverFirst.Contains(subject.Span[start]))
        {
            return MatchResult.NotFound;
        }

        MatchResult result = matcher.Run(call.Context, pattern, subject, resumes ? ~matcher.Start : start, rejectedEnd);
        if (result == MatchResult.Left)
        {
            matcher.Leave(call, slot);
        }

        return result;
    }

    /// <summary>The bytes of a capture that is closed and is no position.</summary>
    public ReadOnlySpan<byte> Text(LuaString subject, int capture) => subject.Span[_edges[2 * capture].._edges[(2 * capture) + 1]];

    /// <summary>A capture that is closed. The first of a pattern without any is the whole match.</summary>
    [MethodImpl(AggressiveInlining)]
    public Value Capture(Pattern pattern, LuaString subject, int capture) =>
        pattern.CaptureCount == 0 ? Substrings.Slice(subject, Start, End)
        : (pattern.PositionCaptures & (1u << capture)) != 0 ? (Value)(_edges[2 * capture] + 1L)
        : Substrings.Slice(subject, _edges[2 * capture], _edges[(2 * capture) + 1]);

    /// <summary>Puts so many captures in the slots from <paramref name="slot"/>, or raises an error.</summary>
    public bool StoreCaptures(ExternCall call, Pattern pattern, LuaString subject, int slot, int count)
    {
        if (pattern.UnfinishedCaptures != 0 || !call.Reserve(slot + count))
        {
            call.Error(pattern.UnfinishedCaptures != 0 ? "unfinished capture" : "stack overflow (too many captures)");
            return false;
        }

        if (!call.State.TryAllocate(End - Start < Quota.LargeSize ? 0 : CapturedBytes(pattern, subject, count)))
        {
            call.StopAtLimit();
            return false;
        }

        for (int i = 0; i < count; i++)
        {
            call.Slot(slot + i) = Capture(pattern, subject, i);
        }

        return true;
    }

    /// <summary>The first position from <paramref name="start"/> that is worth an attempt.</summary>
    [MethodImpl(AggressiveInlining)]
    private static int NextStart(Pattern pattern, LuaString subject, int start)
    {
        int end = start + Math.Min(subject.Length - start, Stride);
        if (pattern.PrefixLength == 0 || end - start < 64)
        {
            return pattern.NeverFirst.Skip(subject, start, end);
        }

        int offset = subject.Span[start..end].IndexOf(pattern.Literals.AsSpan(0, pattern.PrefixLength));
        return offset >= 0 ? start + offset : end == subject.Length ? end : end - pattern.PrefixLength;
    }

    [MethodImpl(NoInlining)]
    private static int SkipBalanced(in PatternItem item, LuaString subject, int position)
    {
        for (int depth = 1; depth > 0; position++)
        {
            position = item.Guide.Skip(subject, position, subject.Length);
            if (position == subject.Length)
            {
                return -1;
            }

            depth += subject.Span[position] == item.Length ? -1 : 1;
        }

        return position;
    }

    /// <summary>A capture of the whole subject is not copied.</summary>
    private long CapturedBytes(Pattern pattern, LuaString subject, int count)
    {
        long bytes = 0;
        for (int i = 0; i < count; i++)
        {
            int length = pattern.CaptureCount == 0 ? End - Start
                : (pattern.PositionCaptures & (1u << i)) != 0 ? 0
                : Text(subject, i).Length;
            bytes += length == subject.Length ? 0 : length;
        }

        return bytes;
    }

    private void Leave(ExternCall call, int slot)
    {
        if (_error is not null)
        {
            call.Error(_error);
            _error = null;
            return;
        }

        call.Context.SpareMatcher = call.Context.SpareMatcher == this ? null : call.Context.SpareMatcher;
        call.Slot(slot) = this;
        call.Pause(PausedStep, slot + 1);
    }

    /// <summary>A negative start is the complement of that of a paused attempt.</summary>
    private MatchResult Run(JitContext context, Pattern pattern, LuaString subject, int start, int rejectedEnd)
    {
        PatternItem[] items = pattern.Items;
        ReadOnlySpan<byte> text = subject.Span;
        int choices = 0, index, position;
        if (start < 0)
        {
            (start, choices) = (~start, _pausedChoices);
            goto Backtrack;
        }

    Attempt:
        if (start > text.Length)
        {
            return MatchResult.NotFound;
        }

        if (!pattern.IsAnchored)
        {
            start = NextStart(pattern, subject, start);
        }

        (index, position) = (-1, start);

    Next:
        ref readonly PatternItem item = ref items[++index];
        int floor = position;
        switch (item.Operation)
        {
            case PatternOperation.Byte when (uint)position < (uint)text.Length && text[position] == item.Operand:
            case PatternOperation.One when (uint)position < (uint)text.Length && item.Set.Contains(text[position]):
                position++;
                goto Next;
            case PatternOperation.Literal when text[position..].StartsWith(pattern.Literals.AsSpan(item.Operand, item.Length)):
                position += item.Length;
                goto Next;
            case PatternOperation.Run or PatternOperation.Longest or PatternOperation.Shortest or PatternOperation.Optional:
                if ((uint)position >= (uint)text.Length || !item.Set.Contains(text[position]))
                {
                    if (item.Length > 0)
                    {
                        break;
                    }

                    goto Next;
                }

                floor += item.Length;
                position = item.Operation == PatternOperation.Optional
                    ? position + 1
                    : (item.Operation == PatternOperation.Shortest ? ref item.Guide : ref item.Set).Skip(subject, position, text.Length);
                if (item.Operation == PatternOperation.Run)
                {
                    goto Next;
                }

                goto Choose;
            case PatternOperation.Edge:
                _edges[item.Operand] = position;
                goto Next;
            case PatternOperation.CountedEdge:
                _edges[item.Operand] = position;
                goto Choose;
            case PatternOperation.Balanced when (uint)position < (uint)text.Length && text[position] == item.Operand
                && (position = SkipBalanced(item, subject, position + 1)) >= 0:
            case PatternOperation.Frontier when item.Set.Contains(position < text.Length ? text[position] : default)
                && !item.Set.Contains(position > 0 ? text[position - 1] : default):
            case PatternOperation.EndOfSubject when position == text.Length:
                goto Next;
            case PatternOperation.BackReference when text[position..].StartsWith(Text(subject, item.Operand)):
                position += Text(subject, item.Operand).Length;
                goto Next;
            case PatternOperation.Accept when position != rejectedEnd:
                (Start, End) = (start, position);
                return MatchResult.Found;
            case PatternOperation.Accept:
                // Only the first attempt can end there, and no other way for it to match is wanted.
                (start, choices) = (start + 1, 0);
                goto Attempt;
            case PatternOperation.Malformed:
                _error = pattern.Error;
                return MatchResult.Left;
        }

        if (context.Interrupted)
        {
            (Start, _pausedChoices) = (start, choices);
            return MatchResult.Left;
        }

    Backtrack:
        for (; choices > 0; choices--)
        {
            ref Choice choice = ref _choices[choices - 1];
            index = choice.Item;
            position = choice.Position = Retry(items[index], subject, choice);
            if (position >= 0)
            {
                choices -= items[index].Operation == PatternOperation.Optional ? 1 : 0;
                goto Next;
            }
        }

        if (pattern.IsAnchored)
        {
            return MatchResult.NotFound;
        }

        start = pattern.LeadingRun < 0 ? start + 1 : Math.Max(start + 1, SkipRun(items[pattern.LeadingRun].Set, subject, start));
        goto Attempt;

    Choose:
        if (choices == _choices.Length && !TryGrow())
        {
            _error = PatternCompiler.TooComplex;
            return MatchResult.Left;
        }

        _choices[choices++] = new Choice { Item = index, Position = position, Floor = floor };
        goto Next;
    }

    [MethodImpl(NoInlining)]
    private bool TryGrow()
    {
        int length = _choices.Length;
        Array.Resize(ref _choices, Math.Clamp(length * 2, 8, MaxChoices));
        return length < MaxChoices;
    }

    /// <summary>The next position at which to try the rest after a choice, or -1 if it has no more.</summary>
    [MethodImpl(AggressiveInlining)]
    private static int Retry(in PatternItem item, LuaString subject, in Choice choice) => item.Operation switch
    {
        PatternOperation.Longest => item.Guide.FindLast(subject.Span, choice.Floor, choice.Position),
        PatternOperation.Shortest when choice.Position < subject.Length && item.Set.Contains(subject.Span[choice.Position]) =>
            SkipRun(item.Guide, subject, choice.Position + 1),
        PatternOperation.Optional => choice.Floor,
        _ => -1,
    };

    [MethodImpl(NoInlining)]
    private static int SkipRun(in ByteSet set, LuaString subject, int position) => set.Skip(subject, position, subject.Length);

    /// <summary>A repetition that ends at <see cref="Position"/> for now, and may not end before <see cref="Floor"/>.</summary>
    private struct Choice
    {
        public int Item, Position, Floor;
    }

    [InlineArray(2 * Pattern.MaxCaptures)]
    private struct Edges
    {
        private int _element;
    }
}
