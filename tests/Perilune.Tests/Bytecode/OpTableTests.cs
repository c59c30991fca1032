using Perilune.Bytecode;
using Perilune.Tests.Compiler;

namespace Perilune.Tests.Bytecode;

public class OpTableTests
{
    [Fact]
    public void Every_opcode_but_the_plain_jumps_has_operands() =>
        Assert.Equal([OpCode.Jump, OpCode.Loop], Enum.GetValues<OpCode>().Where(op => OpTable.Format(op) == default));

    [Theory]
    [InlineData(nameof(OpCode.Add), 2, 1)]
    [InlineData(nameof(OpCode.SetField), 2, 0)]
    [InlineData(nameof(OpCode.Self), 2, 2)]
    [InlineData(nameof(OpCode.Concat), 2, 3)]
    [InlineData(nameof(OpCode.Call), 2, 8)]
    [InlineData(nameof(OpCode.Vararg), 2, 1)]
    [InlineData(nameof(OpCode.ForLoop), 2, 4)]
    [InlineData(nameof(OpCode.IteratorCall), 5, 5)]
    [InlineData(nameof(OpCode.IteratorLoop), 4, 1)]
    public void Writes_covers_every_register_that_may_change(string opcode, int first, int count) =>
        Assert.Equal(new RegisterRange(first, count), OpTable.Writes(new Instruction(Enum.Parse<OpCode>(opcode), 2, 3, 2), 10));

    [Fact]
    public void A_listing_shows_each_instruction_with_its_pc_and_line() =>
        Assert.Equal(
            """
            function <test:0> parameters=0+ registers=2 upvalues=1
                0 [1] GetUpvalueField r0 u0 "x"
                1 [1] Test r0 0 -> 4
                2 [2] LoadConstant r0 "a\010"
                3 [2] Return r0 2 0
                4 [3] Return r0 1 0

            """,
            Disassembler.Disassemble(Source.Compile("if x then\nreturn 'a\\n'\nend")));
}
