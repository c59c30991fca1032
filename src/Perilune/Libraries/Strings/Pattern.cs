using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Libraries;

internal enum PatternOperation : byte
{
    /// <summary>The byte <see cref="PatternItem.Operand"/>.</summary>
    Byte,

    /// <summary>
    /// The <see cref="PatternItem.Length"/> bytes at <see cref="PatternItem.Operand"/> in <see cref="Pattern.Literals"/>.
    /// </summary>
    Literal,

    /// <summary>One member of the set.</summary>
    One,

    /// <summary>
    /// All the members that come next, and at least <see cref="PatternItem.Length"/>. Giving one back could not help the rest.
    /// </summary>
    Run,

    /// <summary>The same, but it gives them back one by one if the rest fails.</summary>
    Longest,

    /// <summary>As few members as let the rest match.</summary>
    Shortest,

    /// <summary>One member if it comes next, and none if the rest then fails.</summary>
    Optional,

    /// <summary>Notes the position as the edge <see cref="PatternItem.Operand"/> of a capture.</summary>
    Edge,

    /// <summary>The same, and it counts towards <see cref="Matcher.MaxChoices"/>.</summary>
    CountedEdge,

    /// <summary>
    /// <c>%b</c>, with the opening byte in <see cref="PatternItem.Operand"/> and the closing one in
    /// <see cref="PatternItem.Length"/>.
    /// </summary>
    Balanced,
    Frontier,

    /// <summary>The text of the capture <see cref="PatternItem.Operand"/> again.</summary>
    BackReference,
    EndOfSubject,
    Accept,

    /// <summary>Raises <see cref="Pattern.Error"/>. Lua reports a fault in a pattern only if matching gets that far.</summary>
    Malformed,
}

internal struct PatternItem
{
    public PatternOperation Operation;
    public int Operand;
    public int Length;
    public ByteSet Set;

    /// <summary>
    /// Where a repetition may end. For <see cref="PatternOperation.Longest"/>, the bytes that the rest can start with; for
    /// <see cref="PatternOperation.Shortest"/>, the members that it cannot; for <see cref="PatternOperation.Balanced"/>, all but the pair.
    /// </summary>
    public ByteSet Guide;
}

/// <summary>A compiled pattern. It never changes, so all states and threads share it.</summary>
internal sealed class Pattern
{
    public const int MaxCaptures = 32;

    /// <summary>The bytes that no match starts with.</summary>
    public ByteSet NeverFirst;

    public required LuaString Source { get; init; }

    /// <summary>The last one in use is <see cref="PatternOperation.Accept"/> or <see cref="PatternOperation.Malformed"/>.</summary>
    public required PatternItem[] Items { get; init; }

    public required byte[] Literals { get; init; }

    public string? Error { get; init; }

    public bool IsAnchored { get; init; }

    public int CaptureCount { get; init; }

    /// <summary>A bit for each capture that is <c>()</c>.</summary>
    public uint PositionCaptures { get; init; }

    /// <summary>A bit for each capture that is never closed.</summary>
    public uint UnfinishedCaptures { get; init; }

    /// <summary>How many bytes from the start of <see cref="Literals"/> every match starts with.</summary>
    public int PrefixLength { get; init; }

    /// <summary>
    /// The repetition that the pattern starts with, or -1. When a match fails, so would any that starts later in the same run,
    /// since it could only try the rest at positions already tried.
    /// </summary>
    public int LeadingRun { get; init; }

    /// <summary>An estimate of the bytes that it takes.</summary>
    public long Size => ((long)Items.Length * Unsafe.SizeOf<PatternItem>()) + Literals.Length + Source.Length;
}
