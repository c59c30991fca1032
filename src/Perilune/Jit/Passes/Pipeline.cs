namespace Perilune.Jit;

/// <summary>The optional passes. Tier 1 runs those that are cheap and need no inlining to pay off.</summary>
[Flags]
internal enum Passes
{
    None = 0,
    ValueNumbering = 1,
    LoadElimination = 2,
    EscapeAnalysis = 4,
    Baseline = ValueNumbering | LoadElimination,
    Optimizing = Baseline | EscapeAnalysis,
}

/// <summary>The order of the passes.</summary>
internal static class Pipeline
{
    private const int EscapeRounds = 5;

    public static void Optimize(Graph graph) => Optimize(graph, graph.Tier == 2 ? Passes.Optimizing : Passes.Baseline);

    public static void Optimize(Graph graph, Passes passes)
    {
        Verify(graph, "building", checksKinds: false);
        Simplify(graph, passes);
        if (graph.Tier == 2)
        {
            Simplify(graph, passes);
        }

        // Each round exposes what the objects of the last one held.
        for (int round = 0; (passes & Passes.EscapeAnalysis) != 0 && round < EscapeRounds && EscapeAnalysis.Run(graph); round++)
        {
            Verify(graph, nameof(EscapeAnalysis), checksKinds: false);
            Simplify(graph, passes);
        }

        if (graph.Tier == 2)
        {
            Verify(graph, nameof(EscapeAnalysis));
            bool hasHoisted = BoundsChecks.Run(graph);
            DeadCode.Run(graph);
            Verify(graph, nameof(BoundsChecks));
            if (hasHoisted)
            {
                Simplify(graph, passes);
            }
        }

        if ((passes & Passes.EscapeAnalysis) != 0)
        {
            MetatableSharing.Run(graph);
            Verify(graph, nameof(MetatableSharing));
        }

        if (graph.Typed is null)
        {
            ExitTrimming.Run(graph);
            Verify(graph, nameof(ExitTrimming));
        }
    }

    private static void Simplify(Graph graph, Passes passes)
    {
        KindInference.Run(graph);
        DeadCode.RemoveTrivialPhis(graph);
        Verify(graph, nameof(KindInference), checksKinds: false);

        List<Reducer> reducers = [];
        if ((passes & Passes.ValueNumbering) != 0)
        {
            reducers.Add(new ValueNumbering());
        }

        if ((passes & Passes.LoadElimination) != 0)
        {
            reducers.Add(new LoadElimination(graph));
        }

        new Reduction(graph, [.. reducers]).Run();
        Verify(graph, nameof(Reduction));
        DeadCode.RemoveTrivialPhis(graph);
        DeadCode.Run(graph);
        Verify(graph, nameof(DeadCode));
    }

    private static void Verify(Graph graph, string stage, bool checksKinds = true)
    {
        if (graph.IsVerified)
        {
            Verifier.Run(graph, stage, checksKinds);
        }
    }
}
