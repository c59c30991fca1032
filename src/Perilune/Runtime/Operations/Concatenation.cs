using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The general meaning of <c>..</c>.</summary>
internal static class Concatenation
{
    private const int SmallResult = 256;

    /// <summary>
    /// Joins the slots from <paramref name="first"/> up to <paramref name="end"/> into the first of them, from the right. A
    /// metamethod's window is just above what is left to join, so that one number, in <see cref="JitContext.Top"/>, is all the state.
    /// </summary>
    public static JitResult Join(JitContext context, int first, int end)
    {
        while (end - first > 1)
        {
            Value[] stack = context.Stack;
            int start = end;
            while (start > first && (stack[start - 1].Kind & Kinds.Text) != 0)
            {
                start--;
            }

            Value joined;
            if (end - start >= 2)
            {
                joined = JoinText(context, stack.AsSpan(start, end - start), start + 2);
            }
            else
            {
                start = end - 2;
                joined = JoinByMetamethod(context, stack[start], stack[start + 1], start - first, end);
            }

            if (context.Result != JitResult.Ok)
            {
                context.Top = start + 2;
                return context.Result;
            }

            context.Stack[start] = joined;
            end = start + 1;
        }

        return JitResult.Ok;
    }

    /// <summary>Joins strings and numbers. Null, with the error raised, if the result would be too long.</summary>
    /// <param name="window">
    /// Two slots above the first part. If an interrupt is pending, a long result leaves as that of a metamethod in this window would.
    /// So the memory limit gets its heap pass in code that has no loop and no call.
    /// </param>
    public static LuaString? JoinText(JitContext context, ReadOnlySpan<Value> parts, int window)
    {
        long bound = 0;
        foreach (Value part in parts[1..])
        {
            bound += part.IsString ? part.String.Length : NumberText.MaxLength;
        }

        LuaString head = parts[0].IsString ? parts[0].String : NumberText.Format(parts[0]);
        return head.Length + bound < Quota.LargeSize ? Append(head, parts, bound) : JoinLong(context, head, parts, bound, window);
    }

    /// <summary>Adds all parts but the first to its text. They take no more than <paramref name="bound"/> bytes.</summary>
    [SkipLocalsInit]
    private static LuaString Append(LuaString head, ReadOnlySpan<Value> parts, long bound)
    {
        if (parts.Length == 2 && parts[1].IsString)
        {
            return LuaString.Concat(head, parts[1].String.Span);
        }

        if (bound > SmallResult && bound > head.Length)
        {
            // Most of the result is new, so it is written once, where it will stay.
            byte[] whole = LuaString.NewBuffer(head.Length + (int)bound);
            head.Span.CopyTo(whole);
            return LuaString.AdoptPrefix(whole, head.Length + Write(parts[1..], whole.AsSpan(head.Length)));
        }

        Span<byte> tail = bound <= SmallResult ? stackalloc byte[SmallResult] : LuaString.NewBuffer((int)bound);
        return LuaString.Concat(head, tail[..Write(parts[1..], tail)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Write(ReadOnlySpan<Value> parts, Span<byte> room)
    {
        int length = 0;
        foreach (Value part in parts)
        {
            if (part.IsString)
            {
                part.String.Span.CopyTo(room[length..]);
            }

            length += part.IsString ? part.String.Length : NumberText.Format(part, room[length..]);
        }

        return length;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static LuaString? JoinLong(JitContext context, LuaString head, ReadOnlySpan<Value> parts, long bound, int window)
    {
        GlobalState state = context.State;
        if (!state.MayGoOn() || !state.TryAllocate(head.HasRoomFor(bound) ? bound : head.Length + bound)
            || head.Length + bound > state.MaxStringLength)
        {
            context.Fail("string length overflow");
            return null;
        }

        LuaString joined = Append(head, parts, bound);
        if (context.Interrupted)
        {
            (context.Stack[window], context.ResultCount) = (joined, 1);
            context.RequestContinue();
        }

        return joined;
    }

    private static Value JoinByMetamethod(JitContext context, Value left, Value right, int operand, int window)
    {
        Value handler = Metamethods.Find(context.State, left, right, MetaNames.Concat);
        if (!handler.IsNil)
        {
            return Metamethods.Call(context, handler, left, right, window);
        }

        bool leftIsText = (left.Kind & Kinds.Text) != 0;
        context.FailOnType("concatenate", leftIsText ? right : left, leftIsText ? operand + 1 : operand);
        return default;
    }
}
