using Perilune.Values;

namespace Perilune.Jit;

/// <summary>
/// Finds the kinds of phis, and of what is computed from them. It starts from nothing and widens, so a loop's counter stays an
/// integer.
/// </summary>
internal static class KindInference
{
    public static void Run(Graph graph)
    {
        graph.Resolve();
        List<Node> derived = [];
        graph.ForEachNode(node =>
        {
            if (node.Op is Op.Phi or Op.Cast or Op.Assume or Op.Arithmetic)
            {
                node.Kinds = Kinds.None;
                derived.Add(node);
            }
        });
        for (bool changed = true; changed;)
        {
            changed = false;
            foreach (Node node in derived)
            {
                Kinds kinds = node.Kinds | node.InferKinds();
                changed |= kinds != node.Kinds;
                node.Kinds = kinds;
            }
        }
    }
}
