using Perilune.Bytecode;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Jit;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Jit;

/// <summary>Each kind of damage that a pass could do is found.</summary>
public class VerifierTests
{
    [Theory]
    [InlineData("use", "not defined on every way")]
    [InlineData("kind", "needs Table as input 0")]
    [InlineData("exit", "has no exit")]
    [InlineData("phi", "lacks an input for each edge")]
    [InlineData("edge", "has an edge that its successor lacks")]
    [InlineData("twice", "is there twice")]
    public void A_damaged_graph_is_refused(string damage, string problem)
    {
        Graph graph = Build(shared: false);
        Pipeline.Optimize(graph);
        List<Node> nodes = [];
        graph.ForEachNode(nodes.Add);
        Node load = nodes.First(node => node.Op == Op.LoadField);
        Action harm = damage switch
        {
            "use" => () => load.Block!.Nodes.Remove(load),
            "kind" => () => load.Inputs[0] = graph.Constant(1),
            "exit" => () => nodes.First(node => node.Op == Op.Guard).Exit = null,
            "phi" => () => nodes.First(node => node.Op == Op.Phi).Inputs = [],
            "edge" => () => graph.Blocks[0].Successors[0].Predecessors.Clear(),
            _ => () => load.Block!.Nodes.Add(load),
        };
        harm();
        Assert.Contains(problem, Assert.Throws<InternalErrorException>(() => Verifier.Run(graph, "harm", checksKinds: true)).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void Shared_code_may_name_no_table_and_assume_nothing()
    {
        Graph naming = Build(shared: true), assuming = Build(shared: true);
        Verifier.CheckIsolation(naming);
        naming.Constant(Table.Create(new ShapeTree()));
        assuming.Assumptions.Add(new Assumption());
        Assert.All([naming, assuming], graph => Assert.Throws<InternalErrorException>(() => Verifier.CheckIsolation(graph)));
    }

    [Fact]
    public void Every_opcode_and_node_is_named_where_a_default_would_hide_it()
    {
        Assert.All(Enum.GetValues<OpCode>(), op => Assert.Null(Record.Exception(() => new Site { Op = op }.HasRun)));
        Assert.All(Enum.GetValues<Op>(),
            op => Assert.Null(Record.Exception(() => new Node(op, Kinds.None, []) { Payload = Helpers.Get }.Writes)));
        Assert.Throws<InternalErrorException>(() => new Site { Op = (OpCode)byte.MaxValue }.HasRun);
        Assert.Throws<InternalErrorException>(() => new Node((Op)byte.MaxValue, Kinds.None, []).Writes);
    }

    private static Graph Build(bool shared)
    {
        using var state = new ProgramRunner(new JitOptions(JitSetting.Auto), new HostEnvironment());
        Assert.Null(state.ErrorOf($"function f(t, n) for i = 1, t.x do n = n + i end return n end f({{x = 3}}, 0) -- {Guid.NewGuid()}"));
        LinkedFunction function = state.Machine.Globals.Get(LuaString.From("f")).As<Closure>().Function;
        lock (SharedChunk.Gate)
        {
            FeedbackMerge.Run(function);
            return GraphBuilder.Build(shared ? function.Shared! : function, null, new BuildSettings(1));
        }
    }
}
