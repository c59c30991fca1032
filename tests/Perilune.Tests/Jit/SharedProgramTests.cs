using Perilune.Generator;
using Perilune.Generator.Sharing;

namespace Perilune.Tests.Jit;

/// <summary>A short run of the program generator, with many states on each chunk.</summary>
public class SharedProgramTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    [Theory]
    [InlineData(LuaJitMode.Baseline, 1000)]
    [InlineData(LuaJitMode.Optimizing, 2000)]
    [InlineData(LuaJitMode.Stress, 3000)]
    public void Each_state_does_what_it_would_do_alone(LuaJitMode mode, long firstSeed)
    {
        var campaign = Run(mode, firstSeed);
        Assert.InRange(campaign.Share(mode, state => state is { Deopts: > 0, CompileFailures: 0 }), 0.5, 1);
        Assert.InRange(campaign.Share(mode, SharingCampaign.LivedOnOthers), 0.3, 1);
    }

    [Fact]
    public void Each_state_does_what_it_would_do_alone_beside_the_background_compiler() =>
        Assert.Equal(0, Run(LuaJitMode.Auto, 4000).Share(LuaJitMode.Auto, state => state.CompileFailures > 0));

    [Fact]
    public void The_input_changes_what_a_program_does()
    {
        var plan = new Plan(LuaJitMode.Off, ByText: false, [[new(0), new(0b111)]]);
        var changed = Enumerable.Range(1, 20)
            .Select(seed => Trial.Run(GeneratedProgram.WithInput(seed, ProgramSize.Small).Source, plan, Patience))
            .Count(runs => runs[0].Found.DifferenceFrom(runs[1].Found) is not null);
        Assert.InRange(changed, 15, 20);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_state_that_differs_from_its_solitary_run_is_found(bool byText)
    {
        const string Source = """
            local function f() end
            for i = 1, 10 do f() end
            trace("same")
            trace(... == 1 and require("perilune").tier(f))
            """;
        var runs = Trial.Run(Source, new(LuaJitMode.Baseline, byText, [[new(0)], [new(0), new(1)]]), Patience);
        Assert.Equal([null, null, "line 2 of the trace\n  expected: 0\n  found:    1"], runs.Select(run => run.Difference));
    }

    private static SharingCampaign Run(LuaJitMode mode, long firstSeed)
    {
        var campaign = new SharingCampaign(Patience);
        Assert.Empty(Enumerable.Range(0, 25)
            .Select(offset => campaign.Run(firstSeed + offset, offset == 0 ? ProgramSize.Large : ProgramSize.Small, mode))
            .OfType<SharingFailure>()
            .Select(failure => failure.ToString()));
        return campaign;
    }
}
