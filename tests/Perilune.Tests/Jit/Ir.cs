using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Jit;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Jit;

/// <summary>Pairs Lua with the graph that it becomes.</summary>
internal static class Ir
{
    /// <summary>
    /// Runs source that defines the global <c>f</c> and calls it too few times to be compiled, and then builds <c>f</c> from that
    /// feedback. Exits are left out of the text unless the expected text shows one.
    /// </summary>
    public static void Expect(Passes passes, string source, string expected, int tier = 2)
    {
        using var state = new ProgramRunner(new JitOptions(JitSetting.Auto), new HostEnvironment());
        Assert.Null(state.ErrorOf(source));
        LinkedFunction function = state.Machine.Globals.Get(LuaString.From("f")).As<Closure>().Function;
        Graph graph = GraphBuilder.Build(function, null, new BuildSettings(tier));
        Pipeline.Optimize(graph, passes);
        string actual = GraphPrinter.Print(graph, showsExits: expected.Contains("; exit", StringComparison.Ordinal)).TrimEnd();
        Assert.True(expected == actual, $"The graph is:\n{actual}\n");
    }
}
