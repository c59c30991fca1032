using System.Numerics;

namespace Perilune.Values;

/// <summary>UTF-8 as Lua has it, with surrogates and with codes of up to 31 bits.</summary>
internal static class Utf8Sequence
{
    public const int MaxLength = 6;

    /// <summary>Each continuation byte adds six bits, and takes one from the leading byte.</summary>
    public static int LengthOf(uint code) => code < 0x80 ? 1 : 1 + ((BitOperations.Log2(code) - 1) / 5);

    /// <summary>Gives the part of the room that it has written.</summary>
    public static ReadOnlySpan<byte> Encode(uint code, Span<byte> room)
    {
        int length = LengthOf(code);
        for (int i = length - 1; i > 0; i--, code >>= 6)
        {
            room[i] = (byte)(0x80 | (code & 0x3F));
        }

        room[0] = (byte)(length == 1 ? code : code | (0xFF00u >> length));
        return room[..length];
    }
}
