using Perilune.Libraries;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>The command's name and arguments as the bytes that it was given.</summary>
/// <remarks>.NET drops the name, and replaces whatever is not UTF-8, such as a file's name in Latin-1. Linux keeps the originals.</remarks>
internal sealed class RawArguments
{
    public RawArguments(string[] arguments)
    {
        Items = new LuaString[arguments.Length];
        Name = (OperatingSystem.IsLinux() && Posix.IsAvailable ? ReadOriginals() : null) ?? Encode(arguments);
    }

    public LuaString Name { get; }

    public LuaString[] Items { get; }

    /// <summary>Empty if it cannot be read. It avoids streams, whose classes take longer to load than the rest of this.</summary>
    private static ReadOnlySpan<byte> ReadCommandLine()
    {
        nint file = Posix.OpenFile("/proc/self/cmdline\0"u8, "r\0"u8), count;
        if (file == 0)
        {
            return default;
        }

        byte[] bytes = new byte[1024];
        int length = 0;
        while ((count = Posix.Read(Posix.DescriptorOf(file), bytes.AsSpan(length))) > 0)
        {
            length += (int)count;
            Array.Resize(ref bytes, length < bytes.Length ? bytes.Length : length * 2);
        }

        _ = Posix.CloseFile(file);
        return count == 0 ? bytes.AsSpan(0, length) : default;
    }

    private LuaString Encode(string[] arguments)
    {
        for (int i = 0; i < arguments.Length; i++)
        {
            Items[i] = LuaString.From(arguments[i]);
        }

        return LuaString.From(Environment.ProcessPath ?? "perilune");
    }

    /// <summary>
    /// A zero ends each word. They are taken from the end, because under <c>dotnet</c> more than one comes before the arguments.
    /// </summary>
    private LuaString? ReadOriginals()
    {
        ReadOnlySpan<byte> words = ReadCommandLine();
        LuaString? name = null;
        for (int start = words.Length - 1, end = start, index = Items.Length; start >= 0; start--)
        {
            if (start == 0 || words[start - 1] == 0)
            {
                LuaString word = LuaString.From(words[start..end]);
                end = start - 1;
                if (--index >= 0)
                {
                    Items[index] = word;
                }
                else
                {
                    name = word;
                }
            }
        }

        return name;
    }
}
