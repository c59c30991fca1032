using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>A module that ships with the engine. A script's own module of the same name wins, so existing programs keep working.</summary>
internal sealed record BuiltInModule(string Name, Capabilities Needs, Func<HostAccess, Table> Open)
{
    /// <summary>Set where the module replaces one whose Lua half may be installed, and is useless without its C half.</summary>
    public bool HidesFiles { get; init; }
}
