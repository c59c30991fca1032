using System.Numerics;
using System.Text.Json;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>One call of <c>json.decode</c>. The unfinished tables are on its own stack, so it can pause after any token.</summary>
/// <remarks>Only this class names System.Text.Json, so a program that decodes nothing never loads it.</remarks>
internal sealed class JsonDecoder(LuaString source, JsonNull nothing) : ExternState
{
    /// <summary>Recent keys, so that the records of a document share their key strings and the hashes in them.</summary>
    private readonly LuaString?[] _keys = new LuaString?[BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(source.Length / 16, 1, 512))];

    private Level[] _levels = new Level[4];
    private int _depth;
    private Value _document;

    /// <summary>The key of the next value, if the innermost table is an object.</summary>
    private LuaString _key = LuaString.Empty;

    /// <summary>Where the reader goes on. Its own limit is out of the way, since ours has the clearer message.</summary>
    private JsonReaderState _state = new(new JsonReaderOptions { MaxDepth = JsonLibrary.MaxDepth + 1 });
    private int _offset = JsonText.MarkLength(source.Span);

    public static JitResult Call(ExternCall call, JsonNull nothing) =>
        call.Step != 0 ? call.Slot(2).As<JsonDecoder>().Run(call)
        : call.Count != 1 ? call.ArgumentError(1, "expected 1 argument")
        : call.CheckString(1, out LuaString? given) && JsonText.InUtf8(call, given) is { } source
            ? new JsonDecoder(source, nothing).Run(call)
        : JitResult.Panic;

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(source);
        tracer.Reach(_document);
        tracer.Reach(_key);
    }

    private JitResult Run(ExternCall call)
    {
        var reader = new Utf8JsonReader(source.Span[_offset..], isFinalBlock: true, _state);
        try
        {
            while (reader.Read())
            {
                if (Take(call, ref reader) != JitResult.Ok)
                {
                    return JitResult.Panic;
                }

                if (call.Context.Interrupted && _depth > 0)
                {
                    (_state, _offset) = (reader.CurrentState, _offset + (int)reader.BytesConsumed);
                    call.Slot(2) = this;
                    return call.Pause(1, 3);
                }
            }
        }
        catch (JsonException error)
        {
            // The reader has no other way to report bad text, and its own message depends on the host's resources.
            int offset = OffsetOf(error.LineNumber ?? 0, error.BytePositionInLine ?? 0);
            return Refuse(call, offset, offset >= source.Length ? "unexpected end of text" : $"unexpected {Describe(source.Span[offset])}");
        }

        return call.Return(_document);
    }

    private JitResult Take(ExternCall call, ref Utf8JsonReader reader)
    {
        if (!call.State.TryAllocate(reader.ValueSpan.Length))
        {
            return call.StopAtLimit();
        }

        switch (reader.TokenType)
        {
            case JsonTokenType.StartArray or JsonTokenType.StartObject:
                if (_depth == JsonLibrary.MaxDepth)
                {
                    return Refuse(call, _offset + (int)reader.TokenStartIndex,
                        FormattableString.Invariant($"nesting deeper than {JsonLibrary.MaxDepth}"));
                }

                Begin(call.State.NewTable(), reader.TokenType == JsonTokenType.StartArray);
                break;
            case JsonTokenType.EndArray or JsonTokenType.EndObject:
                _depth--;
                break;
            case JsonTokenType.PropertyName when !reader.ValueIsEscaped:
                _key = KeyFor(reader.ValueSpan);
                break;
            case JsonTokenType.String when !reader.ValueIsEscaped:
                Add(LuaString.From(reader.ValueSpan));
                break;
            case JsonTokenType.PropertyName or JsonTokenType.String:
                return TakeEscaped(call, ref reader);
            case JsonTokenType.Number:
                // Every JSON number is a Lua numeral, but Lua reads this one as the integer 0.
                Value number = -0.0;
                _ = reader.ValueSpan.SequenceEqual("-0"u8) || NumberParser.TryParse(reader.ValueSpan, out number);
                Add(number);
                break;
            default:
                Add(reader.TokenType == JsonTokenType.Null ? nothing : (Value)(reader.TokenType == JsonTokenType.True));
                break;
        }

        return JitResult.Ok;
    }

    private JitResult TakeEscaped(ExternCall call, ref Utf8JsonReader reader)
    {
        var builder = ByteBuilder.Rent(call.State);
        int fault = JsonEscapes.Unescape(reader.ValueSpan, builder);
        if (fault >= 0)
        {
            return Refuse(call, _offset + (int)reader.TokenStartIndex + 1 + fault, "unpaired surrogate");
        }

        if (builder.Finish(call) is not { } text)
        {
            return JitResult.Panic;
        }

        if (reader.TokenType == JsonTokenType.PropertyName)
        {
            _key = text;
        }
        else
        {
            Add(text);
        }

        return JitResult.Ok;
    }

    /// <summary>A table joins its parent at once, so the document reaches everything that has been read.</summary>
    private void Begin(Table table, bool isArray)
    {
        Add(table);
        if (_depth == _levels.Length)
        {
            Array.Resize(ref _levels, 2 * _depth);
        }

        _levels[_depth++] = new Level { Table = table, IsArray = isArray };
    }

    private void Add(Value value)
    {
        if (_depth == 0)
        {
            _document = value;
            return;
        }

        ref Level level = ref _levels[_depth - 1];
        if (level.IsArray)
        {
            level.Table.Set(++level.Length, value);
        }
        else
        {
            level.Table.Set(_key, value, isComputed: true);
        }
    }

    private LuaString KeyFor(ReadOnlySpan<byte> name)
    {
        int sample = name.IsEmpty ? 0 : (((((name[0] * 31) + name[name.Length / 2]) * 31) + name[^1]) * 31) + name.Length;
        ref LuaString? recent = ref _keys[sample & (_keys.Length - 1)];
        return recent is not null && recent.Span.SequenceEqual(name) ? recent : recent = LuaString.From(name);
    }

    private int OffsetOf(long line, long column)
    {
        int start = JsonText.MarkLength(source.Span);
        for (; line > 0; line--)
        {
            start += source.Span[start..].IndexOf((byte)'\n') + 1;
        }

        return (int)Math.Min(start + column, source.Length);
    }

    private JitResult Refuse(ExternCall call, int offset, string problem)
    {
        int line = source.Span[..offset].Count((byte)'\n') + 1;
        return call.Error(FormattableString.Invariant($"Invalid JSON at character {offset + 1} (line {line}): {problem}"));
    }

    private static string Describe(byte value) =>
        value is > 32 and < 127 ? $"'{(char)value}'" : FormattableString.Invariant($"byte {value}");

    private struct Level
    {
        public Table Table;
        public bool IsArray;
        public int Length;
    }
}
