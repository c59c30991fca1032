using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;
using static Perilune.Compiler.Syntax.TokenKind;

namespace Perilune.Compiler;

/// <summary>Reads a large constructor of constants straight into a <see cref="TableData"/>, with no syntax tree.</summary>
/// <remarks>It tries each constructor, and goes back if that is small or has anything else. No token is read more than twice.</remarks>
internal sealed class DataParser(TokenStream tokens, int textLength)
{
    /// <summary>A smaller one is ordinary code, so that a line hook sees its lines and the JIT its fields.</summary>
    private const int LeastValues = 1000;

    private const int MaxDepth = 64;

    private readonly Buffer<byte> _steps = new();
    private readonly Buffer<int> _sizes = new();
    private readonly Buffer<LuaString> _strings = new();

    /// <summary>Where the last attempt gave up, and the starts of the large constructors that it had read whole by then.</summary>
    private int _triedUntil;

    private HashSet<int>? _large;
    private int _values;

    /// <summary>At an opening brace. Null, with the tokens as they were, if the constructor is not of this kind.</summary>
    public TableConstructor? TryParse()
    {
        if (textLength - tokens.Offset < 2 * LeastValues || (tokens.Offset < _triedUntil && _large?.Contains(tokens.Offset) != true))
        {
            return null;
        }

        TokenStream.Bookmark start = tokens.Mark();
        _steps.Count = _sizes.Count = _strings.Count = _values = 0;
        if (TryTable(Math.Min(MaxDepth, tokens.Headroom)) && _values >= LeastValues)
        {
            var data = new TableData(_steps.TakeFrom(0), _sizes.TakeFrom(0), _strings.TakeFrom(0), _values);
            return new TableConstructor([], tokens.LastLine) { Line = start.LastLine, Data = data };
        }

        _triedUntil = Math.Max(_triedUntil, tokens.Offset);
        tokens.Rewind(start);
        return null;
    }

    private bool TryTable(int headroom)
    {
        int offset = tokens.Offset, before = _values, sizes = _sizes.Add(0), items = 0;
        bool hasNumberKeys = false;
        _sizes.Add(0);
        Add(DataStep.Table);
        tokens.Advance();
        for (bool more = true; more && tokens.Kind != CloseBrace; more = tokens.Accept(Comma) || tokens.Accept(Semicolon))
        {
            TokenKind key = tokens.Kind is Name or OpenBracket ? ReadKey() : Comma;
            hasNumberKeys |= key is Number or Minus;
            _sizes[sizes + 1] += key == TokenKind.String ? 1 : 0;
            items += key == Comma ? 1 : 0;
            _values++;

            // Who wins in {"a", [1] = "b"} depends on how the items are batched.
            if (key == Stray || headroom <= 0 || (hasNumberKeys && items > 0)
                || !(tokens.Kind == OpenBrace ? TryTable(headroom - 1) : TryConstant()))
            {
                return false;
            }
        }

        if (!tokens.Accept(CloseBrace))
        {
            return false;
        }

        _sizes[sizes] = items;
        Add(DataStep.End);
        if (_values - before >= LeastValues)
        {
            (_large ??= []).Add(offset);
        }

        return true;
    }

    /// <summary>Reads a key and its equal sign. Gives the kind of its first token, or <see cref="Stray"/> if it is no constant.</summary>
    private TokenKind ReadKey()
    {
        Add(DataStep.Keyed);
        if (tokens.Kind == Name)
        {
            Add(DataStep.String);
            _strings.Add(tokens.ExpectName().Text);
            return tokens.Accept(Assign) ? TokenKind.String : Stray;
        }

        tokens.Advance();
        TokenKind kind = tokens.Kind;
        return kind != Nil && TryConstant() && tokens.Accept(CloseBracket) && tokens.Accept(Assign) ? kind : Stray;
    }

    private bool TryConstant()
    {
        bool isNegative = tokens.Accept(Minus);
        ref readonly Token token = ref tokens.Current;
        switch (token.Kind)
        {
            case Number when token.Number.IsInteger:
                long integer = isNegative ? -token.Number.Integer : token.Number.Integer;
                Add(DataStep.Integer);
                ulong bits = (ulong)((integer << 1) ^ (integer >> 63));
                for (; bits >= 0x80; bits >>= 7)
                {
                    _steps.Add((byte)(bits | 0x80));
                }

                _steps.Add((byte)bits);
                break;
            case Number:
                Add(DataStep.Float);
                for (int shift = 0; shift < 64; shift += 8)
                {
                    _steps.Add((byte)(BitConverter.DoubleToInt64Bits(isNegative ? -token.Number.Float : token.Number.Float) >> shift));
                }

                break;
            case TokenKind.String when !isNegative:
                Add(DataStep.String);
                _strings.Add(token.Symbol!.Text);
                break;
            case Nil or True or False when !isNegative:
                Add(token.Kind == Nil ? DataStep.Nil : token.Kind == True ? DataStep.True : DataStep.False);
                break;
            default:
                return false;
        }

        tokens.Advance();
        return true;
    }

    private void Add(DataStep step) => _steps.Add((byte)step);
}
