namespace Perilune.Compiler;

/// <summary>What a function may not exceed. Those that reference Lua has are the same.</summary>
internal static class Limits
{
    /// <summary>The bytes of a chunk. Compiling takes tens of times as much memory.</summary>
    public const int SourceLength = 128 << 20;

    public const int Constants = 1 << 23;
    public const int Locals = 200;
    public const int Upvalues = 255;

    /// <summary>A count of values is stored plus one, and must still fit in a byte.</summary>
    public const int Registers = 254;

    /// <summary>Statements and expressions inside one another, across functions.</summary>
    public const int Nesting = 200;

    /// <summary>Lua's words for too much nesting, whether the count or the native stack runs out.</summary>
    public const string NestingMessage = "C stack overflow";
}
