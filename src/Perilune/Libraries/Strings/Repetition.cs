using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>string.rep</c>. It writes the text and its separator once, and then copies what it has written.</summary>
internal sealed class Repetition(byte[] bytes, int period) : ExternState
{
    /// <summary>The most bytes copied between two looks at the interrupt flag.</summary>
    private const int MaxBlock = 1 << 18;

    private int _filled;

    public static JitResult Call(ExternCall call)
    {
        if (call.Step != 0)
        {
            return call.Slot(call.Count + 1).As<Repetition>().Run(call);
        }

        if (!call.CheckString(1, out LuaString? text) || !call.CheckInteger(2, out long count)
            || !call.OptionalString(3, out LuaString? separator))
        {
            return JitResult.Panic;
        }

        separator ??= LuaString.Empty;
        long period = (long)text.Length + separator.Length;
        if (count <= 1 || period == 0)
        {
            return call.Return(count == 1 ? text : LuaString.Empty);
        }

        long length = count > int.MaxValue ? long.MaxValue : (period * count) - separator.Length;
        if (length <= LuaString.InlineLength)
        {
            Span<byte> block = stackalloc byte[LuaString.InlineLength];
            Fill(block[..(int)length], text, separator);
            return call.Return(LuaString.From(block[..(int)length]));
        }

        if (ByteBuilder.Allocate(call.State, length) is not { } bytes)
        {
            return ByteBuilder.Refuse(call, length);
        }

        int filled = (int)Math.Min(length, Math.Max(period, MaxBlock));
        Fill(bytes.AsSpan(0, filled), text, separator);
        return filled == length ? call.Return(LuaString.Adopt(bytes)) : new Repetition(bytes, (int)period) { _filled = filled }.Run(call);
    }

    public override void Trace(ITracer tracer) => tracer.Charge(bytes.Length);

    private static void Fill(Span<byte> target, LuaString text, LuaString separator)
    {
        text.Span.CopyTo(target);
        separator.Span.CopyTo(target[text.Length..]);
        for (int filled = text.Length + separator.Length, block; filled < target.Length; filled += block)
        {
            block = Math.Min(filled, target.Length - filled);
            target[..block].CopyTo(target[filled..]);
        }
    }

    private JitResult Run(ExternCall call)
    {
        while (_filled < bytes.Length)
        {
            int phase = _filled % period, block = Math.Min(Math.Min(_filled - phase, MaxBlock), bytes.Length - _filled);
            bytes.AsSpan(phase, block).CopyTo(bytes.AsSpan(_filled));
            _filled += block;
            if (call.Context.Interrupted)
            {
                call.Slot(call.Count + 1) = this;
                return call.Pause(1, call.Count + 2);
            }
        }

        return call.Return(LuaString.Adopt(bytes));
    }
}
