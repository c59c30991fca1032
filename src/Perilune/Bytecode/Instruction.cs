namespace Perilune.Bytecode;

/// <summary>One instruction. <see cref="OpCode"/> gives the meaning of each operand; a target is an absolute pc.</summary>
internal readonly record struct Instruction(OpCode Op, byte A, byte B = 0, byte C = 0, int K = 0, int Target = 0);
