using System.Globalization;
using System.Text;
using Perilune.Compiler;

namespace Perilune.Libraries;

/// <summary>Finds the chunk in a file as an editor saved it.</summary>
/// <remarks>
/// UTF-16 and UTF-32 with a byte-order mark become UTF-8. Any other file is bytes, as in reference Lua, so its strings keep
/// whatever code page they are in. The lexer takes every kind of line end.
/// </remarks>
internal static class SavedScript
{
    /// <summary>Null, or what is wrong with the file, as the part of a message that follows its name.</summary>
    public static string? Decode(ReadOnlySpan<byte> contents, out ReadOnlySpan<byte> chunk)
    {
        chunk = contents is [0xEF, 0xBB, 0xBF, ..] ? contents[3..] : contents;
        string? problem = contents switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [0, 0, 0xFE, 0xFF, ..] =>
                Transcode(contents[4..], new UTF32Encoding(contents[0] == 0, false, true), "UTF-32", out chunk),
            [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] =>
                Transcode(contents[2..], new UnicodeEncoding(contents[0] == 0xFE, false, true), "UTF-16", out chunk),
            [0, not 0, 0, not 0, ..] or [not 0, 0, not 0, 0, ..] =>
                ":1: the file looks like UTF-16 without a byte-order mark; save it as UTF-8",
            [0x1B, (byte)'[', ..] => ":1: the file starts with a terminal's colour code; save it as plain text",
            _ => null,
        };
        chunk = chunk is [(byte)'#', ..] ? SkipFirstLine(chunk) : chunk;
        return problem;
    }

    /// <summary>The chunk in text that the host has decoded itself, which may have kept the file's mark.</summary>
    public static byte[] Encode(string source)
    {
        int start = source.StartsWith('\uFEFF') ? 1 : 0;
        byte[] bytes = Encoding.UTF8.GetBytes(source, start, source.Length - start);
        if (bytes is not [(byte)'#', (byte)'!', ..])
        {
            return bytes;
        }

        int end = bytes.AsSpan().IndexOfAny((byte)'\n', (byte)'\r');
        return end < 0 ? [] : bytes[end..];
    }

    /// <summary>Keeps the line's end, so that the other lines keep their numbers, unless a binary chunk follows.</summary>
    private static ReadOnlySpan<byte> SkipFirstLine(ReadOnlySpan<byte> text)
    {
        int end = text.IndexOfAny((byte)'\n', (byte)'\r');
        if (end < 0)
        {
            return default;
        }

        ReadOnlySpan<byte> rest = text[(end + (text[end..] is [(byte)'\r', (byte)'\n', ..] ? 2 : 1))..];
        return ChunkDump.IsBinary(rest) ? rest : text[end..];
    }

    private static string? Transcode(ReadOnlySpan<byte> bytes, Encoding strict, string name, out ReadOnlySpan<byte> chunk)
    {
        try
        {
            chunk = Encoding.UTF8.GetBytes(strict.GetString(bytes));
            return null;
        }
        catch (DecoderFallbackException)
        {
            chunk = default;
            string text = Encoding.GetEncoding(strict.CodePage).GetString(bytes).Replace("\r\n", "\n", StringComparison.Ordinal)
                .Replace('\r', '\n');
            int line = text.AsSpan(0, Math.Max(text.IndexOf('\uFFFD'), 0)).Count('\n') + 1;
            return string.Create(CultureInfo.InvariantCulture, $":{line}: the file is marked as {name}, but this line is not valid {name}");
        }
    }
}
