using Perilune.Values;

namespace Perilune.Compiler.Syntax;

internal enum TokenKind : byte
{
    And, Break, Do, Else, Elseif, End, False, For, Function, Goto, If, In, Local, Nil, Not, Or, Repeat, Return, Then, True, Until, While,
    Plus, Minus, Star, Percent, Caret, Slash, DoubleSlash, Ampersand, Bar, Tilde, ShiftLeft, ShiftRight, Hash, Concat,
    Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, Assign,
    OpenParenthesis, CloseParenthesis, OpenBrace, CloseBrace, OpenBracket, CloseBracket,
    DoubleColon, Semicolon, Colon, Comma, Dot, Ellipsis,
    Name, Number, String, EndOfText,

    /// <summary>A byte that starts no token.</summary>
    Stray,
}

/// <summary>A token, which covers the bytes from <see cref="Start"/> until before <see cref="End"/>.</summary>
internal struct Token
{
    public TokenKind Kind;
    public int Start;
    public int End;

    /// <summary>The line on which it starts.</summary>
    public int Line;

    /// <summary>Of a name or a string.</summary>
    public Symbol? Symbol;

    public Value Number;
}

/// <summary>How tokens are written.</summary>
internal static class Spelling
{
    /// <summary>The reserved words, in the order of <see cref="TokenKind"/>, each followed by a space.</summary>
    public static ReadOnlySpan<byte> Keywords =>
        "and break do else elseif end false for function goto if in local nil not or repeat return then true until while "u8;

    private const string Others =
        "+ - * % ^ / // & | ~ << >> # .. == ~= < <= > >= = ( ) { } [ ] :: ; : , . ... <name> <number> <string> <eof>";

    private static string[]? _names;

    /// <summary>A kind of token, as a message that expects it shows it.</summary>
    public static string Of(TokenKind kind)
    {
        string text = (_names ??= (LuaString.From(Keywords) + Others).Split(' '))[(int)kind];
        return kind < TokenKind.Name ? $"'{text}'" : text;
    }

    /// <summary>Source text in a message. As in reference Lua, it ends at the first zero byte.</summary>
    public static byte[] Quote(ReadOnlySpan<byte> text)
    {
        int end = text.IndexOf((byte)0);
        return [(byte)'\'', .. end < 0 ? text : text[..end], (byte)'\''];
    }
}
