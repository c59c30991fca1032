namespace Perilune.Bench.Running;

internal enum Role
{
    /// <summary>Reference Lua. Every ratio and every result is compared with it.</summary>
    Reference,
    Perilune,
    LuaJit,

    /// <summary>Another engine. What it cannot run is reported, and does not fail the run.</summary>
    Peer,
}

/// <summary>A command that runs a Lua script. One that never <paramref name="WarmsUp"/> needs no rounds beyond the job.</summary>
internal sealed record Engine(string Name, Role Role, string Command, string[] Arguments, bool WarmsUp)
{
    /// <summary>Environment variables for its processes.</summary>
    public (string Name, string Value)[] Variables { get; init; } = [];
}
