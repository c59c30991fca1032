namespace Perilune.Bench.Reporting;

/// <summary>A table of names and figures, padded so that it reads in a terminal too.</summary>
internal sealed class MarkdownTable(string[] header)
{
    private readonly List<string[]> rows = [];

    public void Add(string[] row) => rows.Add(row);

    public void Print(string title, string caption)
    {
        var widths = header.Select((name, column) => rows.Select(row => row[column].Length).Append(name.Length).Append(3).Max()).ToArray();
        string[] rule = [.. widths.Select((width, column) => column == 0 ? new string('-', width) : new string('-', width - 1) + ":")];

        Console.WriteLine($"\n### {title}\n\n{caption}\n");
        foreach (var row in rows.Prepend(rule).Prepend(header))
        {
            var cells = row.Select((cell, column) => column == 0 ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]));
            Console.WriteLine($"| {string.Join(" | ", cells)} |");
        }
    }
}
