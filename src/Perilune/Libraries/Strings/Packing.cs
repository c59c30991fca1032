using System.Buffers.Binary;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>string.pack</c>, <c>string.packsize</c> and <c>string.unpack</c>.</summary>
internal static class Packing
{
    public static JitResult Pack(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? format))
        {
            return JitResult.Panic;
        }

        var paused = Progress.Of(call);
        PackFormat field = paused?.Field ?? new PackFormat();
        int next = paused?.NextSlot ?? 2;
        ByteBuilder text = paused?.Text ?? ByteBuilder.Rent(call.State);
        while (field.HasMore(format.Span) && !text.HasFailed)
        {
            if (!field.Read(call, format.Span, text.Length))
            {
                return JitResult.Panic;
            }

            text.Append(0, field.Kind == FieldKind.Padding ? field.Gap + field.Size : field.Gap);
            if (field.Kind < FieldKind.Padding && PackValue(call, text, field, next++) != JitResult.Ok)
            {
                return JitResult.Panic;
            }

            if (call.Context.Interrupted)
            {
                return new Progress { Field = field, NextSlot = next, Text = text }.Pause(call, call.Count + 2);
            }
        }

        return text.Return(call);
    }

    public static JitResult Size(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? format))
        {
            return JitResult.Panic;
        }

        var paused = Progress.Of(call);
        PackFormat field = paused?.Field ?? new PackFormat();
        long size = paused?.Offset ?? 0;
        while (field.HasMore(format.Span))
        {
            if (!field.Read(call, format.Span, size))
            {
                return JitResult.Panic;
            }

            size += (long)field.Gap + field.Size;
            bool varies = field.Kind is FieldKind.CountedText or FieldKind.TerminatedText;
            if (varies || size > int.MaxValue)
            {
                return call.ArgumentError(1, varies ? "variable-length format" : "format result too large");
            }

            if (call.Context.Interrupted)
            {
                return new Progress { Field = field, Offset = size }.Pause(call, call.Count + 2);
            }
        }

        return call.Return(size);
    }

    /// <summary>The results gather above the arguments and a slot for the progress.</summary>
    public static JitResult Unpack(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? format) || !call.CheckString(2, out LuaString? data)
            || !call.OptionalInteger(3, 1, out long position))
        {
            return JitResult.Panic;
        }

        var paused = Progress.Of(call);
        PackFormat field = paused?.Field ?? new PackFormat();
        int first = call.Count + 2, next = paused?.NextSlot ?? first;
        long offset = paused?.Offset ?? Substrings.StartOffset(position, data.Length);
        if (offset > data.Length)
        {
            return call.ArgumentError(3, "initial position out of string");
        }

        while (field.HasMore(format.Span))
        {
            if (!field.Read(call, format.Span, offset))
            {
                return JitResult.Panic;
            }

            offset += field.Gap;
            if (offset + field.Size > data.Length)
            {
                return call.ArgumentError(2, "data string too short");
            }

            if (!call.Reserve(next))
            {
                return call.Error("stack overflow (too many results)");
            }

            int size = field.Size;
            if (field.Kind < FieldKind.Padding
                && UnpackValue(call, data.Span[(int)offset..], field, ref call.Slot(next++), ref size) != JitResult.Ok)
            {
                return JitResult.Panic;
            }

            offset += size;
            if (call.Context.Interrupted)
            {
                return new Progress { Field = field, NextSlot = next, Offset = offset }.Pause(call, next);
            }
        }

        call.Slot(next).SetInteger(offset + 1);
        return call.ReturnSlots(first, next - first + 1);
    }

    private static JitResult PackValue(ExternCall call, ByteBuilder text, in PackFormat field, int argument)
    {
        if (argument > call.Count)
        {
            return call.ArgumentError(argument, field.Kind <= FieldKind.Float ? "number expected, got nil" : "string expected, got nil");
        }

        if (field.Kind == FieldKind.Float)
        {
            if (!call.CheckFloat(argument, out double number))
            {
                return JitResult.Panic;
            }

            WriteInteger(text, field,
                field.Size == 4 ? BitConverter.SingleToInt32Bits((float)number) : BitConverter.DoubleToInt64Bits(number));
            return JitResult.Ok;
        }

        if (field.Kind < FieldKind.Float)
        {
            if (!call.CheckInteger(argument, out long whole))
            {
                return JitResult.Panic;
            }

            WriteInteger(text, field, whole);
            return Narrow(field, whole) == whole
                ? JitResult.Ok
                : call.ArgumentError(argument, field.Kind == FieldKind.Signed ? "integer overflow" : "unsigned overflow");
        }

        if (!call.CheckString(argument, out LuaString? value))
        {
            return JitResult.Panic;
        }

        string? problem = field.Kind switch
        {
            FieldKind.CountedText when Narrow(field, value.Length) != value.Length => "string length does not fit in given size",
            FieldKind.FixedText when value.Length > field.Size => "string longer than given size",
            FieldKind.TerminatedText when value.Span.Contains((byte)0) => "string contains zeros",
            _ => null,
        };
        if (problem is not null)
        {
            return call.ArgumentError(argument, problem);
        }

        if (field.Kind == FieldKind.CountedText)
        {
            WriteInteger(text, field, value.Length);
        }

        text.Append(value);
        text.Append(0, field.Kind == FieldKind.FixedText ? field.Size - value.Length : field.Kind == FieldKind.TerminatedText ? 1 : 0);
        return JitResult.Ok;
    }

    /// <summary>
    /// Reads the field that the data starts with, and adds the length of a string that varies to <paramref name="size"/>.
    /// </summary>
    private static JitResult UnpackValue(ExternCall call, ReadOnlySpan<byte> data, in PackFormat field, ref Value result, ref int size)
    {
        if (field.Kind is FieldKind.FixedText or FieldKind.TerminatedText)
        {
            int length = field.Kind == FieldKind.FixedText ? size : data.IndexOf((byte)0);
            if (length < 0)
            {
                return call.ArgumentError(2, "unfinished string for format 'z'");
            }

            result = LuaString.From(data[..length]);
            size = field.Kind == FieldKind.FixedText ? length : length + 1;
            return JitResult.Ok;
        }

        if (!ReadInteger(data[..size], field, out long whole))
        {
            return call.Error(FormattableString.Invariant($"{size}-byte integer does not fit into Lua Integer"));
        }

        if (field.Kind == FieldKind.Float)
        {
            result.SetFloat(size == 4 ? BitConverter.Int32BitsToSingle((int)whole) : BitConverter.Int64BitsToDouble(whole));
        }
        else if (field.Kind != FieldKind.CountedText)
        {
            result.SetInteger(whole);
        }
        else if ((ulong)whole <= (ulong)(data.Length - size))
        {
            result = LuaString.From(data.Slice(size, (int)whole));
            size += (int)whole;
        }
        else
        {
            return call.ArgumentError(2, "data string too short");
        }

        return JitResult.Ok;
    }

    /// <summary>What is left of a number that has passed through a field.</summary>
    private static long Narrow(in PackFormat field, long number)
    {
        int unused = 64 - (8 * Math.Min(field.Size, sizeof(long)));
        return field.Kind == FieldKind.Signed ? number << unused >> unused : number << unused >>> unused;
    }

    private static byte Filler(in PackFormat field, long number) => field.Kind == FieldKind.Signed && number < 0 ? byte.MaxValue : default;

    private static void WriteInteger(ByteBuilder text, in PackFormat field, long number)
    {
        int kept = Math.Min(field.Size, sizeof(long)), extra = field.Size - kept;
        text.Append(Filler(field, number), field.IsLittleEndian ? 0 : extra);
        if (text.Extend(sizeof(long)) is { IsEmpty: false } word)
        {
            BinaryPrimitives.WriteInt64LittleEndian(word,
                field.IsLittleEndian ? number : BinaryPrimitives.ReverseEndianness(number << (64 - (8 * kept))));
            text.Truncate(text.Length - sizeof(long) + kept);
        }

        text.Append(Filler(field, number), field.IsLittleEndian ? extra : 0);
    }

    private static bool ReadInteger(ReadOnlySpan<byte> bytes, in PackFormat field, out long number)
    {
        int kept = Math.Min(bytes.Length, sizeof(long));
        long bits = 0;
        for (int i = kept - 1; i >= 0; i--)
        {
            bits = (bits << 8) | bytes[field.IsLittleEndian ? i : bytes.Length - 1 - i];
        }

        number = Narrow(field, bits);
        return kept == bytes.Length || !(field.IsLittleEndian ? bytes[kept..] : bytes[..^kept]).ContainsAnyExcept(Filler(field, number));
    }

    /// <summary>The variables of a call that has paused, in the slot after its arguments.</summary>
    private sealed class Progress : ExternState
    {
        public PackFormat Field;
        public int NextSlot;
        public long Offset;
        public ByteBuilder? Text;

        public static Progress? Of(ExternCall call) => call.Step == 0 ? null : call.Slot(call.Count + 1).As<Progress>();

        public JitResult Pause(ExternCall call, int slots)
        {
            call.Slot(call.Count + 1) = this;
            return call.Pause(1, slots);
        }

        public override void Trace(ITracer tracer) => tracer.Reach(Text);
    }
}
