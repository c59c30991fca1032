namespace Perilune.Execution;

/// <summary>One chain of calls in a profile. Equal samples share a node, so a long run needs no more memory than a short one.</summary>
internal sealed class CallNode
{
    public Dictionary<ProfiledFunction, CallNode> Callees { get; } = [];

    /// <summary>The periods in which the chain ended here.</summary>
    public long SelfTicks { get; private set; }

    /// <summary>Adds a sample below this node. Its innermost function comes first.</summary>
    public void Add(List<ProfiledFunction> stack, int ticks)
    {
        CallNode node = this;
        for (int i = stack.Count - 1; i >= 0; i--)
        {
            ProfiledFunction function = stack[i];
            node = node.Callees.TryGetValue(function, out CallNode? callee) ? callee : node.Callees[function] = new CallNode();

            // A recursive function is active once, however many frames it has.
            function.TotalTicks += stack.IndexOf(function) == i ? ticks : 0;
        }

        node.SelfTicks += ticks;
        stack[0].SelfTicks += ticks;
    }
}
