using Perilune.Bytecode;
using Perilune.Tests.Compiler;

namespace Perilune.Tests.Bytecode;

/// <summary>Each snippet is the body of a function whose parameters a, b and c are r0, r1 and r2.</summary>
public class LivenessTests
{
    [Theory]
    [InlineData("local unused = 1; a = -b", nameof(OpCode.Negate), "0 1 2 3")]
    [InlineData("do local gone = 1 end a = -b", nameof(OpCode.Negate), "0 1 2")]
    [InlineData("local x = -a", nameof(OpCode.Negate), "0 1 2")]
    [InlineData("a = a.x + #b", nameof(OpCode.Length), "0 1 2 3")]
    [InlineData("a(1, 2, b())", nameof(OpCode.Call), "0 1 2 3 4 5")]
    [InlineData("return a(b)", nameof(OpCode.TailCall), "0 1 2 3 4")]
    [InlineData("for i = 1, 2 do a = i end", nameof(OpCode.ForPrepare), "0 1 2 3 4 5")]
    [InlineData("for i = 1, 2 do a = i end", nameof(OpCode.ForLoop), "0 1 2 3 4 5")]
    [InlineData("for i = 1, 2 do a = -b end", nameof(OpCode.Negate), "0 1 2 3 4 5 6")]
    [InlineData("for k, v in a do b = v end", nameof(OpCode.IteratorPrepare), "0 1 2 3 4 5 6")]
    [InlineData("for k, v in a do b = v end", nameof(OpCode.IteratorCall), "0 1 2 3 4 5 6")]
    [InlineData("for k, v in a do b = -k end", nameof(OpCode.IteratorLoop), "0 1 2 3 4 5 6 7 8")]
    [InlineData("do local x <close> = a end", nameof(OpCode.Close), "0 1 2 3")]
    [InlineData("local function f() return f end", nameof(OpCode.Closure), "0 1 2 3")]
    [InlineData("if a then goto l end local x <close> = b ::l::", nameof(OpCode.Test), "0 1 2")]
    public void Live_registers_are_the_locals_in_scope_and_the_pending_values(string source, string opcode, string expected)
    {
        Prototype function = Source.Body(source);
        Assert.Equal(expected, string.Join(' ', LiveAt(function, Source.PcOf(function, Enum.Parse<OpCode>(opcode)))));
    }

    [Fact]
    public void Registers_beyond_one_word_are_tracked()
    {
        Prototype main = Source.Compile($"local {Source.Numbered(130, i => $"v{i}")}; return v1.x + #v2");
        Assert.Equal(Enumerable.Range(0, 131), LiveAt(main, Source.PcOf(main, OpCode.Length)));
        Assert.Empty(LiveAt(main, 0));
    }

    [Fact]
    public void It_is_computed_once()
    {
        Prototype main = Source.Compile("");
        Assert.Same(Liveness.Of(main), Liveness.Of(main));
    }

    private static IEnumerable<int> LiveAt(Prototype function, int pc) =>
        Enumerable.Range(0, 256).Where(register => Liveness.Of(function).IsLive(pc, register));
}
