using Perilune.Bytecode;
using Perilune.Compiler;
using Perilune.Tests.Compiler;
using Perilune.Values;

namespace Perilune.Tests.Bytecode;

public class NameTests
{
    [Theory]
    [InlineData("a()", "local a")]
    [InlineData("b = function() return a end; a()", "local a")]
    [InlineData("f(a and b, c.x)", "global f")]
    [InlineData("local _ENV = a; f()", "global f")]
    [InlineData("local _ENV = a; b = function() return x end; f()", "global f")]
    [InlineData("a._ENV.f()", "field f")]
    [InlineData("('_ENV').f()", "field f")]
    [InlineData("a:m()", "method m")]
    [InlineData("a[1]()", "field integer index")]
    [InlineData("a[1000]()", "field ?")]
    [InlineData("local k = 'x'; a[k]()", "field ?")]
    [InlineData("('text')()", "constant text")]
    [InlineData("_ENV()", "upvalue _ENV")]
    [InlineData("if a then f() end", "global f")]
    [InlineData("(f or g)()", null)]
    [InlineData("f()()", null)]
    public void A_callee_has_the_name_that_the_source_gave_it(string source, string? expected)
    {
        Prototype function = Source.Body(source);
        Assert.Equal(expected, Describe(VariableNames.OfCallee(function, Source.PcOf(function, OpCode.Call))));
    }

    [Theory]
    [InlineData("a = 2 * b", nameof(OpCode.MultiplyConstant), "metamethod mul")]
    [InlineData("a = b >= 1", nameof(OpCode.GreaterEqualConstant), "metamethod le")]
    [InlineData("a.x = b", nameof(OpCode.SetField), "metamethod newindex")]
    [InlineData("for k in a do end", nameof(OpCode.IteratorCall), "for iterator for iterator")]
    [InlineData("for k in a do end", nameof(OpCode.Close), "metamethod close")]
    public void An_implicit_call_is_named_after_its_event(string source, string opcode, string expected)
    {
        Prototype function = Source.Body(source);
        Assert.Equal(expected, Describe(VariableNames.OfCallee(function, Source.PcOf(function, Enum.Parse<OpCode>(opcode)))));
    }

    [Theory]
    [InlineData("local x = a.f; x()", "field f")]
    [InlineData("local x = a.f; b = function() return x end; x = a.g; x()", "field g")]
    [InlineData("f()", "field f")]
    [InlineData("a()", null)]
    public void Stripped_code_names_a_value_by_where_it_came_from(string source, string? expected)
    {
        Prototype function = ChunkDump.Read(ChunkDump.Write(Source.Body(source), true), LuaString.Empty);
        Assert.Equal(expected, Describe(VariableNames.OfCallee(function, Source.PcOf(function, OpCode.Call))));
    }

    [Theory]
    [InlineData("=stdin", "stdin")]
    [InlineData("@dir/script.lua", "dir/script.lua")]
    [InlineData("", "[string \"\"]")]
    [InlineData("x = 1", "[string \"x = 1\"]")]
    [InlineData("x = 1\ny = 2", "[string \"x = 1...\"]")]
    public void A_chunk_name_shows_its_kind(string name, string expected) => Assert.Equal(expected, Short(name));

    [Fact]
    public void A_chunk_name_is_cut_to_59_bytes()
    {
        string text = Source.Repeat("0123456789", 6);
        Assert.Equal(text[..59], Short("=" + text));
        Assert.Equal(text[..59], Short("@" + text[..59]));
        Assert.Equal("..." + text[4..], Short("@" + text));
        Assert.Equal($"[string \"{text[..44]}\"]", Short(text[..44]));
        Assert.Equal($"[string \"{text[..45]}...\"]", Short(text[..45]));
    }

    private static string Short(string name) => ChunkNames.Short(LuaString.From(name));

    private static string? Describe(VariableName? name) => name is { } known ? $"{known.Kind} {known.Name}" : null;
}
