using System.Buffers.Binary;
using System.Text;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>Reads the fields of a dump, never past its end.</summary>
internal ref struct DumpReader(ReadOnlySpan<byte> bytes, LuaString chunkName)
{
    public const string Corrupted = "corrupted chunk";

    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public int Position { get; private set; }

    public readonly bool AtEnd => Position == _bytes.Length;

    public byte ReadByte() => Take(1)[0];

    public int ReadInt32() => BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int)));

    public long ReadInt64() => BinaryPrimitives.ReadInt64LittleEndian(Take(sizeof(long)));

    /// <summary>Reads a number that must be in a range.</summary>
    public int ReadInt32(int lowest, int highest) =>
        ReadInt32() is int value && value >= lowest && value <= highest ? value : throw Error(Corrupted);

    /// <summary>Reads a length and so many bytes.</summary>
    public ReadOnlySpan<byte> ReadBlock() => Take(ReadInt32(0, int.MaxValue));

    public LuaString ReadString() => LuaString.Literal(ReadBlock());

    /// <summary>Reads fixed bytes. A dump that differs from them is refused with the reason, even if it also ends early.</summary>
    public void Expect(ReadOnlySpan<byte> expected, string reason)
    {
        foreach (byte next in expected)
        {
            if (ReadByte() != next)
            {
                throw Error(reason);
            }
        }
    }

    public readonly CompileException Error(string reason)
    {
        // A string given to load is its own default name, and a dump is not worth quoting.
        ReadOnlySpan<byte> name = chunkName.Span;
        name = ChunkDump.IsBinary(name) ? "binary string"u8 : name is [(byte)'@' or (byte)'=', ..] ? name[1..] : name;
        return new CompileException(LuaString.Adopt([.. name, .. Encoding.UTF8.GetBytes($": bad binary format ({reason})")]), 0, Position);
    }

    private ReadOnlySpan<byte> Take(int length)
    {
        if (length > _bytes.Length - Position)
        {
            throw Error("truncated chunk");
        }

        Position += length;
        return _bytes.Slice(Position - length, length);
    }
}
