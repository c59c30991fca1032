using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The lists of file name templates in <c>package.path</c> and <c>package.cpath</c>.</summary>
internal static class SearchPath
{
    private const string UnixLua =
        "/usr/local/share/lua/5.4/?.lua;/usr/local/share/lua/5.4/?/init.lua;/usr/local/lib/lua/5.4/?.lua;/usr/local/lib/lua/5.4/?/init.lua;"
        + "/usr/share/lua/5.4/?.lua;/usr/share/lua/5.4/?/init.lua;./?.lua;./?/init.lua";

    private const string UnixNative = "/usr/local/lib/lua/5.4/?.so;/usr/lib/lua/5.4/?.so;./?.so";

    public static ReadOnlySpan<byte> DirectorySeparator => OperatingSystem.IsWindows() ? "\\"u8 : "/"u8;

    public static LuaString InitialLua(HostAccess host) => Initial(host, "LUA_PATH", OperatingSystem.IsWindows() ? @".\?.lua;.\?\init.lua" : UnixLua);

    public static LuaString InitialNative(HostAccess host) => Initial(host, "LUA_CPATH", OperatingSystem.IsWindows() ? @".\?.dll" : UnixNative);

    /// <summary>Gives the first readable file that the templates name; or else null, and a message that lists them all.</summary>
    public static LuaString? Find(ReadOnlySpan<byte> name, LuaString templates, ReadOnlySpan<byte> separator, ReadOnlySpan<byte> replacement, out LuaString tried)
    {
        LuaString candidates = Replace(templates.Span, "?"u8, Replace(name, separator, replacement).Span);
        for (ReadOnlySpan<byte> rest = candidates.Span; !rest.IsEmpty;)
        {
            int end = rest.IndexOf((byte)';');
            LuaString candidate = LuaString.From(end < 0 ? rest : rest[..end]);
            if (File.Exists(candidate.ToString()))
            {
                tried = LuaString.Empty;
                return candidate;
            }

            rest = end < 0 ? default : rest[(end + 1)..];
        }

        tried = LuaString.Adopt([.. "no file '"u8, .. Replace(candidates.Span, ";"u8, "'\n\tno file '"u8).Span, (byte)'\'']);
        return null;
    }

    private static LuaString Initial(HostAccess host, string variable, string standard)
    {
        string? given = host.Environment.IgnoresPathVariables || !host.Allows(Capabilities.Environment)
            ? null
            : Environment.GetEnvironmentVariable(variable + "_5_4") ?? Environment.GetEnvironmentVariable(variable);
        int mark = given?.IndexOf(";;", StringComparison.Ordinal) ?? -1;
        if (given is null || mark < 0)
        {
            return LuaString.From(given ?? standard);
        }

        return LuaString.From((mark > 0 ? given[..(mark + 1)] : "") + standard + (mark + 2 < given.Length ? given[(mark + 1)..] : ""));
    }

    private static LuaString Replace(ReadOnlySpan<byte> text, ReadOnlySpan<byte> old, ReadOnlySpan<byte> replacement)
    {
        LuaString result = LuaString.Empty;
        for (int at; !old.IsEmpty && (at = text.IndexOf(old)) >= 0; text = text[(at + old.Length)..])
        {
            result = LuaString.Concat(LuaString.Concat(result, text[..at]), replacement);
        }

        return LuaString.Concat(result, text);
    }
}
