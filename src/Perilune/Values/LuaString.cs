using System.Buffers.Binary;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Perilune.Values;

/// <summary>An immutable string of bytes.</summary>
/// <remarks>
/// Strings are not interned, because .NET has no cheap weak table. Instead the first 16 bytes live in the object, padded
/// with zeros, so comparing or hashing a short string is arithmetic on two words. A string of up to 64 bytes is one allocation.
/// </remarks>
internal partial class LuaString : LuaObject, IEquatable<LuaString>
{
    public const int HeadLength = 16;
    public const int MaxLength = int.MaxValue - 64;

    /// <summary>Below this length, copying the left side of a concatenation is cheaper than keeping spare room.</summary>
    private const int AppendThreshold = 128;

    public static readonly LuaString Empty = Literal([]);
    private static readonly LuaString[] Characters = MakeCharacters();

    /// <summary>The strings of two bytes, made as they are needed. Threads that race here make equal strings, and either may win.</summary>
    private static readonly LuaString?[]?[] Pairs = new LuaString[256][];

    public readonly int Length;

    /// <summary>The first 16 bytes.</summary>
    public StringHead Head;

    private int _hash;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LuaString(int length)
        : base(Kinds.String) => Length = length;

    public ReadOnlySpan<byte> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateReadOnlySpan(ref FirstByte, Length);
    }

    /// <summary>Never zero. Seeded for each process.</summary>
    public int Hash
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _hash != 0 ? _hash : ComputeHash();
    }

    /// <summary>
    /// The same for a <see cref="Literal(ReadOnlySpan{byte})"/>, which has one from the start. Any other string may give 0.
    /// </summary>
    public int LiteralHash { [MethodImpl(MethodImplOptions.AggressiveInlining)] get => _hash; }

    /// <summary>The bytes as memory, for asynchronous writes.</summary>
    public ReadOnlyMemory<byte> Memory => Length <= InlineLength ? Span.ToArray() : AsBuffered.Bytes.AsMemory(AsBuffered.Start, Length);

    private ReadOnlySpan<byte> SpanToCompare
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (Length >= Quota.LargeSize)
            {
                Quota.DemandTime();
            }

            return Span;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LuaString FromByte(byte value) => Characters[value];

    public static LuaString From(ReadOnlySpan<byte> bytes) => bytes.Length switch
    {
        0 => Empty,
        1 => Characters[bytes[0]],
        2 => FromPair(bytes[0], bytes[1]),
        _ => Copy(bytes),
    };

    /// <summary>A string of 2 to 16 bytes. The rest of the head must be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LuaString FromHead(ulong low, ulong high, int length)
    {
        Debug.Assert(length is >= 2 and <= HeadLength);
        if (length == 2 && BitConverter.IsLittleEndian)
        {
            return FromPair((byte)low, (byte)(low >> 8));
        }

        var text = new LuaString(length);
        (text.Head.Low, text.Head.High) = (low, high);
        return text;
    }

    /// <summary>Encodes host text as UTF-8.</summary>
    public static LuaString From(string text) => Adopt(Encoding.UTF8.GetBytes(text));

    /// <summary>Takes over an array, which the caller must never change again.</summary>
    public static LuaString Adopt(byte[] bytes) => bytes.Length > InlineLength ? new WithBuffer(bytes.Length, bytes) : From(bytes);

    /// <summary>A constant of a chunk or a name in a library. States may share it.</summary>
    public static LuaString Literal(ReadOnlySpan<byte> bytes)
    {
        LuaString text = Copy(bytes);
        text.Flags = ObjectFlags.Literal;
        text.Mark = SharedMark;
        text.ComputeHash();
        return text;
    }

    public static LuaString Literal(string text) => Literal(Encoding.UTF8.GetBytes(text));

    /// <summary>
    /// Joins two strings whose total the caller has checked against <see cref="MaxLength"/>. A string that grows by
    /// repeated appending shares one buffer with its earlier versions, so building it takes linear time.
    /// </summary>
    public static LuaString Concat(LuaString left, ReadOnlySpan<byte> right)
    {
        int length = left.Length + right.Length;
        Debug.Assert(length is >= 0 and <= MaxLength);
        if (length <= InlineLength)
        {
            LuaString joined = NewInline(length);
            joined.Head = left.Head;
            if (left.Length > HeadLength)
            {
                left.Span.CopyTo(joined.InlineBytes);
            }

            right.CopyTo(joined.InlineBytes[left.Length..]);
            return joined;
        }

        bool growing = (left.Flags & ObjectFlags.OwnsTail) != 0;
        Debug.Assert(!growing || left.AsBuffered.Start == 0);
        byte[]? buffer = growing ? left.AsBuffered.Bytes : null;
        if (buffer is null || length > buffer.Length)
        {
            buffer = NewBuffer(growing ? (int)Math.Min(MaxLength, length * 3L / 2) : length);
            left.Span.CopyTo(buffer);
        }

        if (growing)
        {
            left.Flags &= ~ObjectFlags.OwnsTail;
        }

        right.CopyTo(buffer.AsSpan(left.Length));
        return new WithBuffer(length, buffer) { Flags = length >= AppendThreshold ? ObjectFlags.OwnsTail : ObjectFlags.None };
    }

    /// <summary>Whether <see cref="Concat"/> would add so many bytes to this string without a new buffer.</summary>
    public bool HasRoomFor(long extra) => (Flags & ObjectFlags.OwnsTail) != 0 && Length + extra <= AsBuffered.Bytes.Length;

    /// <summary>Joins two strings with a few shifts, if the result fits in its head; otherwise null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LuaString? TryConcatShort(LuaString left, LuaString right)
    {
        if (left.Length == 0 || right.Length == 0)
        {
            return left.Length == 0 ? right : left;
        }

        if ((long)left.Length + right.Length > HeadLength || !BitConverter.IsLittleEndian)
        {
            return null;
        }

        int shift = left.Length * 8;
        return shift < 64
            ? FromHead(left.Head.Low | (right.Head.Low << shift), (right.Head.Low >> (64 - shift)) | (right.Head.High << shift),
                left.Length + right.Length)
            : FromHead(left.Head.Low, left.Head.High | (right.Head.Low << (shift - 64)), left.Length + right.Length);
    }

    /// <summary>An array to fill completely and then <see cref="Adopt"/>.</summary>
    public static byte[] NewBuffer(int length) => length < 2048 ? new byte[length] : GC.AllocateUninitializedArray<byte>(length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Equals(LuaString? other) =>
        ReferenceEquals(this, other)
        || (other is not null && Head.Low == other.Head.Low && Length == other.Length && Head.High == other.Head.High
            && (Length <= HeadLength || TailEquals(other)));

    public override bool Equals(object? obj) => Equals(obj as LuaString);

    public override int GetHashCode() => Hash;

    /// <summary>Orders by bytes, whatever the host's culture.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Compare(LuaString left, LuaString right)
    {
        // The padding of a head is zero, so it orders a string before any that goes on.
        (ulong first, ulong second) = left.Head.Low != right.Head.Low ? (left.Head.Low, right.Head.Low) : (left.Head.High, right.Head.High);
        return first != second ? (InTextOrder(first) < InTextOrder(second) ? -1 : 1)
            : Math.Min(left.Length, right.Length) <= HeadLength ? left.Length - right.Length
            : left.Span.SequenceCompareTo(right.SpanToCompare);

        static ulong InTextOrder(ulong word) => BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(word) : word;
    }

    /// <summary>Decodes as UTF-8; other bytes become U+FFFD.</summary>
    public override string ToString() => Encoding.UTF8.GetString(Span);

    private static LuaString Copy(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > InlineLength)
        {
            byte[] buffer = NewBuffer(bytes.Length);
            bytes.CopyTo(buffer);
            return new WithBuffer(bytes.Length, buffer);
        }

        LuaString text = NewInline(bytes.Length);
        bytes.CopyTo(text.InlineBytes);
        return text;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static LuaString FromPair(byte first, byte second) => Pairs[first]?[second] ?? MakePair(first, second);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static LuaString MakePair(byte first, byte second) => (Pairs[first] ??= new LuaString[256])[second] = Shared([first, second]);

    /// <summary>Text processing makes these keys at run time, in any order. As literals they would breed shapes.</summary>
    private static LuaString Shared(ReadOnlySpan<byte> bytes)
    {
        LuaString text = Literal(bytes);
        text.Flags = ObjectFlags.None;
        return text;
    }

    private static LuaString[] MakeCharacters()
    {
        var characters = new LuaString[256];
        for (int i = 0; i < characters.Length; i++)
        {
            characters[i] = Shared([(byte)i]);
        }

        return characters;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int ComputeHash()
    {
        int hash = Length <= HeadLength ? Hashing.Words(Head.Low, Head.High, Length) : Hashing.Bytes(Span);
        return _hash = hash != 0 ? hash : 1;
    }
}

/// <summary>The first 16 bytes of a string, as two words.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct StringHead
{
    public ulong Low;
    public ulong High;
}
