using Perilune.Generator;
using Perilune.Generator.Checking;
using Perilune.Tests.Support;

namespace Perilune.Tests.Jit;

/// <summary>A short run of the program generator.</summary>
public class GeneratedProgramTests
{
    [Theory]
    [InlineData("baseline", 1000)]
    [InlineData("optimizing", 2000)]
    [InlineData("stress", 3000)]
    public void Compiled_code_does_what_the_interpreter_does(string mode, long firstSeed)
    {
        var campaign = new Campaign(InProcess("off"), new Dictionary<string, Engine> { [mode] = InProcess(mode) });
        ExpectNoDifference(campaign.Run(firstSeed, 25, ProgramSize.Large));
        Assert.InRange(campaign.Share(mode, counters => counters is { OsrEntries: > 0, Deopts: > 0, CompileFailures: 0 }), 0.8, 1);
        ExpectNoDifference(campaign.Run(firstSeed, 150, ProgramSize.Small));
    }

    [SkippableFact]
    public void The_interpreter_does_what_reference_Lua_does()
    {
        string lua = Prerequisite.Program("lua5.4", "lua5.4");
        var campaign = new Campaign(
            script => RunningProgram.Run(lua, ["-"], script) is var run ? new(run.Output, run.Status == 0 ? null : run.Error) : null,
            new Dictionary<string, Engine> { ["off"] = InProcess("off"), ["auto"] = InProcess("auto") });
        ExpectNoDifference(campaign.Run(1, 200, ProgramSize.Large));
    }

    private static void ExpectNoDifference(IEnumerable<Failure> failures) =>
        Assert.Empty(failures.Select(failure => $"seed {failure.Program.Seed}: {failure.Difference}"));

    private static Engine InProcess(string mode) =>
        script => Script.Run(script, Script.Options(mode)) is var run ? new(run.Output, run.Error) : null;
}
