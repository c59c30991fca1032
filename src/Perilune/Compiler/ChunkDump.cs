using System.Buffers.Binary;
using System.Numerics;
using Perilune.Bytecode;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>The binary chunks of <c>string.dump</c> and <c>load</c>: see docs/dump-format.md.</summary>
/// <remarks>
/// A dump holds source text, and loading compiles it. So the bytecode can change between releases, and no dump, however
/// it was made, can give the engine an instruction that the compiler would not.
/// </remarks>
internal static class ChunkDump
{
    private const byte Version = 1;
    private const int SignatureLength = 4;

    /// <summary>What reference Lua 5.4 writes on a little-endian machine with 64-bit numbers.</summary>
    private static ReadOnlySpan<byte> LuaHeader =>
    [
        0x1B, (byte)'L', (byte)'u', (byte)'a', 0x54, 0, 0x19, 0x93, 0x0D, 0x0A, 0x1A, 0x0A, 4, 8, 8,
        0x78, 0x56, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x28, 0x77, 0x40,
    ];

    private static ReadOnlySpan<byte> Magic => "Perilune"u8;

    /// <summary>Whether <c>load</c> takes a chunk as binary. No Lua source starts with an escape character.</summary>
    public static bool IsBinary(ReadOnlySpan<byte> bytes) => !bytes.IsEmpty && bytes[0] == LuaHeader[0];

    public static byte[] Write(Prototype prototype, bool strip)
    {
        byte[] payload = DumpPayload.Write(prototype, strip);
        byte[] dump = [.. LuaHeader, .. Magic, Version, 0, 0, 0, 0, .. payload, 0, 0, 0, 0];
        BinaryPrimitives.WriteInt32LittleEndian(dump.AsSpan(LuaHeader.Length + Magic.Length + 1), payload.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(dump.AsSpan(^sizeof(uint)), Checksum(dump.AsSpan(..^sizeof(uint))));
        return dump;
    }

    /// <summary>Loads a dump. Like reference Lua, it ignores whatever follows the dump's end.</summary>
    /// <param name="bytes">The dump.</param>
    /// <param name="chunkName">Names the dump in errors. The function keeps the name that it was compiled with.</param>
    /// <param name="poll">As for <see cref="ChunkCompiler"/>.</param>
    /// <exception cref="CompileException">The dump is damaged, or is not one that this release can load.</exception>
    public static Prototype Read(ReadOnlySpan<byte> bytes, LuaString chunkName, Action? poll = null)
    {
        var reader = new DumpReader(bytes, chunkName);
        reader.Expect(LuaHeader[..SignatureLength], "not a binary chunk");
        reader.Expect(LuaHeader.Slice(SignatureLength, 1), "version mismatch: bytecode of another Lua version; load its source");
        reader.Expect(LuaHeader[(SignatureLength + 1)..], "corrupted chunk, or bytecode made by luac for another machine");
        reader.Expect(Magic, "bytecode made by luac or another Lua engine; load its source");
        byte version = reader.ReadByte();
        if (version != Version)
        {
            throw reader.Error(version > Version ? $"dump format {version} needs a later release of Perilune" : DumpReader.Corrupted);
        }

        ReadOnlySpan<byte> payload = reader.ReadBlock();
        if (Checksum(bytes[..reader.Position]) != (uint)reader.ReadInt32())
        {
            throw reader.Error(DumpReader.Corrupted);
        }

        return DumpPayload.Read(new DumpReader(payload, chunkName), poll);
    }

    /// <summary>CRC-32C.</summary>
    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint checksum = uint.MaxValue;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            checksum = BitOperations.Crc32C(checksum, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte next in bytes)
        {
            checksum = BitOperations.Crc32C(checksum, next);
        }

        return ~checksum;
    }
}
