namespace Perilune.Jit;

/// <summary>Brings the arms of one instruction together again, each with a value.</summary>
internal sealed class Join(GraphBuilder builder)
{
    private readonly List<Block> _blocks = [];
    private readonly List<Node[]> _values = [];

    /// <summary>Ends the current arm, and goes on in <paramref name="next"/>.</summary>
    public void Add(Block? next, params Node[] values)
    {
        if (builder.Suspend() is { } block)
        {
            _blocks.Add(block);
            _values.Add(values);
        }

        builder.Start(next);
    }

    /// <summary>Ends the last arm, and gives its value merged with the others'.</summary>
    public Node Finish(Node? value = null)
    {
        Add(null, value is null ? [] : [value]);
        return Merge() is [Node merged] ? merged : builder.Graph.Nil;
    }

    /// <summary>Goes on after the arms that have been added.</summary>
    public Node[] Merge()
    {
        if (_blocks.Count <= 1)
        {
            builder.Start(_blocks.Count == 0 ? null : _blocks[0]);
            return _blocks.Count == 0 ? [] : _values[0];
        }

        Block merge = GraphBuilder.NewBlock();
        _blocks.ForEach(block => block.JumpTo(merge));
        builder.Start(merge);
        var merged = new Node[_values[0].Length];
        for (int i = 0; i < merged.Length; i++)
        {
            merged[i] = builder.Graph.Merge(merge, [.. _values.ConvertAll(values => values[i])]);
        }

        return merged;
    }
}
