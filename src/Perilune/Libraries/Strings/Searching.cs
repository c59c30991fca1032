using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>string.find</c>, <c>string.match</c> and <c>string.gmatch</c>.</summary>
internal static class Searching
{
    /// <summary>The most bytes that a plain search compares between two looks at the interrupt flag.</summary>
    private const int PlainBudget = 1 << 21;

    private static readonly ByteSet Ordinary = ~ByteSet.Of("^$*+?.([%-"u8);

    public static JitResult Find(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? subject) || !call.CheckString(2, out LuaString? source)
            || !CheckStart(call, subject, out int start))
        {
            return JitResult.Panic;
        }

        if (call[4].IsTruthy || (source.Span is not [(byte)'^', ..] && Ordinary.Skip(source, 0, source.Length) == source.Length))
        {
            return FindPlain(call, subject.Span, source.Span, call.Step == 0 ? start : (int)call.Slot(call.Count + 1).Integer);
        }

        var pattern = PatternCache.For(source);
        MatchResult result = Matcher.Search(call, pattern, subject, start, -1, call.Count + 1, call.Step != 0, out Matcher matcher);
        if (result != MatchResult.Found)
        {
            return result == MatchResult.Left ? call.Leave : call.Return(Value.Nil);
        }

        if (pattern.CaptureCount > 0 && !matcher.StoreCaptures(call, pattern, subject, 2, pattern.CaptureCount))
        {
            return JitResult.Panic;
        }

        call.Slot(0).SetInteger(matcher.Start + 1);
        call.Slot(1).SetInteger(matcher.End);
        return call.ReturnSlots(2 + pattern.CaptureCount);
    }

    public static JitResult Match(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? subject) || !call.CheckString(2, out LuaString? source)
            || !CheckStart(call, subject, out int start))
        {
            return JitResult.Panic;
        }

        var pattern = PatternCache.For(source);
        return Matcher.Search(call, pattern, subject, start, -1, call.Count + 1, call.Step != 0, out Matcher matcher) switch
        {
            MatchResult.Found => ReturnCaptures(call, matcher, pattern, subject),
            MatchResult.NotFound => call.Return(Value.Nil),
            _ => call.Leave,
        };
    }

    public static JitResult Iterate(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? subject) || !call.CheckString(2, out LuaString? source)
            || !CheckStart(call, subject, out int start))
        {
            return JitResult.Panic;
        }

        // An anchor would end the iteration at once, so here a caret stands for itself.
        var pattern = PatternCache.For(source);
        if (pattern.IsAnchored)
        {
            pattern = PatternCache.For(
                LuaString.Concat(LuaString.FromByte((byte)'%'), source.Span[..Math.Min(source.Length, 2 * PatternCompiler.MaxLength)]));
        }

        var iteration = new Iteration(subject, pattern, start);
        return call.Return(new Extern(iteration.Next, iteration));
    }

    /// <summary>The offset that the third argument names, or one past the end if it lies further on.</summary>
    private static bool CheckStart(ExternCall call, LuaString subject, out int start)
    {
        bool isValid = call.OptionalInteger(3, 1, out long position);
        start = (int)Math.Min(Substrings.StartOffset(position, subject.Length), subject.Length + 1);
        return isValid;
    }

    /// <summary>When it pauses, the slot after its arguments has the offset to go on from.</summary>
    private static JitResult FindPlain(ExternCall call, ReadOnlySpan<byte> subject, ReadOnlySpan<byte> wanted, int start)
    {
        while (wanted.Length <= subject.Length - start)
        {
            int starts = subject.Length - start - wanted.Length + 1;
            if ((long)starts * wanted.Length > PlainBudget)
            {
                starts = Math.Max(1, PlainBudget / wanted.Length);
            }

            int offset = subject.Slice(start, starts - 1 + wanted.Length).IndexOf(wanted);
            if (offset >= 0)
            {
                return call.Return(start + offset + 1, start + offset + wanted.Length);
            }

            start += starts;
            if (call.Context.Interrupted)
            {
                call.Slot(call.Count + 1) = start;
                return call.Pause(1, call.Count + 2);
            }
        }

        return call.Return(Value.Nil);
    }

    private static JitResult ReturnCaptures(ExternCall call, Matcher matcher, Pattern pattern, LuaString subject)
    {
        int count = Math.Max(1, pattern.CaptureCount);
        return matcher.StoreCaptures(call, pattern, subject, 0, count) ? call.ReturnSlots(count) : JitResult.Panic;
    }

    private sealed class Iteration(LuaString subject, Pattern pattern, int position) : ExternState
    {
        private int _lastEnd = -1;

        public JitResult Next(ExternCall call)
        {
            MatchResult result =
                Matcher.Search(call, pattern, subject, position, _lastEnd, call.Count + 1, call.Step != 0, out Matcher matcher);
            if (result != MatchResult.Found)
            {
                return result == MatchResult.Left ? call.Leave : call.Return();
            }

            position = _lastEnd = matcher.End;
            return ReturnCaptures(call, matcher, pattern, subject);
        }

        public override void Trace(ITracer tracer)
        {
            tracer.Reach(subject);
            tracer.Charge(pattern.Size);
        }
    }
}
