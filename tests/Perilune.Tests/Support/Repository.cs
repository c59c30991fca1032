namespace Perilune.Tests.Support;

/// <summary>The checkout that the tests were built from.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string PathOf(params string[] parts) => Path.Combine([Root, .. parts]);

    private static string FindRoot()
    {
        DirectoryInfo folder = new(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Perilune.slnx")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests are not inside a checkout.");
        }

        return folder.FullName;
    }
}
