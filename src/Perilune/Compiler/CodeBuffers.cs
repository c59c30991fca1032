using Perilune.Bytecode;

namespace Perilune.Compiler;

/// <summary>What a <see cref="CodeBuilder"/> works in. Functions get their code one at a time, and each leaves these empty.</summary>
internal sealed class CodeBuffers
{
    public readonly Buffer<Instruction> Code = new();
    public readonly Buffer<int> Lines = new();
    public readonly ConstantPool Constants = new();
    public readonly Buffer<TableTemplate> Templates = new();
    public readonly Buffer<Prototype> Children = new();
    public readonly Buffer<LocalVariable> Locals = new();
    public readonly Buffer<int> InScope = new();
    public readonly Buffer<int> ToBeClosed = new();
}
