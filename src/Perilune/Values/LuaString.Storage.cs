using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Values;

// Where the bytes are. The length alone tells the class: up to 64 bytes run on from the head, and more are in a buffer.
// .NET puts a class's struct field last, and a derived class's fields after that. A test checks it.
internal partial class LuaString
{
    public const int InlineLength = 64;

    private ref byte FirstByte
    {
        [MethodImpl(AggressiveInlining)]
        get => ref Length <= InlineLength ? ref Unsafe.As<StringHead, byte>(ref Head) : ref MemoryMarshal.GetArrayDataReference(Buffer);
    }

    private Span<byte> InlineBytes
    {
        [MethodImpl(AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<StringHead, byte>(ref Head), Length);
    }

    /// <summary>All the bytes of a string that is not inline, and perhaps spare room.</summary>
    private byte[] Buffer
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            Debug.Assert(this is WithBuffer);
            return Unsafe.As<WithBuffer>(this).Bytes;
        }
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
        public readonly byte[] Bytes;

        public WithBuffer(int length, byte[] bytes)
            : base(length)
        {
            Debug.Assert(length > InlineLength && length <= bytes.Length);
            Bytes = bytes;
            Head = Unsafe.As<byte, StringHead>(ref bytes[0]);
        }
    }
}
