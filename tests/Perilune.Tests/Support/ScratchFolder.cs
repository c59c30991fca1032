using System.Text;

namespace Perilune.Tests.Support;

/// <summary>A temporary folder, whose name has a space and an accent as users' folders do.</summary>
internal sealed class ScratchFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("perilune tést ").FullName;

    /// <summary>Writes a file, and gives its path.</summary>
    public string Write(string name, byte[] contents)
    {
        string path = System.IO.Path.Combine(Path, name);
        File.WriteAllBytes(path, contents);
        return path;
    }

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
