using System.Globalization;
using System.Text;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>The text of a graph, for <c>--jit-dump=ir</c> and for tests. Values are numbered in the order that they appear.</summary>
internal sealed class GraphPrinter(bool showsExits)
{
    private readonly Dictionary<Node, string> _names = [];
    private readonly StringBuilder _text = new();

    public static string Print(Graph graph, bool showsExits = true)
    {
        graph.Resolve();
        var printer = new GraphPrinter(showsExits);
        graph.ForEachNode(node =>
        {
            if (node.Kinds != Kinds.None)
            {
                printer._names[node] = Text($"v{printer._names.Count}");
            }
        });
        graph.Blocks.ForEach(printer.Print);
        return printer._text.ToString();
    }

    private static string Text(FormattableString text) => text.ToString(CultureInfo.InvariantCulture);

    private static string Describe(Kinds kinds) =>
        (kinds | Kinds.Internal) == Kinds.Any ? "Any"
            : (kinds | Kinds.Nil | Kinds.Internal) == Kinds.Any ? "NotNil"
            : kinds.ToString().Replace(", ", "|", StringComparison.Ordinal);

    private static string Detail(Node node) => node.Op switch
    {
        Op.Arithmetic => node.Operator.ToString(),
        Op.Invoke => node.Helper.Name,
        Op.Guard or Op.Branch or Op.Compare =>
            $"{node.Op} {(node.Expected ? "" : "not ")}{node.Condition}{(node.Condition == Condition.IsKind ? " " + Describe(node.Mask) : "")}",
        Op.LoadField or Op.StoreField => $"{node.Op} .{node.Field!.Key}",
        Op.ArraySize or Op.LoadElement or Op.StoreElement => $"{node.Op} {(node.IsPacked ? "packed" : "wide")}",
        Op.Parameter or Op.LoadUpvalue or Op.SlotIndex or Op.LoadSlot or Op.StoreSlot or Op.StoreResult =>
            Text($"{node.Op} #{node.Number}"),
        _ => node.Op.ToString(),
    };

    private void Print(Block block)
    {
        _text.Append(Text($"b{block.Order}:")).Append(block.IsLoopHeader ? " loop\n" : "\n");
        foreach (Node node in (List<Node>)[.. block.Phis, .. block.Nodes, block.Terminator])
        {
            _text.Append("  ").Append(_names.TryGetValue(node, out string? name) ? $"{name}: {Describe(node.Kinds)} = " : "")
                .Append(Detail(node));
            _text.Append(node.Inputs.Length > 0 ? " " : "").AppendJoin(", ", Array.ConvertAll(node.Inputs, NameOf));
            if (node == block.Terminator && block.Successors.Length > 0)
            {
                _text.Append(" -> ").AppendJoin(", ", Array.ConvertAll(block.Successors, successor => Text($"b{successor.Order}")));
            }

            if (showsExits && node.Exit is { } exit)
            {
                _text.Append("  ; exit at pc ").AppendJoin(" in ", Array.ConvertAll(exit.Frames, frame => Text($"{frame.Pc}")));
                _text.Append(" [").AppendJoin(", ", Array.ConvertAll(exit.Values, NameOf)).Append(']');
            }

            _text.Append('\n');
        }
    }

    private string NameOf(Node node) => node.Op switch
    {
        Op.Virtual => $"new({string.Join(", ", Array.ConvertAll(node.Inputs, NameOf))})",
        Op.Constant when node.Kinds == Kinds.Internal => node.Payload is UpValue ? "cell" : "handle",
        Op.Constant when node.Kinds == Kinds.String => $"\"{node.Value}\"",
        Op.Constant => node.Value.ToString(),
        _ => _names.GetValueOrDefault(node, "?"),
    };
}
