using System.Runtime.InteropServices;
using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>A distinct name or string of a chunk.</summary>
internal sealed class Symbol(LuaString text, int hash)
{
    private Constant? _key;

    public LuaString Text { get; } = text;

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
    private Symbol?[] _buckets = new Symbol?[64];
    private int _count;

    public SymbolTable()
    {
        ReadOnlySpan<byte> rest = Spelling.Keywords;
        for (TokenKind kind = TokenKind.And; !rest.IsEmpty; kind++)
        {
            // IndexOf would load the framework's vector types, which takes longer than compiling a short script.
            int end = 0;
            while (rest[end] != ' ')
            {
                end++;
            }

            Intern(rest[..end]).Kind = kind;
            rest = rest[(end + 1)..];
        }
    }

    public Symbol Intern(ReadOnlySpan<byte> text)
    {
        int hash = HashOf(text);
        for (Symbol? known = _buckets[hash & (_buckets.Length - 1)]; known is not null; known = known.NextInBucket)
        {
            if (known.Hash == hash && known.Text.Span.SequenceEqual(text))
            {
                return known;
            }
        }

        if (++_count > _buckets.Length)
        {
            Grow();
        }

        var symbol = new Symbol(LuaString.Literal(text), hash);
        Link(symbol);
        return symbol;
    }

    private static int HashOf(ReadOnlySpan<byte> text)
    {
        if (text.Length >= LuaString.InlineLength)
        {
            return Hashing.Bytes(text);
        }

        Span<byte> padded = stackalloc byte[LuaString.InlineLength];
        text.CopyTo(padded);
        return Hashing.Words(MemoryMarshal.Read<ulong>(padded), MemoryMarshal.Read<ulong>(padded[8..]), text.Length);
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
