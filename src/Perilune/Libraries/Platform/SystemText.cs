using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>A script's bytes as the name of a file or a variable, or as a command, for the classes of .NET.</summary>
internal static class SystemText
{
    /// <summary>
    /// As in C, a zero ends the text. What is not UTF-8 is on Windows in the system's code page, as in a script for reference Lua.
    /// </summary>
    public static unsafe string Of(LuaString text)
    {
        ReadOnlySpan<byte> bytes = text.Span.IndexOf((byte)0) is >= 0 and int end ? text.Span[..end] : text.Span;
        if (!OperatingSystem.IsWindows() || Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        fixed (byte* first = bytes)
        {
            return Marshal.PtrToStringAnsi((nint)first, bytes.Length);
        }
    }
}
