using Perilune.Compiler;

namespace Perilune.Tests.Compiler;

/// <summary>The expected messages are those of reference Lua 5.4.</summary>
public class SyntaxErrorTests
{
    [Theory]
    [InlineData("x = 'abc", "test:1: unfinished string near <eof>")]
    [InlineData("x = 'a\\tb\ny'", "test:1: unfinished string near ''a\tb'")]
    [InlineData("x = [==[a\n]]", "test:2: unfinished long string (starting at line 1) near <eof>")]
    [InlineData("--[[a\n\n", "test:3: unfinished long comment (starting at line 1) near <eof>")]
    [InlineData("x = [==a", "test:1: invalid long string delimiter near '[=='")]
    [InlineData("x = 3x", "test:1: malformed number near '3x'")]
    [InlineData("x = 1..2", "test:1: malformed number near '1..2'")]
    [InlineData("x = 0x", "test:1: malformed number near '0x'")]
    [InlineData("x = 1e+", "test:1: malformed number near '1e+'")]
    [InlineData("x = 'a\\q'", "test:1: invalid escape sequence near ''a\\q'")]
    [InlineData("x = '\\256'", "test:1: decimal escape too large near ''\\256''")]
    [InlineData("x = '\\x4g'", "test:1: hexadecimal digit expected near ''\\x4g'")]
    [InlineData("x = '\\u41'", "test:1: missing '{' near ''\\u4'")]
    [InlineData("x = '\\u{41'", "test:1: missing '}' near ''\\u{41''")]
    [InlineData("x = '\\u{}'", "test:1: hexadecimal digit expected near ''\\u{}'")]
    [InlineData("x = '\\u{80000000}'", "test:1: UTF-8 value too large near ''\\u{80000000'")]
    [InlineData("x = \u0001", "test:1: unexpected symbol near '<\\1>'")]
    [InlineData("x = \u00e9", "test:1: unexpected symbol near '<\\233>'")]
    [InlineData("x = \u0000", "test:1: unexpected symbol")]
    [InlineData("x = $", "test:1: unexpected symbol near '$'")]
    [InlineData("x = 1 'a\\065'", "test:1: unexpected symbol near ''aA''")]
    [InlineData("x = 1 [=[\na]=]", "test:2: unexpected symbol near '[=[a]=]'")]
    [InlineData("\r\n\n\r\r\r?", "test:5: unexpected symbol near '?'")]
    public void A_bad_token_is_quoted(string source, string message) => Assert.Equal(message, Source.Error(source));

    [Theory]
    [InlineData("x", "test:1: syntax error near <eof>")]
    [InlineData("x =", "test:1: unexpected symbol near <eof>")]
    [InlineData("x, f() = 1", "test:1: syntax error near '='")]
    [InlineData("(x) = 1", "test:1: syntax error near '='")]
    [InlineData("(f())", "test:1: syntax error near <eof>")]
    [InlineData("x.1 = 2", "test:1: syntax error near '.1'")]
    [InlineData("x:y", "test:1: function arguments expected near <eof>")]
    [InlineData("x = (1\n\n", "test:3: ')' expected (to close '(' at line 1) near <eof>")]
    [InlineData("x = {1 2}", "test:1: '}' expected near '2'")]
    [InlineData("x = {\n[1] 2}", "test:2: '=' expected near '2'")]
    [InlineData("if x then\n\nelse", "test:3: 'end' expected (to close 'if' at line 1) near <eof>")]
    [InlineData("if x end", "test:1: 'then' expected near 'end'")]
    [InlineData("for i 1", "test:1: '=' or 'in' expected near '1'")]
    [InlineData("for i = 1 do end", "test:1: ',' expected near 'do'")]
    [InlineData("while x do\nuntil y", "test:2: 'end' expected (to close 'while' at line 1) near 'until'")]
    [InlineData("repeat\nend", "test:2: 'until' expected (to close 'repeat' at line 1) near 'end'")]
    [InlineData("function f(a,) end", "test:1: <name> or '...' expected near ')'")]
    [InlineData("function f(..., a) end", "test:1: ')' expected near ','")]
    [InlineData("function a:b.c() end", "test:1: '(' expected near '.'")]
    [InlineData("local function f()\n\n", "test:3: 'end' expected (to close 'function' at line 1) near <eof>")]
    [InlineData("local 1", "test:1: <name> expected near '1'")]
    [InlineData("return 1 2", "test:1: <eof> expected near '2'")]
    [InlineData("return;;", "test:1: <eof> expected near ';'")]
    [InlineData("end", "test:1: <eof> expected near 'end'")]
    [InlineData("goto 1", "test:1: <name> expected near '1'")]
    [InlineData("::a:", "test:1: '::' expected near ':'")]
    [InlineData("function f() return ... end", "test:1: cannot use '...' outside a vararg function near '...'")]
    public void Bad_grammar_says_what_was_expected(string source, string message) => Assert.Equal(message, Source.Error(source));

