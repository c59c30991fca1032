using Perilune.Tests.Support;

namespace Perilune.PublicApi.Tests;

/// <summary>Keeps the definition files in annotations/ in step with the built-in modules.</summary>
public sealed class AnnotationFileTests
{
    [Theory]
    [InlineData("fiber")]
    [InlineData("json")]
    [InlineData("perilune")]
    [InlineData("socket")]
    public void A_definition_file_declares_the_names_that_its_module_has(string module)
    {
        using var lua = new LuaState();
        lua.Run("package.path = ''");
        Assert.Equal(Names($"return require '{module}'"), Names(File.ReadAllText(Repository.PathOf("annotations", module + ".lua"))));

        IEnumerable<string> Names(string source) =>
            lua.Run<LuaTable>(source).Select(field => field.Key.ToString()).Order(StringComparer.Ordinal);
    }
}
