namespace Perilune.Application;

/// <summary>A request script and its libraries, as text. Its chunk returns a function from a request's number to an integer.</summary>
internal sealed class Script
{
    public Script(string path, string moduleFolder)
    {
        Source = File.ReadAllText(path);
        UsesHost = Declared("Globals").Length > 0;
        Modules = [.. Declared("Modules").Select(name => new Module(name, File.ReadAllText(Path.Combine(moduleFolder, name + ".lua"))))];
    }

    public string Source { get; }

    /// <summary>Whether its states need the functions and objects of the <see cref="Warehouse"/>.</summary>
    public bool UsesHost { get; }

    public Module[] Modules { get; }

    /// <summary>The names in a line such as <c>-- Modules: dkjson</c>.</summary>
    private string[] Declared(string heading)
    {
        string start = $"-- {heading}: ";
        string? line = Array.Find(Source.Split('\n'), line => line.StartsWith(start, StringComparison.Ordinal));
        return line?[start.Length..].Split(',', StringSplitOptions.TrimEntries) ?? [];
    }
}

internal sealed record Module(string Name, string Source);
