using System.Globalization;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>One call of <c>json.encode</c>. The tables being written are on its own stack, so it can pause after any value.</summary>
/// <remarks><c>Utf8JsonWriter</c> is no use here: it replaces bytes that are not UTF-8, and Lua strings must come back unchanged.</remarks>
internal sealed class JsonEncoder(ByteBuilder text) : ExternState
{
    /// <summary>An array longer than this must be at least half full.</summary>
    private const int MaxSparseLength = 10;

    /// <summary>Room for the shortest text that identifies any float.</summary>
    private const int MaxFloatLength = 32;

    private static readonly ByteSet Unescaped = ~(ByteSet.Range(0, 31) | ByteSet.Of("\"\\/\x7F"u8));

    private Level[] _levels = new Level[4];
    private int _depth;

    private enum Form : byte
    {
        /// <summary>The keys seen so far would suit an array.</summary>
        Undecided,
        Array,
        Object,
    }

    public static JitResult Call(ExternCall call)
    {
        if (call.Step != 0)
        {
            return call.Slot(2).As<JsonEncoder>().Run(call, null);
        }

        if (call.Count != 1)
        {
            return call.ArgumentError(1, "expected 1 argument");
        }

        var encoder = new JsonEncoder(ByteBuilder.Rent(call.State));
        return encoder.Run(call, encoder.Write(call[1]));
    }

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(text);
        for (int i = 0; i < _depth; i++)
        {
            tracer.Reach(_levels[i].Table);
        }
    }

    private JitResult Run(ExternCall call, string? error)
    {
        while (error is null && _depth > 0 && !text.HasFailed)
        {
            ref Level level = ref _levels[_depth - 1];
            error = level.Form == Form.Undecided ? SurveyKey(ref level)
                : level.Form == Form.Array ? WriteElement(ref level)
                : WriteMember(ref level);
            if (error is null && call.Context.Interrupted)
            {
                call.Slot(2) = this;
                return call.Pause(1, 3);
            }
        }

        return error is null ? text.Return(call) : call.Error(error);
    }

    private string? SurveyKey(ref Level level)
    {
        bool hasKey = level.Table.Next(ref level.Cursor, out Value key, out _);
        if (key is { IsInteger: true, Integer: > 0 })
        {
            level.Length = Math.Max(level.Length, key.Integer);
            level.Count++;
            return null;
        }

        level.Form = hasKey || level.Count == 0 ? Form.Object : Form.Array;
        if (level.Form == Form.Array && level.Length > Math.Max(MaxSparseLength, 2 * level.Count))
        {
            return "Cannot serialise table: excessively sparse array";
        }

        text.Append((byte)(level.Form == Form.Array ? '[' : '{'));
        (level.Cursor, level.Count) = (0, 0);
        return null;
    }

    private string? WriteElement(ref Level level)
    {
        if (level.Count == level.Length)
        {
            return Close((byte)']');
        }

        Separate(ref level);
        return Write(level.Table.Get(level.Count));
    }

    private string? WriteMember(ref Level level)
    {
        if (!level.Table.Next(ref level.Cursor, out Value key, out Value value))
        {
            return Close((byte)'}');
        }

        Separate(ref level);
        if (!key.IsString && !key.IsNumber)
        {
            return $"Cannot serialise {key.TypeName}: table key must be a number or string";
        }

        text.Append((byte)'"', key.IsNumber ? 1 : 0);
        string? error = Write(key);
        text.Append((byte)'"', key.IsNumber ? 1 : 0);
        text.Append((byte)':');
        return error ?? Write(value);
    }

    private void Separate(ref Level level)
    {
        if (level.Count++ > 0)
        {
            text.Append((byte)',');
        }
    }

    private string? Close(byte bracket)
    {
        text.Append(bracket);
        _depth--;
        return null;
    }

    /// <summary>Writes a simple value, or begins a table. Like the other steps, it gives null or the message of an error.</summary>
    private string? Write(Value value)
    {
        switch (value.Kind)
        {
            case Kinds.String:
                WriteString(value.String);
                return null;
            case Kinds.Integer:
                text.AppendNumber(value);
                return null;
            case Kinds.Float when double.IsFinite(value.Float):
                WriteFloat(value.Float);
                return null;
            case Kinds.Float:
                return "Cannot serialise number: must not be NaN or Inf";
            case Kinds.Boolean:
                text.Append(value.IsTruthy ? "true"u8 : "false"u8);
                return null;
            case Kinds.Nil:
            case Kinds.Userdata when value.Reference is JsonNull:
                text.Append("null"u8);
                return null;
            case Kinds.Table:
                return Begin(value.Table);
            default:
                return $"Cannot serialise {value.TypeName}: type not supported";
        }
    }

    private string? Begin(Table table)
    {
        for (int i = 0; i < _depth; i++)
        {
            if (_levels[i].Table == table)
            {
                return "Cannot serialise table: it contains itself (a cycle)";
            }
        }

        if (_depth == JsonLibrary.MaxDepth)
        {
            return FormattableString.Invariant($"Cannot serialise, excessive nesting ({_depth + 1})");
        }

        if (_depth == _levels.Length)
        {
            Array.Resize(ref _levels, 2 * _depth);
        }

        _levels[_depth++] = new Level { Table = table };
        return null;
    }

    private void WriteFloat(double number)
    {
        Span<byte> digits = stackalloc byte[MaxFloatLength];
        number.TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
        digits.Replace((byte)'E', (byte)'e');
        text.Append(digits[..length]);
    }

    private void WriteString(LuaString value)
    {
        ReadOnlySpan<byte> bytes = value.Span;
        text.Append((byte)'"');
        for (int position = 0; text.MayGoOn(); position++)
        {
            int start = position;
            position = Unescaped.Skip(value, start, bytes.Length);
            text.Append(bytes[start..position]);
            if (position == bytes.Length)
            {
                break;
            }

            byte special = bytes[position];
            int named = JsonEscapes.Bytes.IndexOf(special);
            text.Append((byte)'\\');
            if (named >= 0)
            {
                text.Append(JsonEscapes.Letters[named]);
            }
            else
            {
                text.Append("u00"u8);
                text.Append((byte)('0' + (special >> 4)));
                text.Append("0123456789abcdef"u8[special & 15]);
            }
        }

        text.Append((byte)'"');
    }

    private struct Level
    {
        public Table Table;
        public Form Form;
        public long Cursor;

        /// <summary>The largest integer key.</summary>
        public long Length;

        /// <summary>The keys surveyed, and later the values written.</summary>
        public long Count;
    }
}
