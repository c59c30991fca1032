using System.Text;
using Perilune.Tests.Support;

namespace Perilune.Tests;

/// <summary>
/// Runs every script under <c>tests/lua</c> in every mode. A name that starts with an underscore is a module, not a test.
/// </summary>
public class LanguageTests
{
    private static readonly string Folder = Repository.PathOf("tests", "lua");

    public static TheoryData<string, string> Scripts()
    {
        TheoryData<string, string> data = [];
        foreach (string path in Directory.EnumerateFiles(Folder, "*.lua", SearchOption.AllDirectories).Order(StringComparer.Ordinal))
        {
            string name = Path.GetRelativePath(Folder, path).Replace('\\', '/');
            if (!name.Split('/').Any(part => part.StartsWith('_')))
            {
                foreach (string mode in Script.ModeNames)
                {
                    data.Add(name, mode);
                }
            }
        }

        return data;
    }

    [Theory]
    [MemberData(nameof(Scripts))]
    public void Script_passes(string name, string mode)
    {
        string path = Path.Combine(Folder, name), expected = Path.ChangeExtension(path, ".out");

        // A chunk's first load gets private code. The second state takes up shared code, and compiles what is missing of that.
        for (int state = 0; state < (mode == "off" ? 1 : 2); state++)
        {
            ScriptResult result = Script.RunFile(path, Script.Options(mode)).Succeeded();
            if (File.Exists(expected))
            {
                Assert.Equal(File.ReadAllText(expected, Encoding.Latin1), Encoding.Latin1.GetString(result.OutputBytes));
            }
        }
    }
}
