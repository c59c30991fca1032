using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Jit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>The bytes that objects take in a 64-bit .NET heap, with the arrays that only they refer to.</summary>
internal static class Sizes
{
    public const int Cell = 40;

    /// <summary>With its delegate.</summary>
    public const int Extern = 120;

    /// <summary>A userdata or an extern's state, before what it charges itself.</summary>
    public const int HostObject = 48;

    /// <summary>An operation that a fiber waits for.</summary>
    public const int Wait = 96;

    /// <summary>One compilation, and each instruction in it: the machine code, and the descriptions of its exits.</summary>
    private const int Compilation = 4096;
    private const int CompiledInstruction = 64;

    private const int ArrayHeader = 24;
    private const int ShortString = 48;

    public static long Of(LuaString text) => text.Length > LuaString.InlineLength
        ? ShortString + 16 + ArrayHeader + (long)text.Length
        : ShortString + (Math.Max(text.Length - 1, 0) & -LuaString.HeadLength);

    public static long Of(Closure closure) => 32 + (8 * InlineClosures.CapacityFor(closure.Upvalues.Length));

    public static long Of(Fiber fiber) =>
        96 + (2 * ArrayHeader) + (16L * fiber.Stack.Length) + (32L * fiber.Frames.Length) + (24L * (fiber.Closables?.Capacity ?? 0));

    /// <summary>A site is taken to have as much again in caches and feedback.</summary>
    public static long Of(LinkedFunction function) => 160 + (2L * Unsafe.SizeOf<Site>() * (function.Sites?.Length ?? 0));

    public static long OfCode(LinkedFunction function) =>
        (1L + (function.KnownCode?.ContinuationCount ?? 0)) * (function.KnownCode is null && function.Adopted is null ? 0 : 1)
        * (Compilation + (CompiledInstruction * (long)function.Prototype.Code.Length));

    public static long OfUnique(Shape shape) => 320 + (80L * shape.Count);

    /// <summary>
    /// The source text counts twice: it is kept for <c>string.dump</c>, and it bounds the bytes of the constants and names.
    /// </summary>
    public static long OfChunk(Prototype chunk) => (2L * (chunk.Source.Text.Array?.Length ?? 0)) + OfTree(chunk);

    // The compiler limits how deeply functions nest.
    private static long OfTree(Prototype prototype)
    {
        long bytes = 400 + (16L * prototype.Code.Length) + ((16L + ShortString) * prototype.Constants.Length)
            + (24L * prototype.Locals.Length) + (24L * prototype.Upvalues.Length) + (80L * prototype.Templates.Length);
        foreach (TableTemplate template in prototype.Templates)
        {
            bytes += template.Data?.Size ?? 0;
        }

        foreach (Prototype child in prototype.Children)
        {
            bytes += OfTree(child);
        }

        return bytes;
    }
}
