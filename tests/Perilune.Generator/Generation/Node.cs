using System.Collections.Immutable;
using System.Text;

namespace Perilune.Generator.Generation;

/// <summary>A piece of a program. The tree keeps what the shrinker needs: which parts can go, and what can replace them.</summary>
internal abstract class Node(ImmutableArray<Node> children)
{
    public ImmutableArray<Node> Children => children;

    public IEnumerable<Node> Descendants => children.SelectMany(child => child.Descendants.Prepend(child));

    /// <summary>Copies the tree with <paramref name="replacement"/> in every place that holds <paramref name="target"/>.</summary>
    public Node Replace(Node target, Node replacement)
    {
        if (this == target)
        {
            return replacement;
        }

        var replaced = ImmutableArray.CreateRange(children, child => child.Replace(target, replacement));
        return replaced.SequenceEqual(children) ? this : With(replaced);
    }

    public abstract void Write(StringBuilder source, int indent);

    protected abstract Node With(ImmutableArray<Node> children);
}

internal sealed class Text(string text) : Node([])
{
    public override void Write(StringBuilder source, int indent) =>
        source.Append(source.Length == 0 || char.IsWhiteSpace(source[^1]) ? text.TrimStart(' ') : text);

    protected override Node With(ImmutableArray<Node> children) => this;
}

/// <summary>An expansion of a symbol, or of a fixed template if <paramref name="symbol"/> is null.</summary>
internal sealed class Phrase(Symbol? symbol, ImmutableArray<Node> parts) : Node(parts)
{
    public Symbol? Symbol => symbol;

    public override void Write(StringBuilder source, int indent)
    {
        foreach (var part in Children)
        {
            part.Write(source, indent);
        }
    }

    protected override Node With(ImmutableArray<Node> children) => new Phrase(symbol, children);
}

/// <summary>Statements, one to a line.</summary>
internal sealed class Block(ImmutableArray<Node> statements) : Node(statements)
{
    /// <param name="indent">That of the line that opens the block, or -1 for the whole program.</param>
    public override void Write(StringBuilder source, int indent)
    {
        foreach (var statement in Children)
        {
            StartLine(source, indent + 1);
            statement.Write(source, indent + 1);
        }

        if (Children.Length > 0)
        {
            StartLine(source, Math.Max(indent, 0));
        }
    }

    /// <summary>A block that replaces a statement is spliced in, so an empty one removes it.</summary>
    protected override Node With(ImmutableArray<Node> children) =>
        new Block([.. children.SelectMany(child => child is Block ? child.Children : [child])]);

    private static void StartLine(StringBuilder source, int indent)
    {
        while (source.Length > 0 && char.IsWhiteSpace(source[^1]))
        {
            source.Length--;
        }

        source.Append('\n', source.Length > 0 ? 1 : 0).Append(' ', 2 * indent);
    }
}
