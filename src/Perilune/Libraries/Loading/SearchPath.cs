using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The lists of file name templates in <c>package.path</c> and <c>package.cpath</c>.</summary>
internal static class SearchPath
{
    /// <summary>Every mark in a path multiplies the name, so a script could make the list of files enormous.</summary>
    private const int MaxLength = 64 * 1024 * 1024;

    private static LuaString TooLong => LuaString.From("the list of files to try is too long"u8);

    public static ReadOnlySpan<byte> DirectorySeparator => OperatingSystem.IsWindows() ? "\\"u8 : "/"u8;

    private static ReadOnlySpan<byte> UnixLua =>
        "/usr/local/share/lua/5.4/?.lua;/usr/local/share/lua/5.4/?/init.lua;"u8
        + "/usr/local/lib/lua/5.4/?.lua;/usr/local/lib/lua/5.4/?/init.lua;"u8
        + "/usr/share/lua/5.4/?.lua;/usr/share/lua/5.4/?/init.lua;./?.lua;./?/init.lua"u8;

    /// <summary>No C module can be loaded. One is looked for so that the error can say why it is of no use.</summary>
    private static ReadOnlySpan<byte> UnixNative =>
        "/usr/local/lib/lua/5.4/?.so;/usr/lib/x86_64-linux-gnu/lua/5.4/?.so;/usr/lib/aarch64-linux-gnu/lua/5.4/?.so;"u8
        + "/usr/lib/lua/5.4/?.so;./?.so"u8;

    private static ReadOnlySpan<byte> WindowsLua =>
        @"!\lua\?.lua;!\lua\?\init.lua;!\?.lua;!\?\init.lua;"u8
        + @"!\..\share\lua\5.4\?.lua;!\..\share\lua\5.4\?\init.lua;.\?.lua;.\?\init.lua"u8;

    private static ReadOnlySpan<byte> WindowsNative => @"!\?.dll;!\..\lib\lua\5.4\?.dll;.\?.dll"u8;

    public static LuaString InitialLua(HostAccess host) =>
        OperatingSystem.IsWindows() ? Locate(host, Initial(host, "LUA_PATH", WindowsLua)) : Initial(host, "LUA_PATH", UnixLua);

    public static LuaString InitialNative(HostAccess host) =>
        OperatingSystem.IsWindows() ? Locate(host, Initial(host, "LUA_CPATH", WindowsNative)) : Initial(host, "LUA_CPATH", UnixNative);

    /// <summary>Gives the first readable file that the templates name; or else null, and a message that lists them all.</summary>
    public static LuaString? Find(
        HostAccess host, ReadOnlySpan<byte> name, LuaString templates, ReadOnlySpan<byte> separator, ReadOnlySpan<byte> replacement,
            out LuaString tried)
    {
        LuaString? candidates = Replace(host, name, separator, replacement) is { } file
            ? Replace(host, templates.Span, "?"u8, file.Span)
            : null;
        if (candidates is null)
        {
            tried = TooLong;
            return null;
        }

        for (ReadOnlySpan<byte> rest = candidates.Span; !rest.IsEmpty;)
        {
            int end = rest.IndexOf((byte)';');
            LuaString candidate = LuaString.From(end < 0 ? rest : rest[..end]);
            if (host.System.IsReadable(candidate))
            {
                tried = LuaString.Empty;
                return candidate;
            }

            rest = end < 0 ? default : rest[(end + 1)..];
        }

        tried = Replace(host, candidates.Span, ";"u8, "'\n\tno file '"u8) is { } list
            ? Messages.Join("no file '"u8, list.Span, "'"u8)
            : TooLong;
        return null;
    }

    private static LuaString Initial(HostAccess host, string variable, ReadOnlySpan<byte> standard)
    {
        string? given = host.Environment.IgnoresPathVariables || !host.Allows(Capabilities.Environment)
            ? null
            : Environment.GetEnvironmentVariable(variable + "_5_4") ?? Environment.GetEnvironmentVariable(variable);
        return given is null ? LuaString.From(standard) : Expand(LuaString.From(given).Span, standard);
    }

    /// <summary>On Windows, <c>!</c> stands for the program's folder. A script that may not use files is not told where that is.</summary>
    private static LuaString Locate(HostAccess host, LuaString path) =>
        host.Allows(Capabilities.Files) && Path.GetDirectoryName(Environment.ProcessPath) is { } folder
            ? LuaString.From(path.ToString().Replace("!", folder, StringComparison.Ordinal))
            : path;

    /// <summary>Puts the standard path in place of the first <c>;;</c>.</summary>
    private static LuaString Expand(ReadOnlySpan<byte> given, ReadOnlySpan<byte> standard)
    {
        int mark = given.IndexOf(";;"u8);
        return mark < 0
            ? LuaString.From(given)
            : Messages.Join(mark > 0 ? given[..(mark + 1)] : default, standard, mark + 2 < given.Length ? given[(mark + 1)..] : default);
    }

    /// <summary>Null if the result would be longer than <see cref="MaxLength"/>.</summary>
    private static LuaString? Replace(HostAccess host, ReadOnlySpan<byte> text, ReadOnlySpan<byte> old, ReadOnlySpan<byte> replacement)
    {
        ByteBuilder builder = ByteBuilder.Rent(host.Machine);
        for (int at; !old.IsEmpty && builder.Length <= MaxLength && (at = text.IndexOf(old)) >= 0; text = text[(at + old.Length)..])
        {
            builder.Append(text[..at]);
            builder.Append(replacement);
        }

        builder.Append(text);
        LuaString? result = builder.HasFailed || builder.Length > MaxLength ? null : LuaString.From(builder.Written);
        builder.Release();
        return result;
    }
}
