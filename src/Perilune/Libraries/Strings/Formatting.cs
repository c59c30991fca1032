using System.Globalization;
using System.Text;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>string.format</c>.</summary>
/// <remarks>When it leaves, the slots after the arguments hold the builder, the offset in the format and the next argument.</remarks>
internal static class Formatting
{
    private const int Paused = 1, Converted = 2;

    /// <summary>Reference Lua keeps one copy of each string up to this length, so equal ones have one address.</summary>
    private const int MaxSharedLength = 40;

    private static readonly ByteSet Unquoted = ~(ByteSet.Range(0, 31) | ByteSet.Of("\"\\\x7F"u8));
    private static readonly ByteSet Verbatim = ~ByteSet.Of("%"u8);

    public static JitResult Format(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? source))
        {
            return JitResult.Panic;
        }

        int saved = call.Count + 1, window = saved + 3, position = 0, argument = 2;
        ByteBuilder text = call.Step == 0 ? ByteBuilder.Rent(call.State) : call.Slot(saved).As<ByteBuilder>();
        LuaString? converted = null;
        if (call.Step != 0)
        {
            (position, argument) = ((int)call.Slot(saved + 1).Integer, (int)call.Slot(saved + 2).Integer);
            if (call.Step == Converted && (converted = ValueText.Converted(call, window)) is null)
            {
                return JitResult.Panic;
            }
        }

        for (ReadOnlySpan<byte> format = source.Span; position < format.Length && !text.HasFailed;)
        {
            if (format[position] != '%')
            {
                int end = Verbatim.Skip(source, position, format.Length);
                text.Append(format[position..end]);
                position = end;
                continue;
            }

            char next = position + 1 < format.Length ? (char)format[position + 1] : default;
            if (next == '%')
            {
                text.Append((byte)'%');
                position += 2;
            }
            else if (converted is null && (next == 'd' ? call[argument].IsInteger : next == 's' && IsPlainString(call, call[argument])))
            {
                text.TryAppend(call[argument++]);
                position += 2;
            }
            else
            {
                Conversion.Read(format[(position + 1)..], out Conversion conversion);
                if (argument > call.Count || conversion.ModifierCount > Conversion.MaxModifiers)
                {
                    return argument > call.Count ? call.ArgumentError(argument, "no value") : call.Error("invalid format (too long)");
                }

                if (conversion.Letter == 's' && converted is null
                    && (converted = ValueText.Convert(call, call[argument], window, Converted)) is null)
                {
                    Save(call, text, position, argument);
                    return call.Leave;
                }

                ReadOnlySpan<byte> spelling = format.Slice(position, conversion.ModifierCount + (conversion.Letter == 0 ? 1 : 2));
                if (!(converted is null ? Write(call, text, conversion, spelling, argument) : WriteText(call, text, conversion, spelling,
                    argument, converted)))
                {
                    return JitResult.Panic;
                }

                converted = null;
                position += spelling.Length;
                argument++;
            }

            if (call.Context.Interrupted)
            {
                Save(call, text, position, argument);
                return call.Pause(Paused, window);
            }
        }

        return text.Return(call);
    }

    private static bool IsPlainString(ExternCall call, Value value) =>
        value.IsString && call.State.StringMetatable?.Get(MetaNames.ToText) is not { IsNil: false };

    private static void Save(ExternCall call, ByteBuilder text, int position, int argument) =>
        (call.Slot(call.Count + 1), call.Slot(call.Count + 2), call.Slot(call.Count + 3)) = (text, position, argument);

    /// <summary>Whether the argument or the modifiers are checked first differs between letters, as it does in reference Lua.</summary>
    private static bool Write(ExternCall call, ByteBuilder text, in Conversion conversion, ReadOnlySpan<byte> spelling, int argument)
    {
        const Modifiers Unsigned = Modifiers.LeftAligned | Modifiers.ZeroPadded | Modifiers.Precision;
        switch (conversion.Letter)
        {
            case 'd' or 'i' or 'u' or 'o' or 'x' or 'X':
                Modifiers allowed = conversion.Letter is 'd' or 'i' ? Modifiers.Any & ~Modifiers.Alternate
                    : conversion.Letter == 'u' ? Unsigned
                    : Unsigned | Modifiers.Alternate;
                if (!call.CheckInteger(argument, out long whole) || !Check(call, conversion, spelling, allowed))
                {
                    return false;
                }

                WriteInteger(text, conversion, whole);
                return true;
            case 'a' or 'A' or 'e' or 'E' or 'f' or 'g' or 'G':
                if ((conversion.Letter is 'a' or 'A' && !Check(call, conversion, spelling, Modifiers.Any))
                    || !call.CheckFloat(argument, out double number) || !Check(call, conversion, spelling, Modifiers.Any))
                {
                    return false;
                }

                FloatFormatting.Write(text, conversion, number);
                return true;
            case 'c':
                if (!Check(call, conversion, spelling, Modifiers.LeftAligned) || !call.CheckInteger(argument, out long code))
                {
                    return false;
                }

                conversion.Write(text, default, 0, [(byte)code]);
                return true;
            case 'p':
                if (!Check(call, conversion, spelling, Modifiers.LeftAligned))
                {
                    return false;
                }

                conversion.Write(text, default, 0, Encoding.ASCII.GetBytes(AddressOf(call.State, call[argument])));
                return true;
            case 'q' when conversion.ModifierCount == 0:
                return WriteLiteral(call, text, argument);
            case 'q':
                call.Error("specifier '%q' cannot have modifiers");
                return false;
            default:
                call.Error(LuaString.From([.. "invalid conversion '"u8, .. spelling, .. "' to 'format'"u8]));
                return false;
        }
    }

    private static bool Check(ExternCall call, in Conversion conversion, ReadOnlySpan<byte> spelling, Modifiers allowed)
    {
        if (!conversion.Has(~allowed))
        {
            return true;
        }

        call.Error($"invalid conversion specification: '{Encoding.ASCII.GetString(spelling)}'");
        return false;
    }

    private static bool WriteText(ExternCall call, ByteBuilder text, in Conversion conversion, ReadOnlySpan<byte> spelling, int argument,
        LuaString value)
    {
        if (conversion.ModifierCount == 0)
        {
            text.Append(value);
            return true;
        }

        if (value.Span.Contains((byte)0))
        {
            call.ArgumentError(argument, "string contains zeros");
            return false;
        }

        if (!Check(call, conversion, spelling, Modifiers.LeftAligned | Modifiers.Precision))
        {
            return false;
        }

        conversion.Write(text, default, 0,
            value.Span[..(conversion.Has(Modifiers.Precision) ? Math.Min(conversion.Precision, value.Length) : value.Length)]);
        return true;
    }

    private static void WriteInteger(ByteBuilder text, in Conversion conversion, long number)
    {
        bool isSigned = conversion.Letter is 'd' or 'i';
        Span<byte> digits = stackalloc byte[NumberText.MaxLength];
        ulong magnitude = (ulong)(isSigned && number < 0 ? -number : number);
        int start = digits.Length;
        if (isSigned || conversion.Letter == 'u')
        {
            for (; magnitude != 0; magnitude /= 10)
            {
                digits[--start] = (byte)('0' + (magnitude % 10));
            }
        }
        else
        {
            ReadOnlySpan<byte> alphabet = conversion.IsUpperCase ? "0123456789ABCDEF"u8 : "0123456789abcdef"u8;
            for (int bits = conversion.Letter == 'o' ? 3 : 4; magnitude != 0; magnitude >>= bits)
            {
                digits[--start] = alphabet[(int)magnitude & ((1 << bits) - 1)];
            }
        }

        // Zero has no digits of its own: the precision supplies them.
        bool hasPrecision = conversion.Has(Modifiers.Precision), isAlternate = conversion.Has(Modifiers.Alternate);
        int leastZeros = isAlternate && conversion.Letter == 'o' ? 1 : 0;
        int zeros = Math.Max((hasPrecision ? conversion.Precision : 1) - (digits.Length - start), leastZeros);
        ReadOnlySpan<byte> prefix = isSigned ? conversion.Sign(number < 0)
            : !isAlternate || number == 0 || conversion.Letter == 'o' ? default
            : conversion.IsUpperCase ? "0X"u8 : "0x"u8;
        conversion.Write(text, prefix, zeros, digits[start..], mayPadWithZeros: !hasPrecision);
    }

    /// <summary>A string's own hash would show which keys collide in a table, so this one has another seed.</summary>
    private static string AddressOf(GlobalState state, Value value) =>
        value is { IsString: true, String: { Length: <= MaxSharedLength } text }
            ? string.Create(CultureInfo.InvariantCulture, $"0x7f00{text.Length:x2}{Encoding.Latin1.GetString(text.Span).GetHashCode():x8}")
            : (value.Kind & (Kinds.Nil | Kinds.Scalar)) != 0 ? "(null)" : state.AddressOf(value.As<LuaObject>());

    /// <summary>Writes source text that reads back as the same value.</summary>
    private static bool WriteLiteral(ExternCall call, ByteBuilder text, int argument)
    {
        Value value = call[argument];
        switch (value.Kind)
        {
            case Kinds.String:
                WriteQuoted(text, value.String);
                return true;
            case Kinds.Integer when value.Integer == long.MinValue:
                text.Append("0x8000000000000000"u8);
                return true;
            case Kinds.Float when !double.IsFinite(value.Float):
                text.Append(value.Float > 0 ? "1e9999"u8 : value.Float < 0 ? "-1e9999"u8 : "(0/0)"u8);
                return true;
            case Kinds.Float:
                FloatFormatting.Write(text, new Conversion { Letter = 'a' }, value.Float);
                return true;
            case Kinds.Nil or Kinds.Boolean or Kinds.Integer:
                text.Append(ValueText.Plain(call.State, value));
                return true;
            default:
                call.ArgumentError(argument, "value has no literal form");
                return false;
        }
    }

    private static void WriteQuoted(ByteBuilder text, LuaString value)
    {
        ReadOnlySpan<byte> bytes = value.Span;
        text.Append((byte)'"');
        for (int position = 0; text.MayGoOn();)
        {
            int end = Unquoted.Skip(value, position, bytes.Length);
            text.Append(bytes[position..end]);
            if (end == bytes.Length)
            {
                break;
            }

            byte special = bytes[end];
            position = end + 1;
            text.Append((byte)'\\');
            if (special is (byte)'"' or (byte)'\\' or (byte)'\n')
            {
                text.Append(special);
                continue;
            }

            // A short escape would swallow a digit that follows it.
            bool meetsDigit = position < bytes.Length && char.IsAsciiDigit((char)bytes[position]);
            text.Append((byte)'0', !meetsDigit ? 0 : special < 10 ? 2 : special < 100 ? 1 : 0);
            text.AppendNumber(special);
        }

        text.Append((byte)'"');
    }
}