    [Theory]
    [InlineData("break", "test:1: break outside loop at line 1")]
    [InlineData("while x do local function f() break end end", "test:1: break outside loop at line 1")]
    [InlineData("goto done\n\nx = 1", "test:3: no visible label 'done' for <goto> at line 1")]
    [InlineData("goto inner do ::inner:: end", "test:1: no visible label 'inner' for <goto> at line 1")]
    [InlineData("::outer:: function f() goto outer end", "test:1: no visible label 'outer' for <goto> at line 1")]
    [InlineData("do goto l end local a, b ::l:: print(a)", "test:1: <goto l> at line 1 jumps into the scope of local 'a'")]
    [InlineData("repeat goto l local a ::l:: until a", "test:1: <goto l> at line 1 jumps into the scope of local 'a'")]
    [InlineData("::a:: do\n::a:: end", "test:2: label 'a' already defined on line 1")]
    [InlineData("local x <fixed> = 1", "test:1: unknown attribute 'fixed'")]
    [InlineData("local a <close>, b <close>", "test:1: multiple to-be-closed variables in local list")]
    [InlineData("local x <const> = 1; x = 2", "test:1: attempt to assign to const variable 'x'")]
    [InlineData("local x <const> = {}; function f() x = 2 end", "test:1: attempt to assign to const variable 'x'")]
    [InlineData("local x <close>; function x() end", "test:1: attempt to assign to const variable 'x'")]
    public void Misused_labels_and_attributes_are_named(string source, string message) => Assert.Equal(message, Source.Error(source));

    [Theory]
    [InlineData("x = 1\ny = = 2", 2, 10)]
    [InlineData("x = 'a\\q'", 1, 4)]
    [InlineData("if x then\n", 2, 10)]
    [InlineData("x = [[a", 1, 7)]
    public void An_error_has_the_line_and_offset_of_its_token(string source, int line, int offset)
    {
        CompileException error = Assert.Throws<CompileException>(() => Source.Compile(source));
        Assert.Equal((line, offset), (error.Line, error.Offset));
    }

    [Fact]
    public void Every_prefix_of_a_program_compiles_or_is_a_syntax_error()
    {
        const string Program = """
            local t <const>, n = {1, 0x1p4, ["k"] = '\u{e9}\x41\z  \65', [[long]]; f = function(...) return ... end}, -2 ^ 3 --[==[ c ]==]
            for i = 1, #t do if t[i] ~= n and not t.f(i) then goto next elseif i >= 2 then break end ::next:: end
            repeat local c <close> = t:m "x" .. n // 1 until c
            """;
        Assert.NotEmpty(Source.Compile(Program).Code);
        for (int length = 0; length < Program.Length; length++)
        {
            Exception? error = Record.Exception(() => Source.Compile(Program[..length]));
            Assert.True(error is null or CompileException { Line: >= 1 and <= 3 }, $"{length}: {error}");
        }
    }
}
