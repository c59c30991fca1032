using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Compiler.Syntax;

/// <summary>A distinct name or string of a chunk.</summary>
internal sealed class Symbol(LuaString spelling, int hash)
{
    private Constant? _key;

    public LuaString Spelling => spelling;

    /// <summary>All chunks share the spelling of a keyword, but each owns its constants.</summary>
    public LuaString Text => field ??= Kind == TokenKind.Name ? spelling : LuaString.Literal(spelling.Span);

    public int Hash { get; } = hash;

    /// <summary>The token that this text is when it stands without quotes.</summary>
    public TokenKind Kind { get; set; } = TokenKind.Name;

    /// <summary>The innermost local of this name that is in scope where the parser stands.</summary>
    public Variable? Binding { get; set; }

    /// <summary>The node for this name as a field. It becomes an operand, never an instruction, so all uses share it.</summary>
    public Constant Key => _key ??= new Constant(Text);

    public Symbol? NextInBucket { get; set; }

    public override string ToString() => Text.ToString();
}

/// <summary>Makes equal strings of a chunk one object.</summary>
internal sealed class SymbolTable
{
    /// <summary>Shared and never changed. A chunk copies the ones that it uses.</summary>
    private static readonly SymbolTable Keywords = ReadKeywords();

    private Symbol?[] _buckets = new Symbol?[64];
    private int _count;

    public Symbol Intern(ReadOnlySpan<byte> text)
    {
        int hash = HashOf(text);
        if (Find(text, hash) is { } known)
        {
            return known;
        }

        if (++_count > _buckets.Length)
        {
            Grow();
        }

        Symbol symbol = Keywords.Find(text, hash) is { } keyword
            ? new Symbol(keyword.Spelling, hash) { Kind = keyword.Kind }
            : new Symbol(LuaString.Literal(text), hash);
        Link(symbol);
        return symbol;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Symbol? Find(ReadOnlySpan<byte> text, int hash)
    {
        Symbol? symbol = _buckets[hash & (_buckets.Length - 1)];
        while (symbol is not null && !(symbol.Hash == hash && symbol.Spelling.Span.SequenceEqual(text)))
        {
            symbol = symbol.NextInBucket;
        }

        return symbol;
    }

    private static int HashOf(ReadOnlySpan<byte> text)
    {
        if (text.Length >= LuaString.HeadLength)
        {
            return Hashing.Bytes(text);
        }

        ulong low = 0, high = 0;
        foreach (byte character in text)
        {
            (low, high) = ((low << 8) | character, (high << 8) | (low >> 56));
        }

        return Hashing.Words(low, high, text.Length);
    }

    private static SymbolTable ReadKeywords()
    {
        var keywords = new SymbolTable();
        ReadOnlySpan<byte> rest = Spelling.Keywords;
        for (TokenKind kind = TokenKind.And; !rest.IsEmpty; kind++)
        {
            // IndexOf would load the framework's vector types, which takes longer than compiling a short script.
            int end = 0;
            while (rest[end] != ' ')
            {
                end++;
            }

            keywords.Link(new Symbol(LuaString.Literal(rest[..end]), HashOf(rest[..end])) { Kind = kind });
            rest = rest[(end + 1)..];
        }

        return keywords;
    }

    private void Link(Symbol symbol)
    {
        ref Symbol? bucket = ref _buckets[symbol.Hash & (_buckets.Length - 1)];
        symbol.NextInBucket = bucket;
        bucket = symbol;
    }

    private void Grow()
    {
        Symbol?[] old = _buckets;
        _buckets = new Symbol?[old.Length * 2];
        foreach (Symbol? first in old)
        {
            for (Symbol? symbol = first, next; symbol is not null; symbol = next)
            {
                next = symbol.NextInBucket;
                Link(symbol);
            }
        }
    }
}
