using Perilune.Values;

namespace Perilune.Bytecode;

/// <summary>How a function is written. Dumps store these numbers.</summary>
internal enum FunctionForm : byte
{
    /// <summary>A whole chunk.</summary>
    Chunk = 0,

    /// <summary>From the parenthesis before the parameters to <c>end</c>.</summary>
    Function = 1,

    /// <summary>The same, with an implicit <c>self</c>.</summary>
    Method = 2,
}

/// <summary>A <c>&lt;const&gt;</c> local whose value is known at compile time.</summary>
internal sealed record NamedConstant(LuaString Name, Value Value);

/// <summary>All that it takes to compile a function again, away from the functions around it.</summary>
/// <param name="Form">What <paramref name="Text"/> is.</param>
/// <param name="Text">The function's part of the chunk.</param>
/// <param name="FirstLine">The line on which <paramref name="Text"/> starts.</param>
/// <param name="LineDefined">The line that the function reports as its first, which may be an earlier one.</param>
/// <param name="UpvalueNames">In order. A stripped function keeps them here, where scripts cannot see them.</param>
/// <param name="OuterConstants">The constants of enclosing functions that this one or its children use.</param>
internal sealed record FunctionSource(
    FunctionForm Form, ArraySegment<byte> Text, int FirstLine, int LineDefined, LuaString[] UpvalueNames, NamedConstant[] OuterConstants);
