using Perilune.Bench;

(string Name, Action Run)[] sections =
[
    ("memory", FiberCosts.Memory),
    ("switches", FiberCosts.Switches),
    ("hosts", HostCosts.Compare),
    ("calls", CallCosts.Calls),
    ("waits", CallCosts.Waits),
];

if (args.Except(sections.Select(section => section.Name)).Any())
{
    Console.Error.WriteLine($"usage: [{string.Join(" | ", sections.Select(section => section.Name))}]...");
    return 1;
}

foreach (var (name, run) in sections)
{
    if (args.Length == 0 || args.Contains(name))
    {
        run();
    }
}

return 0;
