using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>Reads string literals and long comments. A result is valid until the next call.</summary>
internal sealed class StringScanner(Chunk chunk, Cursor cursor)
{
    private const long MaxCodePoint = int.MaxValue;

    private readonly Buffer<byte> _decoded = new();
    private int _start;
    private int _escapeStart;

    private ReadOnlySpan<byte> Decoded => new(_decoded.Storage, 0, _decoded.Count);

    public ReadOnlySpan<byte> ScanQuoted()
    {
        _decoded.Count = 0;
        _start = cursor.Position;
        int quote = cursor.Current;
        cursor.Position++;
        ReadOnlySpan<byte> rest = cursor.Rest;
        int plain = 0;
        while (plain < rest.Length && rest[plain] != quote && rest[plain] is not ((byte)'\\' or (byte)'\n' or (byte)'\r'))
        {
            plain++;
        }

        if (plain < rest.Length && rest[plain] == quote)
        {
            cursor.Position += plain + 1;
            return rest[..plain];
        }

        for (int character = cursor.Current; character != quote; character = cursor.Current)
        {
            switch (character)
            {
                case Cursor.EndOfText:
                    Unfinished("unfinished string");
                    return default;
                case '\n' or '\r':
                    chunk.Fail(cursor.Line, _start, "unfinished string", Spelling.Quote([(byte)quote, .. Decoded]));
                    return default;
                case '\\':
                    ScanEscape();
                    break;
                default:
                    _decoded.Add((byte)character);
                    cursor.Position++;
                    break;
            }
        }

        cursor.Position++;
        return Decoded;
    }

    public ReadOnlySpan<byte> ScanLong()
    {
        int start = cursor.Position, level = LevelHere();
        if (cursor.At(start + level + 1) != '[')
        {
            chunk.Fail(cursor.Line, start, "invalid long string delimiter", Spelling.Quote(cursor.Rest[..(level + 1)]));
            return default;
        }

        ScanBrackets(level, "string");
        return Decoded;
    }

    public bool TrySkipLongComment()
    {
        if (cursor.Current != '[' || cursor.At(cursor.Position + LevelHere() + 1) != '[')
        {
            return false;
        }

        ScanBrackets(LevelHere(), "comment");
        return true;
    }

    /// <summary>The number of equal signs after the bracket under the cursor.</summary>
    private int LevelHere()
    {
        int level = 0;
        while (cursor.At(cursor.Position + level + 1) == '=')
        {
            level++;
        }

        return level;
    }

    private void ScanBrackets(int level, string what)
    {
        int firstLine = cursor.Line;
        _decoded.Count = 0;
        cursor.Position += level + 2;
        if (cursor.AtLineBreak)
        {
            cursor.SkipLineBreak();
        }

        while (cursor.Current != ']' || LevelHere() != level || cursor.At(cursor.Position + level + 1) != ']')
        {
            if (cursor.Current == Cursor.EndOfText)
            {
                Unfinished($"unfinished long {what} (starting at line {firstLine})");
                return;
            }

            if (cursor.AtLineBreak)
            {
                _decoded.Add((byte)'\n');
                cursor.SkipLineBreak();
            }
            else
            {
                _decoded.Add((byte)cursor.Current);
                cursor.Position++;
            }
        }

        cursor.Position += level + 2;
    }

    private void ScanEscape()
    {
        _escapeStart = cursor.Position++;
        int simple = "abfnrtv\\\"'"u8.IndexOf((byte)cursor.Current);
        if (simple >= 0)
        {
            _decoded.Add("\a\b\f\n\r\t\v\\\"'"u8[simple]);
            cursor.Position++;
        }
        else if (cursor.AtLineBreak)
        {
            _decoded.Add((byte)'\n');
            cursor.SkipLineBreak();
        }
        else if (cursor.Accept('x'))
        {
            _decoded.Add((byte)((TakeHexadecimalDigit() << 4) | TakeHexadecimalDigit()));
        }
        else if (cursor.Accept('u'))
        {
            AddUtf8(ScanCodePoint());
        }
        else if (cursor.Accept('z'))
        {
            SkipSpace();
        }
        else if (cursor.Current != Cursor.EndOfText)
        {
            _decoded.Add(ScanDecimal());
        }
    }

    private void SkipSpace()
    {
        while (NumberParser.IsSpace(cursor.Current))
        {
            if (cursor.AtLineBreak)
            {
                cursor.SkipLineBreak();
            }
            else
            {
                cursor.Position++;
            }
        }
    }

    private byte ScanDecimal()
    {
        int value = 0, digits = 0;
        for (; digits < 3 && cursor.Current is >= '0' and <= '9'; digits++, cursor.Position++)
        {
            value = (value * 10) + (cursor.Current - '0');
        }

        return (byte)(digits == 0 ? BadEscape("invalid escape sequence")
            : value > byte.MaxValue ? BadEscape("decimal escape too large")
            : value);
    }

    private int TakeHexadecimalDigit()
    {
        int digit = NumberParser.HexadecimalDigit(cursor.Current);
        if (digit < 0)
        {
            return BadEscape("hexadecimal digit expected");
        }

        cursor.Position++;
        return digit;
    }

    private int ScanCodePoint()
    {
        if (!cursor.Accept('{'))
        {
            return BadEscape("missing '{'");
        }

        int value = TakeHexadecimalDigit();
        while (NumberParser.HexadecimalDigit(cursor.Current) >= 0)
        {
            value = value * 16L <= MaxCodePoint ? (value * 16) + TakeHexadecimalDigit() : BadEscape("UTF-8 value too large");
        }

        return cursor.Accept('}') ? value : BadEscape("missing '}'");
    }

    /// <summary>Encodes in the original UTF-8, which has up to six bytes and takes surrogates.</summary>
    private void AddUtf8(int codePoint)
    {
        foreach (byte part in Utf8Sequence.Encode((uint)codePoint, stackalloc byte[Utf8Sequence.MaxLength]))
        {
            _decoded.Add(part);
        }
    }

    /// <summary>Shows the string so far, and the escape up to the byte under the cursor. It ends the text, and gives 0.</summary>
    private int BadEscape(string message)
    {
        cursor.Position += cursor.Current == Cursor.EndOfText ? 0 : 1;
        chunk.Fail(cursor.Line, _start, message, Spelling.Quote([(byte)cursor.At(_start), .. Decoded, .. cursor.Since(_escapeStart)]));
        cursor.SkipRest();
        return 0;
    }

    private void Unfinished(string message) => chunk.Fail(cursor.Line, cursor.Position, message, "<eof>"u8);
}
