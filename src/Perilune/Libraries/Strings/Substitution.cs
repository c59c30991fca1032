using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>One call of <c>string.gsub</c>. It sits in the slot after the arguments, and the window of callbacks follows.</summary>
internal sealed class Substitution(Pattern pattern, long limit) : ExternState
{
    private const int Answered = Matcher.PausedStep + 1, BetweenMatches = Answered + 1;

    /// <summary>Null while nothing has been replaced. Then it stands for the subject up to <see cref="_copied"/>.</summary>
    private ByteBuilder? _text;
    private int _copied;

    /// <summary>The latest match.</summary>
    private int _start, _end = -1;
    private long _count;

    public static JitResult Call(ExternCall call)
    {
        if (call.Step != 0)
        {
            return call.Slot(call.Count + 1).As<Substitution>().Run(call);
        }

        if (!call.CheckString(1, out _) || !call.CheckString(2, out LuaString? source)
            || !call.OptionalInteger(4, long.MaxValue, out long limit))
        {
            return JitResult.Panic;
        }

        if ((call[3].Kind & (Kinds.Text | Kinds.Table | Kinds.Function)) == 0)
        {
            return call.TypeError(3, "string/function/table");
        }

        if (call[3].IsNumber)
        {
            call.Slot(3) = NumberText.Format(call[3]);
        }

        var pattern = PatternCache.For(source);
        var substitution = new Substitution(pattern, pattern.IsAnchored ? Math.Min(limit, 1) : limit);
        call.Slot(call.Count + 1) = substitution;
        return substitution.Run(call);
    }

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(_text);
        tracer.Charge(pattern.Size);
    }

    private JitResult Run(ExternCall call)
    {
        LuaString subject = call[1].String;
        Value replacement = call[3];
        int window = call.Count + 2;
        if (call.Step == Answered && !Replace(call, subject, call.Slot(window)))
        {
            return JitResult.Panic;
        }

        bool hasEscapes = replacement.IsString && replacement.String.Span.Contains((byte)'%');
        for (bool resumes = call.Step == Matcher.PausedStep; _count < limit && _text is not { HasFailed: true }; resumes = false)
        {
            MatchResult result = Matcher.Search(call, pattern, subject, Math.Max(_end, 0), _end, window, resumes, out Matcher matcher);
            if (result == MatchResult.NotFound)
            {
                break;
            }

            if (result == MatchResult.Left)
            {
                return call.Leave;
            }

            (_start, _end) = (matcher.Start, matcher.End);
            _count++;
            bool isDone = hasEscapes ? Expand(call, subject, matcher, replacement.String.Span)
                : replacement.IsString ? Replace(call, subject, replacement)
                : Ask(call, subject, matcher, replacement, window) && Replace(call, subject, call.Slot(window));
            if (!isDone)
            {
                return call.Leave;
            }

            if (call.Context.Interrupted)
            {
                return call.Pause(BetweenMatches, window);
            }
        }

        _text?.Append(subject.Span[_copied..]);
        return (_text is null ? subject : _text.Finish(call)) is { } text ? call.Return(text, _count) : JitResult.Panic;
    }

    /// <summary>Puts what a table or a function makes of the match in the window.</summary>
    private bool Ask(ExternCall call, LuaString subject, Matcher matcher, Value replacement, int window)
    {
        if (!replacement.IsTable)
        {
            int count = Math.Max(1, pattern.CaptureCount);
            call.Slot(window).Set(replacement);
            return matcher.StoreCaptures(call, pattern, subject, window + 1, count) && call.CallBack(window, count, 1, Answered);
        }

        if (!CheckClosed(call, 0))
        {
            return false;
        }

        Value key = matcher.Capture(pattern, subject, 0), found = replacement.Table.Get(key);
        call.Slot(window).Set(found);
        return !found.IsNil || Sequences.Lacks(replacement.Table, SpecialKeys.Index) || call.GetIndex(replacement, key, window, Answered);
    }

    private bool Replace(ExternCall call, LuaString subject, Value value)
    {
        if (!value.IsTruthy || SkipMatch(call, subject).TryAppend(value))
        {
            return true;
        }

        call.Error($"invalid replacement value (a {value.TypeName})");
        return false;
    }

    private bool Expand(ExternCall call, LuaString subject, Matcher matcher, ReadOnlySpan<byte> template)
    {
        ByteBuilder text = SkipMatch(call, subject);
        for (int escape; text.MayGoOn() && (escape = template.IndexOf((byte)'%')) >= 0; template = template[(escape + 2)..])
        {
            text.Append(template[..escape]);
            byte code = escape + 1 < template.Length ? template[escape + 1] : default;
            int capture = code - '1';
            if (code == '%')
            {
                text.Append(code);
            }
            else if (code == '0' || (code == '1' && pattern.CaptureCount == 0))
            {
                text.Append(subject.Span[_start.._end]);
            }
            else if (capture is < 0 or > 8 || capture >= pattern.CaptureCount)
            {
                call.Error(capture is < 0 or > 8 ? "invalid use of '%' in replacement string" : $"invalid capture index %{(char)code}");
                return false;
            }
            else if (!CheckClosed(call, capture))
            {
                return false;
            }
            else if ((pattern.PositionCaptures & (1u << capture)) != 0)
            {
                text.AppendNumber(matcher.Capture(pattern, subject, capture));
            }
            else
            {
                text.Append(matcher.Text(subject, capture));
            }
        }

        text.Append(template);
        return true;
    }

    /// <summary>Copies the subject up to the match, whose replacement the caller then appends.</summary>
    private ByteBuilder SkipMatch(ExternCall call, LuaString subject)
    {
        _text ??= ByteBuilder.Rent(call.State);
        _text.Append(subject.Span[_copied.._start]);
        _copied = _end;
        return _text;
    }

    private bool CheckClosed(ExternCall call, int capture)
    {
        if ((pattern.UnfinishedCaptures & (1u << capture)) == 0)
        {
            return true;
        }

        call.Error("unfinished capture");
        return false;
    }
}
