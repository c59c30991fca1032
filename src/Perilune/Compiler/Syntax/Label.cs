namespace Perilune.Compiler.Syntax;

/// <summary>A place to jump to: a label of the source, the exit of a loop, or a join that the code generator needs.</summary>
internal sealed class Label(int registerLevel = 0)
{
    /// <summary>The number of registers that locals occupy there. A jump closes the variables above.</summary>
    public int RegisterLevel { get; } = registerLevel;

    /// <summary>-1 until the code generator gets there.</summary>
    public int Pc { get; set; } = -1;

    /// <summary>The latest jump that waits for <see cref="Pc"/>, or -1. Its target links to the one before.</summary>
    public int LastWaitingJump { get; set; } = -1;
}
