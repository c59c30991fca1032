using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The patterns that the process has used lately. It grows while they push each other out, within a bound.</summary>
/// <remarks>A pattern is in one of two neighbouring entries. A race can only lose one, which is then compiled again, or a count.</remarks>
internal static class PatternCache
{
    private const int FirstSize = 512;
    private const int MaxSize = 32768;
    private const int MaxBytes = 8 << 20;
    private const int MaxLength = 256;

    private static Pattern?[] _entries = new Pattern?[FirstSize];
    private static long _bytes;
    private static int _evictions;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pattern For(LuaString source)
    {
        Pattern?[] entries = _entries;
        return entries[source.Hash & (entries.Length - 1)] is { } cached && cached.Source.Equals(source) ? cached : Find(entries, source);
    }

    private static Pattern Find(Pattern?[] entries, LuaString source)
    {
        int home = source.Hash & (entries.Length - 1), neighbour = home ^ 1;
        if (entries[neighbour] is { } cached && cached.Source.Equals(source))
        {
            return cached;
        }

        if (source.Length > MaxLength)
        {
            return PatternCompiler.Compile(source);
        }

        // A string made at run time may share a much larger buffer, which the cache must not keep alive.
        Pattern pattern = PatternCompiler.Compile((source.Flags & ObjectFlags.Literal) != 0 ? source : LuaString.From(source.Span));
        Pattern? evicted = entries[home] is null ? null : entries[neighbour];
        entries[neighbour] = entries[home] ?? entries[neighbour];
        Volatile.Write(ref entries[home], pattern);
        _evictions += evicted is null ? 0 : 1;
        if (Interlocked.Add(ref _bytes, pattern.Size - (evicted?.Size ?? 0)) > MaxBytes)
        {
            Restart(FirstSize);
        }
        else if (_evictions > entries.Length && entries.Length < MaxSize)
        {
            Restart(entries.Length * 4);
        }

        return pattern;
    }

    private static void Restart(int size) => (_entries, _bytes, _evictions) = (new Pattern?[size], 0, 0);
}
