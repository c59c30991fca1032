using Perilune.Bytecode;
using Perilune.Compiler;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>
/// The chunks that the process has compiled lately, by their text and name, so that all who compile one text share its code.
/// </summary>
/// <remarks>
/// A chunk is on probation until it is asked for again. So any amount of text that is loaded once evicts none that is loaded often.
/// </remarks>
internal static class ChunkCache
{
    /// <summary>The most bytes of one chunk and its name. A compiled chunk takes about ten times its text.</summary>
    public const int MaxLength = 1 << 20;

    /// <summary>Long text with hardly any code is data. It has nothing to share, and would push out what has.</summary>
    private const int DataLength = 64 << 10;

    private const int BytesPerInstructionOfData = 1024;

    private static readonly Lock Gate = new();
    private static readonly Entry?[] Buckets = new Entry[1024];
    private static readonly Shelf Probation = new(256, 2 * MaxLength);
    private static readonly Shelf Proven = new(2048, 4 * MaxLength);

    /// <summary>Compiles source text or a dump, unless that has been done. Null, with the error, if the text is not valid.</summary>
    /// <param name="isForHost">Whether the host will hold the result. Otherwise its constants count towards the memory of states.</param>
    /// <param name="poll">As for <see cref="ChunkCompiler"/>.</param>
    /// <exception cref="CompileException">The dump is not valid.</exception>
    public static Loadable? Compile(
        ReadOnlySpan<byte> chunk, bool isDump, LuaString name, bool isForHost, Action? poll, out CompileException? error)
    {
        error = null;
        if ((long)chunk.Length + name.Length > MaxLength)
        {
            return CompileAnew(chunk, isDump, name, isForHost, poll, ref error) is { } large
                ? new Loadable(large, mayLoadAgain: isForHost)
                : null;
        }

        int hash = name.Hash + (chunk.Length < LuaString.HeadLength ? LuaString.From(chunk).Hash : Hashing.Bytes(chunk));
        lock (Gate)
        {
            if (Find(hash, chunk, isDump, name, isForHost) is { } known)
            {
                return known;
            }
        }

        // The name may be a string of one state, with a buffer that is much larger.
        name = LuaString.Literal(name.Span);
        if (CompileAnew(chunk, isDump, name, isForHost, poll, ref error) is not { } prototype)
        {
            return null;
        }

        if (!isForHost && chunk.Length > DataLength && InstructionsOf(prototype) < chunk.Length / BytesPerInstructionOfData)
        {
            return new Loadable(prototype, mayLoadAgain: false);
        }

        var entry = new Entry(
            hash, isDump ? chunk.ToArray() : prototype.Source.Text, isDump, name, new Loadable(prototype, mayLoadAgain: true));
        entry.Loadable.IsHeldByHost = isForHost;
        lock (Gate)
        {
            if (Find(hash, chunk, isDump, name, isForHost) is { } rival)
            {
                return rival;
            }

            ref Entry? bucket = ref Buckets[hash & (Buckets.Length - 1)];
            (entry.Next, bucket) = (bucket, entry);
            Probation.Add(entry);
            return entry.Loadable;
        }
    }

    private static Prototype? CompileAnew(
        ReadOnlySpan<byte> chunk, bool isDump, LuaString name, bool isForHost, Action? poll, ref CompileException? error)
    {
        Prototype? prototype = isDump ? ChunkDump.Read(chunk, name, poll) : ChunkCompiler.TryCompile(chunk, name, poll, out error);
        if (prototype is not null && !isForHost)
        {
            Count(prototype.ChunkName);
            CountConstants(prototype);
        }

        return prototype;
    }

    private static int InstructionsOf(Prototype prototype)
    {
        int count = prototype.Code.Length;
        foreach (Prototype child in prototype.Children)
        {
            count += InstructionsOf(child);
        }

        return count;
    }

    /// <summary>A script can keep the strings of a chunk after it has dropped the chunk, so the heap pass has to count them.</summary>
    private static void CountConstants(Prototype prototype)
    {
        foreach (Value constant in prototype.Constants)
        {
            Count(constant.Reference as LuaString);
        }

        Array.ForEach(prototype.Templates, static template => Array.ForEach(template.Data?.Strings ?? template.Keys, Count));
        Array.ForEach(prototype.Children, CountConstants);
    }

    private static void Count(LuaString? text)
    {
        // The shortest strings exist once in the process.
        if (text is { Mark: LuaObject.SharedMark, Length: > 2 })
        {
            text.Mark = LuaObject.CountedMark;
        }
    }

    private static Loadable? Find(int hash, ReadOnlySpan<byte> chunk, bool isDump, LuaString name, bool isForHost)
    {
        for (Entry? entry = Buckets[hash & (Buckets.Length - 1)]; entry is not null; entry = entry.Next)
        {
            if (entry.Hash == hash && entry.IsDump == isDump && entry.Name.Span.SequenceEqual(name.Span) && chunk.SequenceEqual(entry.Text))
            {
                entry.Shelf!.Remove(entry);
                Proven.Add(entry);
                entry.Loadable.IsHeldByHost |= isForHost;
                return entry.Loadable;
            }
        }

        return null;
    }

    private static void Evict(Entry entry)
    {
        entry.Shelf!.Remove(entry);
        ref Entry? link = ref Buckets[entry.Hash & (Buckets.Length - 1)];
        while (link != entry)
        {
            link = ref link!.Next;
        }

        link = entry.Next;
        entry.Loadable.Release();
    }

    private sealed class Entry(int hash, ArraySegment<byte> text, bool isDump, LuaString name, Loadable loadable)
    {
        public readonly int Hash = hash;
        public readonly ArraySegment<byte> Text = text;
        public readonly bool IsDump = isDump;
        public readonly LuaString Name = name;
        public readonly Loadable Loadable = loadable;

        /// <summary>The next in its bucket.</summary>
        public Entry? Next;

        public Shelf? Shelf;
        public Entry? Older;
        public Entry? Newer;
    }

    /// <summary>Entries in the order of their last use, within bounds.</summary>
    private sealed class Shelf(int maxCount, int maxBytes)
    {
        private Entry? _oldest;
        private Entry? _newest;
        private int _count;
        private int _bytes;

        public void Add(Entry entry)
        {
            (entry.Shelf, entry.Older, entry.Newer) = (this, _newest, null);
            _newest = (_newest is null ? ref _oldest : ref _newest.Newer) = entry;
            (_count, _bytes) = (_count + 1, _bytes + entry.Text.Count + entry.Name.Length);
            while (_count > maxCount || _bytes > maxBytes)
            {
                Evict(_oldest!);
            }
        }

        public void Remove(Entry entry)
        {
            (entry.Older is null ? ref _oldest : ref entry.Older.Newer) = entry.Newer;
            (entry.Newer is null ? ref _newest : ref entry.Newer.Older) = entry.Older;
            (_count, _bytes) = (_count - 1, _bytes - entry.Text.Count - entry.Name.Length);
        }
    }
}
