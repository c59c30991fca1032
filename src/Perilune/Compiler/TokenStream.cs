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
            throw Expected(kind);
        }
    }

    public void ExpectClosing(TokenKind closer, TokenKind opener, int openingLine)
    {
        if (!Accept(closer))
        {
            throw openingLine == Line ? Expected(closer) : Unclosed(closer, opener, openingLine);
        }
    }

    public Symbol ExpectName()
    {
        Symbol? name = _current.Symbol;
        Expect(TokenKind.Name);
        return name!;
    }

    /// <summary>Every recursion of the parser passes through here, and is followed by <see cref="Ascend"/>.</summary>
    public void Descend()
    {
        if (++_depth > Limits.Nesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw SyntaxError(Limits.NestingMessage);
        }
    }

    public void Ascend(int levels = 1) => _depth -= levels;

    public CompileException Expected(TokenKind kind) => SyntaxError($"{Spelling.Of(kind)} expected");

    /// <summary>An error that quotes the current token.</summary>
    public CompileException SyntaxError(string message) => _chunk.Error(Line, Offset, message, DescribeCurrent());

    /// <summary>An error in what well-formed text means, for which no token is to blame.</summary>
    public CompileException SemanticError(string message) => _chunk.Error(Line, Offset, message);

    private CompileException Unclosed(TokenKind closer, TokenKind opener, int openingLine) =>
        SyntaxError($"{Spelling.Of(closer)} expected (to close {Spelling.Of(opener)} at line {openingLine})");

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
}
