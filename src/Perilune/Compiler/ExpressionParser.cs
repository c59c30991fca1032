using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;
using static Perilune.Compiler.Syntax.TokenKind;

namespace Perilune.Compiler;

/// <summary>Parses the expressions of one function.</summary>
internal sealed class ExpressionParser(ChunkParser chunk, FunctionScope scope)
{
    private readonly TokenStream _tokens = chunk.Tokens;

    public Expression Parse() => Settle(ParseAbove(0));

    /// <summary>Parses expressions separated by commas.</summary>
    public Expression[] ParseList()
    {
        int start = chunk.Expressions.Count;
        bool more;
        do
        {
            Expression item = ParseAbove(0);
            more = _tokens.Accept(Comma);
            chunk.Expressions.Add(Settle(item));
        }
        while (more);
        return chunk.Expressions.TakeFrom(start);
    }

    /// <summary>Parses a name or a parenthesized expression, and the fields and calls after it.</summary>
    public Expression ParseSuffixed()
    {
        Expression result = ParsePrimary();
        while (true)
        {
            switch (_tokens.Kind)
            {
                case Dot:
                    result = ParseField(result);
                    break;
                case OpenBracket:
                    result = new Indexing(Settle(result), ParseKey());
                    break;
                case Colon:
                    _tokens.Advance();
                    result = ParseCall(result, _tokens.ExpectName().Text);
                    break;
                case OpenParenthesis or OpenBrace or TokenKind.String:
                    result = ParseCall(result, null);
                    break;
                default:
                    return result;
            }
        }
    }

    /// <summary>Parses the current separator and the name after it.</summary>
    public Indexing ParseField(Expression table)
    {
        Settle(table);
        _tokens.Advance();
        return new Indexing(table, _tokens.ExpectName().Key);
    }

    /// <summary>
    /// Records that the value is needed here. Reference Lua emits a load only once it has seen what consumes the value, and
    /// gives it the line of the last token read by then. Error messages and line hooks show that, so the same points count here.
    /// </summary>
    public Expression Settle(Expression expression)
    {
        expression.UseLine = _tokens.LastLine;
        expression.UseOffset = _tokens.Offset;
        if (!expression.IsParenthesized && expression is Indexing or UpvalueUse)
        {
            expression.Line = _tokens.LastLine;
        }

        return expression;
    }

    /// <summary>Parses operands joined by operators that bind tighter than a precedence.</summary>
    private Expression ParseAbove(int precedence)
    {
        _tokens.Descend();
        Expression left = Operators.IsUnary(_tokens.Kind) ? ParseUnary() : ParseSimple();
        for (TokenKind op = _tokens.Kind; Operators.Precedence(op) > precedence; op = _tokens.Kind)
        {
            int line = _tokens.Line;
            _tokens.Advance();
            Settle(left);
            Expression right = ParseAbove(Operators.Precedence(op) - (Operators.IsRightAssociative(op) ? 1 : 0));
            left = Operators.Apply(op, left, Settle(right), line);
        }

        _tokens.Ascend();
        return left;
    }

    private Expression ParseUnary()
    {
        TokenKind op = _tokens.Kind;
        int line = _tokens.Line;
        _tokens.Advance();
        return Operators.Apply(op, Settle(ParseAbove(Operators.UnaryPrecedence)), line);
    }

    private Expression ParseSimple()
    {
        switch (_tokens.Kind)
        {
            case Number or TokenKind.String or Nil or True or False or Ellipsis:
                return ParseSingleToken();
            case OpenBrace:
                return chunk.Data.TryParse() ?? ParseConstructor();
            case Function:
                _tokens.Advance();
                return chunk.ParseFunction(scope.Function, FunctionForm.Function, _tokens.Line);
            default:
                return ParseSuffixed();
        }
    }

    private Expression ParseSingleToken()
    {
        Expression result = _tokens.Kind switch
        {
            Number => new Constant(_tokens.Current.Number),
            TokenKind.String => new Constant(_tokens.Current.Symbol!.Text),
            Nil => new Constant(Value.Nil),
            True or False => new Constant(_tokens.Kind == True),
            _ when scope.Function.IsVararg => new Varargs { Line = _tokens.LastLine },
            _ => Rejected("cannot use '...' outside a vararg function"),
        };
        _tokens.Advance();
        return result;
    }

    private Expression ParsePrimary()
    {
        if (_tokens.Kind == Name)
        {
            return scope.Resolve(_tokens.ExpectName());
        }

        int line = _tokens.Line;
        if (!_tokens.Accept(OpenParenthesis))
        {
            return Rejected("unexpected symbol");
        }

        Expression inner = ParseAbove(0);
        _tokens.ExpectClosing(CloseParenthesis, OpenParenthesis, line);
        Settle(inner).IsParenthesized = true;
        return inner;
    }

    /// <summary>Notes an error, and gives something to stand where an expression should.</summary>
    private Constant Rejected(string message)
    {
        _tokens.Reject(message);
        return new Constant(Value.Nil);
    }

    private Expression ParseKey()
    {
        _tokens.Advance();
        Expression key = Parse();
        _tokens.Expect(CloseBracket);
        return key;
    }

    private Call ParseCall(Expression callee, LuaString? method)
    {
        Settle(callee);
        int line = _tokens.Line;
        Expression[] arguments;
        if (_tokens.Accept(OpenParenthesis))
        {
            arguments = _tokens.Kind == CloseParenthesis ? [] : ParseList();
            _tokens.ExpectClosing(CloseParenthesis, OpenParenthesis, line);
        }
        else
        {
            arguments = [_tokens.Kind is OpenBrace or TokenKind.String ? ParseSimple() : Rejected("function arguments expected")];
        }

        if (arguments is [.., { IsOpen: false }])
        {
            Settle(arguments[^1]);
        }

        return new Call(callee, method, callee.UseLine, arguments) { Line = line };
    }

    private TableConstructor ParseConstructor()
    {
        int line = _tokens.LastLine, openingLine = _tokens.Line, start = chunk.Fields.Count;
        _tokens.Advance();
        TableField? field = null;
        for (bool more = true; more && _tokens.Kind != CloseBrace;)
        {
            field = ParseConstructorField();
            chunk.Fields.Add(field);
            more = _tokens.Accept(Comma) || _tokens.Accept(Semicolon);
            SettleListItem(field);
        }

        _tokens.ExpectClosing(CloseBrace, OpenBrace, openingLine);
        SettleListItem(field);
        return new TableConstructor(chunk.Fields.TakeFrom(start), _tokens.LastLine) { Line = line };
    }

    private TableField ParseConstructorField()
    {
        Expression? key = _tokens.Kind == OpenBracket ? ParseKey()
            : _tokens.Kind == Name && _tokens.Peek() == Assign ? _tokens.ExpectName().Key
            : null;
        if (key is not null)
        {
            _tokens.Expect(Assign);
        }

        return new TableField(key, Parse());
    }

    private void SettleListItem(TableField? field)
    {
        if (field is { Key: null })
        {
            Settle(field.Value);
        }
    }
}
