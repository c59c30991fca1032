namespace Perilune.Generator;

/// <summary>The grammar files and the Lua driver, which are embedded so that tests can use this assembly from anywhere.</summary>
internal static class Resources
{
    /// <summary>Sorted, since the order of the rules decides which program a seed gives.</summary>
    public static IEnumerable<string> Names => typeof(Resources).Assembly.GetManifestResourceNames().Order(StringComparer.Ordinal);

    public static string Read(string name)
    {
        using var reader =
            new StreamReader(typeof(Resources).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name));
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
