using Perilune.Compiler.Syntax;
using Perilune.Values;
using static Perilune.Compiler.Syntax.TokenKind;

namespace Perilune.Compiler;

/// <summary>Splits a chunk into tokens.</summary>
internal sealed class Lexer
{
    private readonly Chunk _chunk;
    private readonly Cursor _cursor;

    public Lexer(Chunk chunk)
    {
        _chunk = chunk;
        _cursor = new Cursor(chunk);
    }

    /// <summary>The line on which the latest token ends.</summary>
    public int Line => _cursor.Line;

    private StringScanner Strings => field ??= new StringScanner(_chunk, _cursor);

    public void MoveTo(int offset, int line) => (_cursor.Position, _cursor.Line) = (offset, line);

    public void Scan(ref Token token)
    {
        if (_chunk.Failure is null)
        {
            ScanNext(ref token);
        }

        if (_chunk.Failure is not null)
        {
            token.Kind = EndOfText;
        }
    }

    private void ScanNext(ref Token token)
    {
        _chunk.Step();
        SkipSpaceAndComments();
        token.Start = _cursor.Position;
        token.Line = _cursor.Line;
        int first = _cursor.Current;
        if (IsLetter(first))
        {
            token.Symbol = ScanName();
            token.Kind = token.Symbol.Kind;
        }
        else if (IsDigit(first) || (first == '.' && IsDigit(_cursor.At(token.Start + 1))))
        {
            token.Number = ScanNumber();
            token.Kind = Number;
        }
        else if (first is '"' or '\'' || (first == '[' && _cursor.At(token.Start + 1) is '[' or '='))
        {
            token.Symbol = _chunk.Symbols.Intern(first == '[' ? Strings.ScanLong() : Strings.ScanQuoted());
            token.Kind = TokenKind.String;
        }
        else
        {
            token.Kind = first == Cursor.EndOfText ? EndOfText : ScanPunctuation(first);
        }

        token.End = _cursor.Position;
    }

    private static bool IsLetter(int character) => (uint)((character | 0x20) - 'a') < 26 || character == '_';

    private static bool IsDigit(int character) => (uint)(character - '0') <= 9;

    private void SkipSpaceAndComments()
    {
        while (true)
        {
            int character = _cursor.Current;
            if (character is '\n' or '\r')
            {
                _cursor.SkipLineBreak();
            }
            else if (NumberParser.IsSpace(character))
            {
                _cursor.Position++;
            }
            else if (character == '-' && _cursor.At(_cursor.Position + 1) == '-')
            {
                _cursor.Position += 2;
                if (!Strings.TrySkipLongComment())
                {
                    int length = _cursor.Rest.IndexOfAny((byte)'\n', (byte)'\r');
                    _cursor.Position += length < 0 ? _cursor.Rest.Length : length;
                }
            }
            else
            {
                return;
            }
        }
    }

    private Symbol ScanName()
    {
        ReadOnlySpan<byte> rest = _cursor.Rest;
        int length = 1;
        while (length < rest.Length && (IsLetter(rest[length]) || IsDigit(rest[length])))
        {
            length++;
        }

        _cursor.Position += length;
        return _chunk.Symbols.Intern(rest[..length]);
    }

    /// <summary>Takes all that could belong to a numeral, so that <c>1..2</c> and <c>3x</c> are errors and not two tokens.</summary>
    private Value ScanNumber()
    {
        int start = _cursor.Position, end = start;
        long integer = 0;
        for (; end - start < 18 && IsDigit(_cursor.At(end)); end++)
        {
            integer = (integer * 10) + (_cursor.At(end) - '0');
        }

        if (_cursor.At(end) is var next && next != '.' && !IsLetter(next) && !IsDigit(next))
        {
            _cursor.Position = end;
            return integer;
        }

        _cursor.Accept('.');
        bool isHexadecimal = _cursor.Accept('0') && (_cursor.Accept('x') || _cursor.Accept('X'));
        for (int character = _cursor.Current; ; character = _cursor.Current)
        {
            bool isExponent = (character | 0x20) == (isHexadecimal ? 'p' : 'e');
            if (!isExponent && character != '.' && NumberParser.HexadecimalDigit(character) < 0)
            {
                _cursor.Position += IsLetter(character) ? 1 : 0;
                break;
            }

            _cursor.Position++;
            _cursor.Position += isExponent && _cursor.Current is '+' or '-' ? 1 : 0;
        }

        if (!NumberParser.TryParse(_cursor.Since(start), out Value number))
        {
            _chunk.Fail(Line, start, "malformed number", Spelling.Quote(_cursor.Since(start)));
        }

        return number;
    }

    private TokenKind ScanPunctuation(int first)
    {
        _cursor.Position++;
        return first switch
        {
            '+' => Plus,
            '-' => Minus,
            '*' => Star,
            '%' => Percent,
            '^' => Caret,
            '&' => Ampersand,
            '|' => Bar,
            '#' => Hash,
            '(' => OpenParenthesis,
            ')' => CloseParenthesis,
            '{' => OpenBrace,
            '}' => CloseBrace,
            '[' => OpenBracket,
            ']' => CloseBracket,
            ';' => Semicolon,
            ',' => Comma,
            '/' => _cursor.Accept('/') ? DoubleSlash : Slash,
            '~' => _cursor.Accept('=') ? NotEqual : Tilde,
            '=' => _cursor.Accept('=') ? Equal : Assign,
            ':' => _cursor.Accept(':') ? DoubleColon : Colon,
            '<' => _cursor.Accept('=') ? LessEqual : _cursor.Accept('<') ? ShiftLeft : Less,
            '>' => _cursor.Accept('=') ? GreaterEqual : _cursor.Accept('>') ? ShiftRight : Greater,
            '.' => !_cursor.Accept('.') ? Dot : _cursor.Accept('.') ? Ellipsis : Concat,
            _ => Stray,
        };
    }
}
