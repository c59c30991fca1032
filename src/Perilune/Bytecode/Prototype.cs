using Perilune.Values;

namespace Perilune.Bytecode;

/// <summary>A compiled function. It is immutable, so states on any thread can share it.</summary>
internal sealed class Prototype
{
    /// <summary>The chunk's name as <c>load</c> got it, such as <c>@script.lua</c>.</summary>
    public required LuaString ChunkName { get; init; }

    public required Instruction[] Code { get; init; }

    /// <summary>The line of each instruction; empty if the function was stripped.</summary>
    public required int[] Lines { get; init; }

    public required Value[] Constants { get; init; }

    public required TableTemplate[] Templates { get; init; }

    public required Prototype[] Children { get; init; }

    public required UpvalueDescription[] Upvalues { get; init; }

    /// <summary>In order of declaration. A stripped function keeps their ranges, without names.</summary>
    public required LocalVariable[] Locals { get; init; }

    public required int ParameterCount { get; init; }

    public required bool IsVararg { get; init; }

    /// <summary>The number of registers, which covers every window of fixed size that the function passes to a callee.</summary>
    public required int RegisterCount { get; init; }

    /// <summary>0 for a main chunk.</summary>
    public required int LineDefined { get; init; }

    public required int LastLineDefined { get; init; }

    /// <summary>What <c>string.dump</c> stores.</summary>
    public required FunctionSource Source { get; init; }

    /// <summary>Belongs to <see cref="Liveness.Of"/>.</summary>
    public Liveness? CachedLiveness { get; set; }

    /// <summary>The line of an instruction, or -1 if the function was stripped.</summary>
    public int LineAt(int pc) => pc < Lines.Length ? Lines[pc] : -1;
}

/// <summary>Where a new closure finds an upvalue's cell: in a register of the enclosing function, or among its upvalues.</summary>
/// <param name="Name">Null if the function was stripped.</param>
/// <param name="InRegister">Whether <paramref name="Index"/> is a register.</param>
/// <param name="Index">The register or upvalue.</param>
/// <param name="IsReassigned">Whether any statement assigns to the variable after its declaration.</param>
internal readonly record struct UpvalueDescription(LuaString? Name, bool InRegister, byte Index, bool IsReassigned);

/// <summary>
/// A local, or a loop's hidden state, which is in scope from <paramref name="StartPc"/> until before <paramref name="EndPc"/>.
/// </summary>
internal readonly record struct LocalVariable(LuaString? Name, byte Register, int StartPc, int EndPc);

/// <summary>What <see cref="OpCode.NewTable"/> builds.</summary>
/// <param name="Keys">For each value that the instruction takes: its distinct string key, or null for the next list item.</param>
/// <param name="ListLength">The list items of the whole constructor, an open tail aside.</param>
/// <param name="ExpectedFields">The string keys that the table is likely to get, from its constructor and the assignments after it.</param>
/// <param name="Data">If this is set, the instruction takes no values, and builds this instead.</param>
internal sealed record TableTemplate(LuaString?[] Keys, int ListLength, int ExpectedFields, TableData? Data);
