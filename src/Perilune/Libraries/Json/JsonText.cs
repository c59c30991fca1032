using System.Buffers.Binary;
using System.Text;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Finds the document in a file as an editor or PowerShell saved it, perhaps with a byte-order mark.</summary>
internal static class JsonText
{
    public static int MarkLength(ReadOnlySpan<byte> text) => text is [0xEF, 0xBB, 0xBF, ..] ? 3 : 0;

    /// <summary>Converts marked UTF-16 or UTF-32, and leaves any other text as it is. Null if an error has been raised.</summary>
    public static LuaString? InUtf8(ExternCall call, LuaString text)
    {
        ReadOnlySpan<byte> bytes = text.Span;
        int width = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [0, 0, 0xFE, 0xFF, ..] => 4,
            [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] => 2,
            _ => 0,
        };
        if (width == 0)
        {
            return text;
        }

        ByteBuilder builder = ByteBuilder.Rent(call.State);
        Span<byte> encoded = stackalloc byte[4];
        for (int offset = width, line = 1; offset < bytes.Length && builder.MayGoOn();)
        {
            if (!TryRead(bytes[offset..], width, isLittleEndian: bytes[0] == 0xFF, out Rune rune))
            {
                builder.Release();
                call.Error(FormattableString.Invariant($"Invalid JSON at character {offset + 1} (line {line}): not valid UTF-{width * 8}"));
                return null;
            }

            builder.Append(encoded[..rune.EncodeToUtf8(encoded)]);
            offset += rune.IsBmp ? width : 4;
            line += rune.Value == '\n' ? 1 : 0;
        }

        return builder.Finish(call);
    }

    private static bool TryRead(ReadOnlySpan<byte> bytes, int width, bool isLittleEndian, out Rune rune)
    {
        rune = default;
        if (bytes.Length < width)
        {
            return false;
        }

        if (width == 4)
        {
            return Rune.TryCreate(
                isLittleEndian ? BinaryPrimitives.ReadInt32LittleEndian(bytes) : BinaryPrimitives.ReadInt32BigEndian(bytes), out rune);
        }

        char first = Unit(bytes, isLittleEndian);
        return Rune.TryCreate(first, out rune) || (bytes.Length >= 4 && Rune.TryCreate(first, Unit(bytes[2..], isLittleEndian), out rune));
    }

    private static char Unit(ReadOnlySpan<byte> bytes, bool isLittleEndian) =>
        (char)(isLittleEndian ? BinaryPrimitives.ReadUInt16LittleEndian(bytes) : BinaryPrimitives.ReadUInt16BigEndian(bytes));
}
