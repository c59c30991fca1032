namespace Perilune.Tests.Support;

/// <summary>Software that some tests need beyond the .NET SDK. Such a test is a skippable fact or theory.</summary>
internal static class Prerequisite
{
    /// <summary>Skips the test if something is missing. With <c>CI=true</c> it fails instead, so that a skip cannot pass unseen.</summary>
    public static void Require(bool isPresent, string package)
    {
        string reason = $"This test needs the package {package}.";
        Assert.True(isPresent || Environment.GetEnvironmentVariable("CI") != "true", reason);
        Skip.IfNot(isPresent, reason);
    }

    /// <summary>The path of a program on <c>PATH</c>.</summary>
    public static string Program(string name, string package) =>
        FirstFile((Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name)), package);

    /// <summary>The path of a Lua module's file. Debian installs some portable libraries for older versions only.</summary>
    public static string LuaModule(string file, string package) =>
        FirstFile(new[] { "5.4", "5.3", "5.1" }.Select(version => $"/usr/share/lua/{version}/{file}"), package);

    private static string FirstFile(IEnumerable<string> paths, string package)
    {
        string found = paths.FirstOrDefault(File.Exists);
        Require(found is not null, package);
        return found;
    }
}
