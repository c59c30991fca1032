using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Builds messages that quote a script's strings, byte for byte.</summary>
internal static class Messages
{
    /// <summary>Joins the parts. Whatever would not fit in a string is cut off.</summary>
    public static LuaString Join(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second, ReadOnlySpan<byte> third = default,
        ReadOnlySpan<byte> fourth = default)
    {
        byte[] bytes = new byte[Math.Min(LuaString.MaxLength, (long)first.Length + second.Length + third.Length + fourth.Length)];
        Put(Put(Put(Put(bytes, first), second), third), fourth);
        return LuaString.Adopt(bytes);
    }

    private static Span<byte> Put(Span<byte> room, ReadOnlySpan<byte> part)
    {
        int length = Math.Min(room.Length, part.Length);
        part[..length].CopyTo(room);
        return room[length..];
    }
}
