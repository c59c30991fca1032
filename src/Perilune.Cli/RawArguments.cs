using Perilune.Libraries;
using Perilune.Values;

namespace Perilune.Cli;

/// <summary>The command's name and arguments as the bytes that it was given.</summary>
/// <remarks>.NET drops the name, and replaces whatever is not UTF-8, such as a file's name in Latin-1. Linux keeps the originals.</remarks>
internal sealed class RawArguments
{
    public RawArguments(string[] arguments, HostAccess host)
    {
        Items = new LuaString[arguments.Length];
        Name = (OperatingSystem.IsLinux() ? ReadOriginals(host) : null) ?? Encode(arguments);
    }

    public LuaString Name { get; }

    public LuaString[] Items { get; }

    private LuaString Encode(string[] arguments)
    {
        for (int i = 0; i < arguments.Length; i++)
        {
            Items[i] = LuaString.From(arguments[i]);
        }

        return LuaString.From(Environment.ProcessPath ?? "perilune");
    }

    /// <summary>A zero ends each word. They are taken from the end, because under <c>dotnet</c> more than one comes before the arguments.</summary>
    private LuaString? ReadOriginals(HostAccess host)
    {
        using Stream? stream = host.System.Open(LuaString.From("/proc/self/cmdline"u8), OpenMode.Read, out _);
        if (stream is null)
        {
            return null;
        }

        var input = new InputBuffer(stream);
        input.FillToEnd(host.Machine);
        ReadOnlySpan<byte> words = input.Unread;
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
