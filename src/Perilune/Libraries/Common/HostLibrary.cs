using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>A library whose functions belong to one state, because they use its host.</summary>
internal abstract class HostLibrary(HostAccess host) : ExternState
{
    protected HostAccess Host { get; } = host;

    /// <summary>Puts a function in a table, unless the state lacks what it needs.</summary>
    protected void Define(Table table, ReadOnlySpan<byte> name, ExternBody body, Capabilities needed = Capabilities.None) =>
        table.Set(LuaString.Literal(name), NewFunction(body, needed));

    protected Extern? NewFunction(ExternBody body, Capabilities needed = Capabilities.None) =>
        Host.Allows(needed) ? new Extern(body, this) : null;
}
