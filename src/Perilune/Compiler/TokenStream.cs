using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;
using Perilune.Compiler.Syntax;

namespace Perilune.Compiler;

/// <summary>The parser's view of the tokens: the current one, one more on demand, and errors at that place.</summary>
internal sealed class TokenStream
{
    private readonly Chunk _chunk;
    private readonly Lexer _lexer;
    private Token _current;
    private Token _ahead;
    private bool _hasAhead;
    private int _depth;

    public TokenStream(Chunk chunk)
    {
        _chunk = chunk;
        _lexer = new Lexer(chunk);
        Advance();
    }

    public ref readonly Token Current => ref _current;

    public TokenKind Kind => _current.Kind;

    public int Offset => _current.Start;

    /// <summary>The line that the lexer has reached.</summary>
    public int Line => _lexer.Line;

    /// <summary>The line of the token before the current one. Lua attributes most instructions to it.</summary>
    public int LastLine { get; private set; }

    /// <summary>How much deeper the parser may go.</summary>
    public int Headroom => Limits.Nesting - _depth;

    public void Advance()
    {
        LastLine = Line;
        if (_hasAhead)
        {
            _current = _ahead;
            _hasAhead = false;
        }
        else
        {
            _lexer.Scan(ref _current);
        }
    }

    public TokenKind Peek()
    {
        if (!_hasAhead)
        {
            _lexer.Scan(ref _ahead);
            _hasAhead = true;
        }

        return _ahead.Kind;
    }

    public bool Accept(TokenKind kind)
    {
        if (Kind != kind)
        {
            return false;
        }

        Advance();
        return true;
    }

    public void Expect(TokenKind kind)
    {
        if (!Accept(kind))
        {
            RejectAllBut(kind);
        }
    }

    public void ExpectClosing(TokenKind closer, TokenKind opener, int openingLine)
    {
        if (!Accept(closer) && _chunk.Failure is null)
        {
            string opening = openingLine == Line ? "" : $" (to close {Spelling.Of(opener)} at line {openingLine})";
            Reject($"{Spelling.Of(closer)} expected{opening}");
        }
    }

    public Symbol ExpectName()
    {
        Symbol name = Kind == TokenKind.Name ? _current.Symbol! : _chunk.Symbols.Intern("?"u8);
        Expect(TokenKind.Name);
        return name;
    }

    /// <summary>Every recursion of the parser passes through here, and is followed by <see cref="Ascend"/>.</summary>
    public void Descend()
    {
        if (++_depth > Limits.Nesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            Reject(Limits.NestingMessage);
        }
    }

    public void Ascend(int levels = 1) => _depth -= levels;

    /// <summary>Notes an error that quotes the current token.</summary>
    public void Reject(string message) => Fail(message, _chunk.Failure is null ? DescribeCurrent() : default);

    /// <summary>Notes an error in what well-formed text means, for which no token is to blame.</summary>
    public void RejectMeaning(string message) => Fail(message, default);

    public void RejectAllBut(TokenKind kind)
    {
        if (Kind != kind && _chunk.Failure is null)
        {
            Reject($"{Spelling.Of(kind)} expected");
        }
    }

    /// <summary>The place to come back to with <see cref="Rewind"/>. No token may have been peeked at.</summary>
    public Bookmark Mark()
    {
        Debug.Assert(!_hasAhead);
        return new Bookmark(_current, Line, LastLine);
    }

    public void Rewind(in Bookmark place)
    {
        if (_chunk.Failure is null)
        {
            (_current, _hasAhead, LastLine) = (place.Token, false, place.LastLine);
            _lexer.MoveTo(place.Token.End, place.Line);
        }
    }

    private void Fail(string message, ReadOnlySpan<byte> near)
    {
        _chunk.Fail(Line, Offset, message, near);
        (_current.Kind, _hasAhead) = (TokenKind.EndOfText, false);
    }

    private ReadOnlySpan<byte> DescribeCurrent()
    {
        ReadOnlySpan<byte> text = _chunk.Text.AsSpan(_current.Start, _current.End - _current.Start);
        switch (Kind)
        {
            case TokenKind.EndOfText:
                return "<eof>"u8;
            case TokenKind.String:
                int delimiter = text[0] == '[' ? text[1..].IndexOf((byte)'[') + 2 : 1;
                return Spelling.Quote([.. text[..delimiter], .. _current.Symbol!.Text.Span, .. text[^delimiter..]]);
            case TokenKind.Stray when text[0] is < 32 or > 126:
                return text[0] == 0 ? default : Encoding.UTF8.GetBytes($"'<\\{text[0]}>'");
            default:
                return Spelling.Quote(text);
        }
    }

    internal readonly record struct Bookmark(Token Token, int Line, int LastLine);
}
