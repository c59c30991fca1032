using Perilune.Generator.Checking;
using Perilune.Tests.Support;

namespace Perilune.Tests.Jit;

/// <summary>A short run of the program generator.</summary>
public class GeneratedProgramTests
{
    private const int Programs = 40;

    [Theory]
    [InlineData("baseline", 1000)]
    [InlineData("optimizing", 2000)]
    [InlineData("stress", 3000)]
    public void Compiled_code_does_what_the_interpreter_does(string mode, long firstSeed)
    {
        var campaign = new Campaign(InProcess("off"), new Dictionary<string, Engine> { [mode] = InProcess(mode) });
        Assert.Empty(campaign.Run(firstSeed, Programs).Select(failure => $"seed {failure.Program.Seed}: {failure.Difference}"));
        Assert.InRange(campaign.Share(mode, counters => counters is { OsrEntries: > 0, Deopts: > 0, CompileFailures: 0 }), 0.8, 1);
    }

    [SkippableFact]
    public void The_interpreter_does_what_reference_Lua_does()
    {
        string lua = Prerequisite.Program("lua5.4", "lua5.4");
        var campaign = new Campaign(
            script => RunningProgram.Run(lua, ["-"], script) is var run ? new(run.Output, run.Status == 0 ? null : run.Error) : null,
            new Dictionary<string, Engine> { ["off"] = InProcess("off"), ["auto"] = InProcess("auto") });
        Assert.Empty(campaign.Run(1, Programs * 5).Select(failure => $"seed {failure.Program.Seed}: {failure.Difference}"));
    }

    private static Engine InProcess(string mode) => script => Script.Run(script, Script.Options(mode)) is var run ? new(run.Output, run.Error) : null;
}
