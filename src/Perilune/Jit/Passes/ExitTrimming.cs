namespace Perilune.Jit;

/// <summary>Takes out of each exit the values that are still in their slots from when the code was entered.</summary>
/// <remarks>A coroutine's loop enters and leaves once for each yield, and most of its locals do not change in between.</remarks>
internal static class ExitTrimming
{
    public static void Run(Graph graph)
    {
        // Only a call's window is ever written before an exit, with all that is above it. So one bound says which slots are intact.
        int[] intactAtEnd = new int[graph.Blocks.Count];
        Array.Fill(intactAtEnd, int.MaxValue);
        Dictionary<Exit, Bound> bounds = [];
        for (bool changed = true; changed;)
        {
            changed = false;
            foreach (Block block in graph.Blocks)
            {
                int intact = int.MaxValue;
                block.Predecessors.ForEach(predecessor => intact = Math.Min(intact, intactAtEnd[predecessor.Order]));
                foreach (Node node in (List<Node>)[.. block.Nodes, block.Terminator])
                {
                    intact = Math.Min(intact, LowestWrite(node));
                    if (node.Exit is { } exit)
                    {
                        Bound bound = bounds.TryGetValue(exit, out Bound? known) ? known : bounds[exit] = new Bound();
                        bound.Intact = Math.Min(bound.Intact, intact);
                    }
                }

                changed |= intact != intactAtEnd[block.Order];
                intactAtEnd[block.Order] = intact;
            }
        }

        foreach ((Exit exit, Bound bound) in bounds)
        {
            Trim(graph, exit, bound.Intact);
        }

        DeadCode.Run(graph);
    }

    private static int LowestWrite(Node node)
    {
        int lowest = node.Op == Op.StoreSlot ? (int)node.Number : node.Op == Op.StoreResult ? -1 : int.MaxValue;
        foreach (Node input in node.Inputs)
        {
            lowest = Math.Min(lowest, input.Op == Op.SlotIndex ? (int)input.Number : input.Op == Op.WindowIndex ? -1 : int.MaxValue);
        }

        return lowest;
    }

    private static void Trim(Graph graph, Exit exit, int intact)
    {
        int[] slots = [.. exit.Slots];
        for (int i = 0; i < slots.Length; i++)
        {
            if (slots[i] < intact && exit.Values[i].Origin is { Op: Op.LoadSlot } load && load.Number == slots[i])
            {
                (slots[i], exit.Values[i]) = (Exit.NoSlot, graph.Nil);
            }
        }

        exit.Slots = slots;
    }

    private sealed class Bound
    {
        public int Intact { get; set; } = int.MaxValue;
    }
}
