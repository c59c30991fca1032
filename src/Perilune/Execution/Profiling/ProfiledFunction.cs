namespace Perilune.Execution;

/// <summary>What a profile knows of one function. A library or host function has no file.</summary>
internal sealed class ProfiledFunction(string? file, int line)
{
    /// <summary>What the first caller that had a name for it called it.</summary>
    public string? Name { get; set; }

    public string? File { get; } = file;

    public int Line { get; } = line;

    /// <summary>The highest tier that it had at any sample.</summary>
    public int Tier { get; set; }

    /// <summary>The periods in which it was the innermost function.</summary>
    public long SelfTicks { get; set; }

    /// <summary>The periods in which it was active, at any depth.</summary>
    public long TotalTicks { get; set; }

    /// <summary>How often it left compiled code, by reason.</summary>
    public Dictionary<string, long> Deopts { get; } = [];

    public void AddDeopt(string reason) => Deopts[reason] = Deopts.GetValueOrDefault(reason) + 1;
}
