using System.Xml.Linq;
using Perilune.Bench.Running;

namespace Perilune.Bench.Reporting;

/// <summary>Draws speeds as dots on a logarithmic axis: a row for each program, and a panel for each kind of time.</summary>
internal sealed class Chart
{
    private const int LabelWidth = 150;
    private const int PanelWidth = 340;
    private const int Gap = 40;
    private const int RowHeight = 18;
    private const int Width = LabelWidth + 2 * (PanelWidth + Gap);

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly string[] Colors =
        ["#1f5fbf", "#e08a00", "#1b9e77", "#c2457d", "#7a5cc7", "#8c6d31", "#4bb4d6", "#d23b2f", "#666666"];

    private static readonly (string Title, Func<Measurement, double?> Seconds)[] Panels =
    [
        ("whole process", measurement => measurement.WholeSeconds),
        ("steady state", measurement => measurement.SteadySeconds),
    ];

    private readonly List<XElement> shapes = [];
    private readonly int lowestPower;
    private readonly int highestPower;
    private int y = 22;

    private Chart(IEnumerable<Results> suites)
    {
        var powers = (from results in suites
                      from panel in Panels
                      from engine in results.Engines
                      from speed in Speeds(results, engine, panel.Seconds).OfType<double>()
                      select Math.Log2(speed)).Append(-1).Append(1).ToList();
        lowestPower = (int)Math.Floor(powers.Min());
        highestPower = (int)Math.Ceiling(powers.Max());
    }

    public static XElement Draw(IReadOnlyList<(string Title, Results Results)> suites)
    {
        var chart = new Chart(suites.Select(suite => suite.Results));
        chart.DrawLegend(suites[0].Results);
        foreach (var (title, results) in suites)
        {
            chart.DrawSuite(title, results);
        }

        return Element(
            "svg",
            [("viewBox", $"0 0 {Width} {chart.y}"), ("width", Width), ("font-family", "sans-serif"), ("font-size", 12)],
            Element("rect", [("width", Width), ("height", chart.y), ("fill", "white")]),
            chart.shapes);
    }

    private static double?[] Speeds(Results results, Engine engine, Func<Measurement, double?> seconds) =>
        [.. results.Workloads.Select(workload => results.Speed(workload, engine, results.Reference, seconds))];

    private static XElement Element(string name, (string Name, object Value)[] attributes, params object[] content) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)), content);

    private void DrawLegend(Results results)
    {
        Text(10, y, $"Speed as a multiple of {results.Reference.Name}'s. Further right is faster.", "start", bold: true);
        y += RowHeight + 4;
        var x = 15;
        foreach (var (index, engine) in results.Engines.Skip(1).Index())
        {
            Dot(x, y, index, engine.Name);
            Text(x + 10, y, engine.Name, "start");
            x += 32 + 7 * engine.Name.Length;
        }

        y += 2 * RowHeight;
    }

    private void DrawSuite(string title, Results results)
    {
        string[] names = [.. results.Workloads.Select(workload => workload.Name), "geometric mean"];
        var top = y + 2 * RowHeight;
        foreach (var (row, name) in names.Index())
        {
            var middle = top + row * RowHeight;
            Text(LabelWidth - 16, middle, name, "end", bold: row == names.Length - 1);
            Line(LabelWidth - 10, middle, Width - Gap, middle, "#eeeeee");
        }

        foreach (var (panel, (kind, seconds)) in Panels.Index())
        {
            Text(X(panel, lowestPower) + PanelWidth / 2, y, $"{title}: {kind}", "middle", bold: true);
            for (var power = lowestPower; power <= highestPower; power++)
            {
                Text(X(panel, power), y + RowHeight, power < 0 ? $"1/{1 << -power}" : $"{1 << power}×", "middle");
                Line(X(panel, power), top - RowHeight / 2, X(panel, power), top + names.Length * RowHeight - RowHeight / 2,
                    power == 0 ? "#444444" : "#dddddd");
            }

            // Perilune comes first in the list and is drawn last, so that nothing hides it.
            foreach (var (index, engine) in results.Engines.Skip(1).Index().Reverse())
            {
                var speeds = Speeds(results, engine, seconds);
                foreach (var (row, speed) in speeds.Append(Statistics.GeometricMean(speeds)).Index())
                {
                    if (speed is { } known)
                    {
                        Dot(X(panel, Math.Log2(known)), top + row * RowHeight, index, $"{engine.Name}: {known:F2}×");
                    }
                }
            }
        }

        y = top + (names.Length + 1) * RowHeight;
    }

    private int X(int panel, double power) =>
        LabelWidth + panel * (PanelWidth + Gap) + (int)Math.Round((power - lowestPower) / (highestPower - lowestPower) * PanelWidth);

    private void Text(int x, int middle, string text, string anchor, bool bold = false) =>
        shapes.Add(Element("text",
            [("x", x), ("y", middle + 4), ("text-anchor", anchor), ("font-weight", bold ? "bold" : "normal")], text));

    private void Line(int fromX, int fromY, int toX, int toY, string color) =>
        shapes.Add(Element("line", [("x1", fromX), ("y1", fromY), ("x2", toX), ("y2", toY), ("stroke", color)]));

    private void Dot(int x, int middle, int engine, string tip) =>
        shapes.Add(Element("circle", [("cx", x), ("cy", middle), ("r", 4.5), ("fill", Colors[engine])], Element("title", [], tip)));
}
