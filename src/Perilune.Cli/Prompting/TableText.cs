using System.Globalization;
using System.Text;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>Shows a table as a constructor, within bounds that keep it readable. It reads tables raw, so it never runs Lua code.</summary>
internal sealed class TableText(GlobalState state)
{
    private const int MaxDepth = 4;
    private const int MaxFields = 50;
    private const int MaxStringBytes = 200;
    private const int Width = 80;

    private readonly List<Table> _open = [];

    /// <summary>The fields that all the nested tables may still show.</summary>
    private int _budget = 500;

    public string Of(Value value) =>
        value.IsString ? Quote(value.String.Span)
        : !value.IsTable ? ValueText.Plain(state, value).ToString()
        : _open.Contains(value.Table) ? "<cycle>"
        : _open.Count == MaxDepth ? "{...}"
        : Constructor(value.Table);

    private static string Quote(ReadOnlySpan<byte> bytes)
    {
        var text = new StringBuilder("\"");
        int offset = 0;
        for (int length; offset < Math.Min(bytes.Length, MaxStringBytes); offset += length)
        {
            bool isPlain = Rune.DecodeFromUtf8(bytes[offset..], out Rune rune, out length) == System.Buffers.OperationStatus.Done
                && !Rune.IsControl(rune);
            length = isPlain ? length : 1;
            text.Append(bytes[offset] switch
            {
                (byte)'"' or (byte)'\\' => "\\" + rune,
                (byte)'\n' => "\\n",
                (byte)'\t' => "\\t",
                byte other => isPlain ? rune.ToString() : string.Create(CultureInfo.InvariantCulture, $"\\x{other:X2}"),
            });
        }

        return text.Append(offset < bytes.Length ? "\"..." : "\"").ToString();
    }

    private string Constructor(Table table)
    {
        _open.Add(table);
        List<string> fields = [];
        long length = 0, omitted = 0;
        while (!table.Get(length + 1).IsNil)
        {
            length++;
            if (HasRoom())
            {
                fields.Add(Of(table.Get(length)));
            }
        }

        List<(Value Key, Value Value)> others = [];
        for (long cursor = 0; table.Next(ref cursor, out Value key, out Value value);)
        {
            if (!(key.IsInteger && key.Integer >= 1 && key.Integer <= length))
            {
                others.Add((key, value));
            }
        }

        foreach ((Value key, Value value) in others.OrderBy(field => field.Key.IsNumber ? field.Key.Number : double.MaxValue)
            .ThenBy(field => field.Key.IsNumber ? "" : field.Key.ToString(), StringComparer.Ordinal))
        {
            if (HasRoom())
            {
                fields.Add($"{(key.IsString && Completion.IsName(key.ToString()) ? key.ToString() : $"[{Of(key)}]")} = {Of(value)}");
            }
        }

        _open.RemoveAt(_open.Count - 1);
        return Arrange(omitted == 0 ? fields : [.. fields, string.Create(CultureInfo.InvariantCulture, $"... {omitted} more")],
            isList: others.Count == 0);

        bool HasRoom()
        {
            bool hasRoom = fields.Count < MaxFields && _budget-- > 0;
            omitted += hasRoom ? 0 : 1;
            return hasRoom;
        }
    }

    /// <summary>On one line if they fit. Otherwise each field has its own, but the items of a list fill theirs.</summary>
    private string Arrange(List<string> fields, bool isList)
    {
        string flat = fields.Count == 0 ? "{}" : $"{{ {string.Join(", ", fields)} }}", indent = new(' ', _open.Count * 2);
        if (indent.Length + flat.Length <= Width && !flat.Contains('\n'))
        {
            return flat;
        }

        List<string> lines = [];
        foreach (string field in fields)
        {
            if (isList && lines.Count > 0 && lines[^1].Length + field.Length + 2 <= Width && !(lines[^1] + field).Contains('\n'))
            {
                lines[^1] += $" {field},";
            }
            else
            {
                lines.Add($"{indent}  {field},");
            }
        }

        return $"{{\n{string.Join('\n', lines)}\n{indent}}}";
    }
}
