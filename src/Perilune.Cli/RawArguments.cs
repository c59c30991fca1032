using Perilune.Values;

namespace Perilune.Cli;

/// <summary>The command's arguments as the bytes that it was given.</summary>
internal static class RawArguments
{
    private const string KernelCopy = "/proc/self/cmdline";

    public static LuaString[] Of(string[] arguments)
    {
        var bytes = new LuaString[arguments.Length];
        bool isDamaged = false;
        for (int i = 0; i < arguments.Length; i++)
        {
            bytes[i] = LuaString.From(arguments[i]);
            foreach (char character in arguments[i])
            {
                isDamaged |= character == '\uFFFD';
            }
        }

        if (isDamaged)
        {
            Restore(bytes);
        }

        return bytes;
    }

    /// <summary>.NET replaces whatever is not UTF-8, such as a file's name in Latin-1. Linux keeps the original, each argument ended by a zero.</summary>
    private static void Restore(LuaString[] arguments)
    {
        if (!File.Exists(KernelCopy))
        {
            return;
        }

        ReadOnlySpan<byte> rest = File.ReadAllBytes(KernelCopy);
        for (int i = arguments.Length - 1; i >= 0; i--)
        {
            int start = rest[..^1].LastIndexOf((byte)0) + 1;
            arguments[i] = LuaString.From(rest[start..^1]);
            rest = rest[..start];
        }
    }
}
