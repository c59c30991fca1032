using System.Numerics;
using Perilune.Values;
using static Perilune.Libraries.PatternOperation;

namespace Perilune.Libraries;

/// <summary>Turns the text of a pattern into items, and works out where matching need not backtrack or start.</summary>
internal ref struct PatternCompiler
{
    /// <summary>A pattern is "too complex" from this many bytes or items on, which bounds the time and memory of compiling it.</summary>
    public const int MaxLength = 1 << 20, MaxItems = 1 << 15;

    public const string TooComplex = "pattern too complex";

    /// <summary>A longer prefix would make the search for it slow on repetitive text.</summary>
    private const int MaxPrefixLength = 16;

    private readonly ReadOnlySpan<byte> _text;
    private readonly byte[] _literals;
    private PatternItem[] _items;
    private int _position, _count, _literalCount, _captures;
    private uint _open, _positionCaptures;
    private bool _refersBack;
    private string? _error;

    private PatternCompiler(ReadOnlySpan<byte> text)
    {
        _text = text;
        _literals = new byte[Math.Min(text.Length, MaxLength)];
        _items = new PatternItem[Math.Min(text.Length + 1, 8)];
    }

    public static Pattern Compile(LuaString source)
    {
        bool isAnchored = source.Span.StartsWith((byte)'^');
        var compiler = new PatternCompiler(source.Span[(isAnchored ? 1 : 0)..]);
        while (compiler._position < compiler._text.Length && compiler._error is null)
        {
            compiler.ReadItem();
        }

        compiler.Add(compiler._error is null ? Accept : Malformed);
        return compiler.Finish(source, isAnchored);
    }

    private readonly Pattern Finish(LuaString source, bool isAnchored)
    {
        Span<PatternItem> items = _items.AsSpan(0, _count);
        int lead = 0, nesting = 0;
        foreach (ref PatternItem item in items)
        {
            nesting += item.Operation is Longest or Shortest or Optional or Edge ? 1 : 0;
        }

        while (items[lead].Operation == Edge)
        {
            lead++;
        }

        // Shortcuts would hide some of the nesting that Lua counts, so a pattern that could reach the limit gets none.
        bool mayBeTooComplex = nesting > Matcher.MaxChoices;
        ByteSet first = mayBeTooComplex ? CountNesting(items) : Guide(items);
        return new Pattern
        {
            Source = source,
            Items = _items,
            Literals = _literals,
            Error = _error,
            IsAnchored = isAnchored,
            CaptureCount = _captures,
            PositionCaptures = _positionCaptures,
            UnfinishedCaptures = _open,
            NeverFirst = ~first,
            PrefixLength = items[lead].Operation is PatternOperation.Byte or Literal ? Math.Min(items[lead].Length, MaxPrefixLength) : 0,
            LeadingRun = items[lead].Operation is Run or Longest or Shortest && !_refersBack && !mayBeTooComplex ? lead : -1,
        };
    }

    private static ByteSet CountNesting(Span<PatternItem> items)
    {
        foreach (ref PatternItem item in items)
        {
            item.Operation = item.Operation == Edge ? CountedEdge : item.Operation;
            item.Guide = item.Operation == Longest ? ByteSet.All : item.Guide;
        }

        return ByteSet.All;
    }

    /// <summary>
    /// Walks backwards with the set of bytes at which the rest could match or raise an error, and gives that of the whole.
    /// </summary>
    private readonly ByteSet Guide(Span<PatternItem> items)
    {
        ByteSet rest = ByteSet.All;
        for (int i = items.Length - 1; i >= 0; i--)
        {
            ref PatternItem item = ref items[i];
            if (item.Operation is Longest or Shortest)
            {
                item.Guide = item.Operation == Longest ? rest : item.Set & ~rest;
                item.Operation = (item.Set & rest).IsEmpty ? Run : item.Operation;
            }

            rest = item.Operation switch
            {
                PatternOperation.Byte or Balanced => ByteSet.Of((byte)item.Operand),
                Literal => ByteSet.Of(_literals[item.Operand]),
                One => item.Set,
                Run or Longest or Shortest or Optional => item.Length > 0 ? item.Set : item.Set | rest,
                Frontier => item.Set & rest,
                Edge => rest,
                EndOfSubject => default,
                _ => ByteSet.All,
            };
        }

        return rest;
    }

    private void ReadItem()
    {
        if (_position >= MaxLength || _count >= MaxItems)
        {
            _error = TooComplex;
            return;
        }

        switch (_text[_position..])
        {
            case [(byte)'(', ..]:
                OpenCapture();
                break;
            case [(byte)')', ..]:
                CloseCapture();
                break;
            case [(byte)'$']:
                _position++;
                Add(EndOfSubject);
                break;
            case [(byte)'%']:
                _error = "malformed pattern (ends with '%')";
                break;
            case [(byte)'%', (byte)'b', byte opening, byte closing, ..]:
                _position += 4;
                Add(Balanced, opening, closing).Guide = ~ByteSet.Of(opening, closing);
                break;
            case [(byte)'%', (byte)'b', ..]:
                _error = "malformed pattern (missing arguments to '%b')";
                break;
            case [(byte)'%', (byte)'f', (byte)'[', ..]:
                _position += 2;
                if (ReadBracket(out ByteSet set))
                {
                    Add(Frontier).Set = set;
                }

                break;
            case [(byte)'%', (byte)'f', ..]:
                _error = "missing '[' after '%f' in pattern";
                break;
            case [(byte)'%', >= (byte)'0' and <= (byte)'9' and byte digit, ..]:
                ReferBack(digit - '1');
                break;
            default:
                ReadRepeatable();
                break;
        }
    }

    private void OpenCapture()
    {
        if (_captures == Pattern.MaxCaptures)
        {
            _error = "too many captures";
            return;
        }

        bool isPosition = _text[_position..].StartsWith("()"u8);
        _position += isPosition ? 2 : 1;
        (isPosition ? ref _positionCaptures : ref _open) |= 1u << _captures;
        Add(Edge, 2 * _captures++);
    }

    private void CloseCapture()
    {
        if (_open == 0)
        {
            _error = "invalid pattern capture";
            return;
        }

        int innermost = BitOperations.Log2(_open);
        _open &= ~(1u << innermost);
        _position++;
        Add(Edge, (2 * innermost) + 1);
    }

    private void ReferBack(int capture)
    {
        if (capture < 0 || capture >= _captures || (_open & (1u << capture)) != 0)
        {
            _error = $"invalid capture index %{(char)('1' + capture)}";
            return;
        }

        // A position has no text, so a reference to one is a member of the empty set.
        _position += 2;
        _refersBack = true;
        Add((_positionCaptures & (1u << capture)) != 0 ? One : BackReference, capture);
    }

    private void ReadRepeatable()
    {
        byte value = _text[_position];
        ByteSet set = default;
        bool isClass = value is (byte)'.' or (byte)'[';
        if (value == '[')
        {
            if (!ReadBracket(out set))
            {
                return;
            }
        }
        else if (_text[_position++] == '.')
        {
            set = ByteSet.All;
        }
        else if (value == '%')
        {
            value = _text[_position++];
            isClass = ByteClasses.TryGet(value, out set);
        }

        char suffix = _position < _text.Length ? (char)_text[_position] : default;
        if (suffix is '*' or '+' or '-' or '?')
        {
            _position++;
            Add(suffix == '-' ? Shortest : suffix == '?' ? Optional : Longest, length: suffix == '+' ? 1 : 0).Set = isClass
                ? set
                : ByteSet.Of(value);
        }
        else if (isClass)
        {
            Add(One).Set = set;
        }
        else
        {
            AddLiteral(value);
        }
    }

    private void AddLiteral(byte value)
    {
        _literals[_literalCount++] = value;
        if (_count > 0 && _items[_count - 1].Operation is PatternOperation.Byte or Literal)
        {
            ref PatternItem run = ref _items[_count - 1];
            run.Operation = Literal;
            run.Operand = _literalCount - ++run.Length;
        }
        else
        {
            Add(PatternOperation.Byte, value, 1);
        }
    }

    /// <summary>Reads a set in square brackets. Its first byte, even a closing bracket, is always a member.</summary>
    private bool ReadBracket(out ByteSet set)
    {
        set = default;
        bool isComplement = _text[_position..].StartsWith("[^"u8);
        int start = _position + (isComplement ? 2 : 1), end = start, limit = Math.Min(_text.Length, MaxLength);
        while (end < limit && (end == start || _text[end] != ']'))
        {
            end += _text[end] == '%' ? 2 : 1;
        }

        if (end >= limit)
        {
            _error = limit < _text.Length ? TooComplex : "malformed pattern (missing ']')";
            return false;
        }

        // A range that ends in a percent sign shifts the escapes after it, so the last may reach the closing bracket.
        for (int i = start; i < end; i++)
        {
            if (_text[i] == '%')
            {
                set |= ByteClasses.TryGet(_text[++i], out ByteSet named) ? named : ByteSet.Of(_text[i]);
            }
            else if (i + 2 < end && _text[i + 1] == '-')
            {
                set |= ByteSet.Range(_text[i], _text[i + 2]);
                i += 2;
            }
            else
            {
                set |= ByteSet.Of(_text[i]);
            }
        }

        set = isComplement ? ~set : set;
        _position = end + 1;
        return true;
    }

    private ref PatternItem Add(PatternOperation operation, int operand = 0, int length = 0)
    {
        if (_count == _items.Length)
        {
            var larger = new PatternItem[2 * _count];
            Array.Copy(_items, larger, _count);
            _items = larger;
        }

        ref PatternItem item = ref _items[_count++];
        (item.Operation, item.Operand, item.Length) = (operation, operand, length);
        return ref item;
    }
}
