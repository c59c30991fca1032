using Perilune.Values;

namespace Perilune.Bytecode;

/// <summary>A chunk's name as messages show it: the <c>short_src</c> of <c>debug.getinfo</c>.</summary>
internal static class ChunkNames
{
    private const int MaxLength = 59;

    /// <summary>What is left for source text inside <c>[string "..."]</c>.</summary>
    private const int MaxExcerpt = 45;

    public static string Short(LuaString chunkName) => ShortBytes(chunkName).ToString();

    /// <summary>The same, except that the name of a file is whole.</summary>
    public static string File(LuaString chunkName) => chunkName.Span.StartsWith((byte)'@') ? chunkName.ToString()[1..] : Short(chunkName);

    public static LuaString ShortBytes(LuaString chunkName)
    {
        ReadOnlySpan<byte> name = chunkName.Span;
        if (name.StartsWith((byte)'@'))
        {
            // The end of a path says more than its start.
            return name.Length - 1 <= MaxLength ? LuaString.From(name[1..]) : LuaString.Adopt([.. "..."u8, .. name[^(MaxLength - 3)..]]);
        }

        if (name.StartsWith((byte)'='))
        {
            return LuaString.From(name[1..Math.Min(name.Length, MaxLength + 1)]);
        }

        ReadOnlySpan<byte> excerpt = name[..Math.Min(name.Length, MaxExcerpt)];
        int end = excerpt.IndexOfAny((byte)'\n', (byte)0);
        bool isCut = end >= 0 ? excerpt[end] == '\n' : excerpt.Length == MaxExcerpt;
        return LuaString.Adopt([.. "[string \""u8, .. end >= 0 ? excerpt[..end] : excerpt, .. isCut ? "...\"]"u8 : "\"]"u8]);
    }
}
