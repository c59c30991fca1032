using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Values;

// Where the bytes are. The length alone tells the class: up to 64 bytes run on from the head, and more are in a buffer.
// .NET puts a class's struct field last, and a derived class's fields after that. ObjectLayouts checks it.
internal partial class LuaString
{
    public const int InlineLength = 64;

    private ref byte FirstByte
    {
        [MethodImpl(AggressiveInlining)]
        get => ref Length <= InlineLength ? ref Unsafe.As<StringHead, byte>(ref Head) : ref AsBuffered.First;
    }

    private Span<byte> InlineBytes
    {
        [MethodImpl(AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<StringHead, byte>(ref Head), Length);
    }

    private WithBuffer AsBuffered
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            Debug.Assert(this is WithBuffer);
            return Unsafe.As<WithBuffer>(this);
        }
    }

    /// <summary>
    /// A part of this string. One that is nearly all of the buffer shares it, so eating a string from either end takes linear time.
    /// </summary>
    public LuaString Part(int start, int length)
    {
        ReadOnlySpan<byte> bytes = Span.Slice(start, length);
        return length > InlineLength && IsNearlyAll(length, AsBuffered.Bytes)
            ? new WithBuffer(length, AsBuffered.Bytes, AsBuffered.Start + start)
            : From(bytes);
    }

    /// <summary>Takes over an array whose first bytes are a concatenation. The caller must never change it again.</summary>
    public static LuaString AdoptPrefix(byte[] buffer, int length) => length >= AppendThreshold && IsNearlyAll(length, buffer)
        ? new WithBuffer(length, buffer) { Flags = ObjectFlags.OwnsTail }
        : From(buffer.AsSpan(0, length));

    private static bool IsNearlyAll(int length, byte[] buffer) => length >= buffer.Length - (buffer.Length / 8);

    /// <summary>For strings of one length, whose heads are equal.</summary>
    [MethodImpl(NoInlining)]
    private bool TailEquals(LuaString other)
    {
        if (Length > InlineLength)
        {
            return Span.SequenceEqual(other.SpanToCompare);
        }

        // An inline string is padded with zeros to a whole number of heads.
        for (int block = 1; block * HeadLength < Length; block++)
        {
            ref StringHead mine = ref Unsafe.Add(ref Head, block), theirs = ref Unsafe.Add(ref other.Head, block);
            if (mine.Low != theirs.Low || mine.High != theirs.High)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A string of zeros, for the caller to fill.</summary>
    [MethodImpl(AggressiveInlining)]
    private static LuaString NewInline(int length)
    {
        Debug.Assert(length is >= 0 and <= InlineLength);
        return length <= HeadLength ? new LuaString(length)
            : length <= 32 ? new With32(length)
            : length <= 48 ? new With48(length)
            : new With64(length);
    }

#pragma warning disable CS0649 // The bytes are reached from the head.
    internal sealed class With32(int length) : LuaString(length) { public StringHead Second; }

    internal sealed class With48(int length) : LuaString(length) { public StringHead Second, Third; }

    internal sealed class With64(int length) : LuaString(length) { public StringHead Second, Third, Fourth; }
#pragma warning restore CS0649

    private sealed class WithBuffer : LuaString
    {
        /// <summary>The string's bytes from <see cref="Start"/> on. Those around them are spare room, or belong to other strings.</summary>
        public readonly byte[] Bytes;
        public readonly int Start;

        public WithBuffer(int length, byte[] bytes, int start = 0)
            : base(length)
        {
            Debug.Assert(length > InlineLength && start >= 0 && length <= bytes.Length - start);
            (Bytes, Start) = (bytes, start);
            Head = Unsafe.ReadUnaligned<StringHead>(ref bytes[start]);
        }

        public ref byte First
        {
            [MethodImpl(AggressiveInlining)]
            get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(Bytes), (nuint)(uint)Start);
        }
    }
}
