using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Gives a table one of the <see cref="StandIns"/> in the place of a <c>{ __index = Class }</c> made for it alone.</summary>
/// <remarks>It needs the counts of uses. No pass that follows loads may come after it, or a script could get the stand-in.</remarks>
internal static class MetatableSharing
{
    public static void Run(Graph graph)
    {
        if (graph.StandIns.Count == 0)
        {
            return;
        }

        foreach (Block block in graph.Blocks)
        {
            foreach (Node node in block.Nodes)
            {
                // In one block, each new metatable goes to one table. From outside a loop, it would go to many.
                int input = node.Op == Op.NewTable ? 0 : node.Op == Op.SetMetatable ? 1 : -1;
                if (input >= 0 && node.Inputs[input] is { Op: Op.NewTable, Uses: 1, Number: 0 } made && made.Block == block
                    && made.Inputs is [{ Kinds: Kinds.Nil }, Node prototype] && graph.StandIns.TryGetValue(prototype, out Node? standIn)
                    && made.Payload == standIn.Value.Table.Shape)
                {
                    node.Inputs[input] = standIn;
                }
            }
        }

        DeadCode.Run(graph);
    }
}
