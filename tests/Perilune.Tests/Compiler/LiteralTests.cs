using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Tests.Compiler;

public class LiteralTests
{
    [Theory]
    [InlineData(@"'\a\b\f\n\r\t\v\\\""\''", "\a\b\f\n\r\t\v\\\"'")]
    [InlineData(@"'\0\65\0651\xfF'", "\0AA1\u00ff")]
    [InlineData("'a\\z \n\t b\\\r\nc'", "ab\nc")]
    [InlineData(@"'\u{7F}\u{80}\u{7FF}\u{800}'", "\u007f\u00c2\u0080\u00df\u00bf\u00e0\u00a0\u0080")]
    [InlineData(@"'\u{D800}\u{10000}'", "\u00ed\u00a0\u0080\u00f0\u0090\u0080\u0080")]
    [InlineData(@"'\u{7FFFFFFF}'", "\u00fd\u00bf\u00bf\u00bf\u00bf\u00bf")]
    [InlineData("'caf\u00e9'", "caf\u00e9")]
    [InlineData("[[\r\na\r\nb\n\rc\r\rd]]", "a\nb\nc\n\nd")]
    [InlineData("[==[]]]=]\\n]===]]==]", "]]]=]\\n]===]")]
    [InlineData("--[=[ ]] ]=] --[ short\n 'while'", "while")]
    public void A_string_has_the_bytes_that_it_spells(string literal, string bytes) =>
        Assert.Equal(bytes, Source.Text(Assert.Single(Source.Compile("return " + literal).Constants).String));

    [Fact]
    public void Equal_strings_of_a_chunk_are_one_object()
    {
        string name = Source.Repeat("long", 20);
        Prototype main = Source.Compile($"local t = {{}}; t.{name} = function() return '{name}' end");
        LuaString text = main.Constants[0].String;
        Assert.Same(text, main.Children[0].Constants[0].String);
        Assert.True(text.Flags.HasFlag(ObjectFlags.Literal));
    }

    [Fact]
    public void Constants_are_shared_only_if_no_script_can_tell_them_apart() =>
        Assert.Equal(
            ["1", "1.0", "0.0", "-0.0", "0", "true", "false"],
            Source.Compile("return 1, 1.0, 0.0, -0.0, 0, true, false, 1, 1.0, true").Constants.Select(constant => constant.ToString()));
}
