using Perilune.Bytecode;
using Perilune.Compiler;
using Perilune.Values;
using static Perilune.Tests.Compiler.Source;

namespace Perilune.Tests.Compiler;

public class LimitTests
{
    [Fact]
    public void A_chunk_that_is_too_long_is_refused_before_it_is_read() => Assert.Equal(
        "big:1: chunk is too long (limit is 134217728 bytes)",
        Assert.Throws<CompileException>(() => ChunkCompiler.Compile(new byte[Limits.SourceLength + 1], LuaString.From("=big"))).Message);

    public static TheoryData<string, string, string, string> Nestings => new()
    {
        { "return ", "(", "1", ")" },
        { "return ", "{", "1", "}" },
        { "return ", "{x = ", "1", "}" },
        { "return ", "f(", "1", ")" },
        { "return ", "t[", "1", "]" },
        { "return ", "- ", "x", "" },
        { "return ", "x .. ", "x", "" },
        { "return ", "x ^ ", "x", "" },
        { "", "do ", "", " end" },
        { "", "if x then ", "", " end" },
        { "", "while x do ", "", " end" },
        { "", "function f() ", "", " end" },
        { "x", ", x", " = 1", ", 1" },
    };

    [Theory]
    [MemberData(nameof(Nestings))]
    public void Nesting_has_a_limit_that_a_small_stack_survives(string head, string open, string middle, string close)
    {
        string Nested(int depth) => head + Repeat(open, depth) + middle + Repeat(close, depth);
        Assert.NotEmpty(Compile(Nested(190)).Code);
        Assert.StartsWith("test:1: C stack overflow", Error(Nested(201)), StringComparison.Ordinal);
        Assert.Null(OnSmallStack(Nested(60)));
        Assert.IsType<CompileException>(OnSmallStack(Nested(100_000)));
    }

    [Theory]
    [InlineData("return x", " + x * x", "")]
    [InlineData("return x", ".y", "")]
    [InlineData("x", "()", "")]
    [InlineData("x", ":m()[1]", " = 1")]
    [InlineData("return x", " == x", "")]
    [InlineData("return x", " and x", "")]
    [InlineData("if x", " and x or x", " then end")]
    [InlineData("if x then", " elseif x then", " end")]
    [InlineData("return {", "x, ", "}")]
    [InlineData("", "do goto l ::l:: end ", "")]
    public void A_long_chain_needs_no_deep_stack(string head, string link, string tail) =>
        Assert.Null(OnSmallStack(head + Repeat(link, 30_000) + tail));

    [Fact]
    public void A_function_has_200_locals()
    {
        Assert.Equal(200, Compile("local " + Numbered(200, i => $"v{i}")).Locals.Length);
        Assert.Equal("test:1: too many local variables (limit is 200) in main function near <eof>",
            Error("local " + Numbered(201, i => $"v{i}")));
        Assert.Equal(
            "test:2: too many local variables (limit is 200) in function at line 2 near '='",
            Error($"\nfunction f({Numbered(197, i => $"v{i}")}) for i = 1, 2 do end end"));
    }

    [Fact]
    public void A_function_has_255_upvalues()
    {
        static string Using(int count) =>
            $"local {Numbered(150, i => $"v{i}")}\nreturn function() local {Numbered(150, i => $"v{150 + i}")}\nreturn function() return {Numbered(count, i => $"v{i}", " + ")} end end";
        Assert.Equal(255, Compile(Using(255)).Children[0].Children[0].Upvalues.Length);
        Assert.Equal("test:3: too many upvalues (limit is 255) in function at line 3 near 'end'", Error(Using(256)));
    }

    [Fact]
    public void Running_out_of_registers_is_an_error_at_the_token()
    {
        Prototype widest = Compile("return " + Numbered(254, i => $"{i}"));
        Assert.Equal(new Instruction(OpCode.Return, 0, 255), widest.Code[^2]);
        Assert.Equal("test:256: function or expression needs too many registers near '256'",
            Error("return " + Numbered(300, i => $"{i}", ",\n")));
    }

    [Fact]
    public void Templates_leave_room_for_deep_constructors()
    {
        string fields = Numbered(30, i => $"f{i} = {i}");
        Assert.InRange(Compile("return " + Repeat($"{{{fields}, next = ", 120) + "1" + Repeat("}", 120)).RegisterCount, 120, 254);
    }

    [Fact]
    public void The_host_can_stop_a_compilation_in_either_phase()
    {
        string source = Repeat("x = y ", 20_000);
        int polls = 0;
        Compile(source, () => polls++);

        // Three tokens and two instructions for each statement.
        Assert.InRange(polls, 20_000 * 5 / 5000, 20_000 * 5 / 2000);
        Assert.Throws<TimeoutException>(() => Compile(source, () => throw new TimeoutException()));
    }

    private static Exception? OnSmallStack(string source)
    {
        Exception? error = null;
        var thread = new Thread(() => error = Record.Exception(() => Compile(source)), 256 * 1024);
        thread.Start();
        thread.Join();
        return error;
    }
}
