using System.Collections.Concurrent;
using Perilune.Tests.Support;

namespace Perilune.Tests;

/// <summary>
/// Debian's Lua libraries, unmodified, print the same as under <c>lua5.4</c>. Each has a script of its name in
/// <c>tests/packages</c>.
/// </summary>
public class PackageTests
{
    private static readonly ConcurrentDictionary<string, ProgramResult> References = [];

    private static readonly Dictionary<string, string> Modules = new()
    {
        ["lua-argparse"] = "argparse.lua",
        ["lua-check"] = "luacheck/init.lua",
        ["lua-dkjson"] = "dkjson.lua",
        ["lua-penlight"] = "pl/utils.lua",
        ["lua-unit"] = "luaunit.lua",
    };

    public static TheoryData<string, string> Runs()
    {
        TheoryData<string, string> data = [];
        foreach (string package in Modules.Keys)
        {
            Script.ModeNames.ToList().ForEach(mode => data.Add(package, mode));
        }

        return data;
    }

    [SkippableTheory]
    [MemberData(nameof(Runs))]
    public void The_output_is_that_of_reference_Lua(string package, string mode)
    {
        // The linter reads the sources of all the others.
        foreach (string needed in Modules.Keys.Where(other => other == package || package == "lua-check"))
        {
            Prerequisite.LuaModule(Modules[needed], needed);
        }

        string lua = Prerequisite.Program("lua5.4", "lua5.4"), script = Repository.PathOf("tests", "packages", package + ".lua");
        ProgramResult reference = References.GetOrAdd(package, _ => RunningProgram.Run(lua, [script]));
        Assert.Equal((0, ""), (reference.Status, reference.Error));
        Assert.NotEmpty(reference.Output);
        Assert.Equal(reference.Output, Script.RunFile(script, Script.Options(mode)).Succeeded().Output);
    }
}
