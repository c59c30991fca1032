using System.Text;
using Perilune.Generator.Generation;

namespace Perilune.Generator;

public enum ProgramSize
{
    /// <summary>One function and its callees are compiled, under a main loop that is not.</summary>
    Small,

    /// <summary>Several longer functions are compiled, and the main loop too.</summary>
    Large,
}

/// <summary>
/// A Lua program that ends, and prints the same trace in every correct engine when a <see cref="Checking.Batch"/> runs it.
/// </summary>
public sealed class GeneratedProgram
{
    internal GeneratedProgram(long seed, Node root)
    {
        Seed = seed;
        Root = root;
        var source = new StringBuilder();
        root.Write(source, indent: -1);
        Source = source.ToString();
    }

    public long Seed { get; }

    public string Source { get; }

    internal Node Root { get; }

    public static GeneratedProgram FromSeed(long seed, ProgramSize size) => new(seed, ProgramWriter.Write(seed, size));

    /// <summary>A program that takes an input, for a <see cref="Sharing.Trial"/>.</summary>
    public static GeneratedProgram WithInput(long seed, ProgramSize size) => new(seed, ProgramWriter.WriteWithInput(seed, size));
}
