using Perilune.Runtime;

namespace Perilune.Libraries;

/// <summary>What a state gets from its host. The state never closes these streams.</summary>
internal sealed record HostEnvironment
{
    public Stream Input { get; init; } = Stream.Null;

    public Stream Output { get; init; } = Stream.Null;

    public Stream Error { get; init; } = Stream.Null;

    /// <summary>Whether someone reads <see cref="Output"/> as it is written, so that each line goes out at once.</summary>
    public bool IsOutputInteractive { get; init; }

    /// <summary>
    /// Finds a module for <c>require</c>, before <c>package.path</c> is tried. Null means that the host has none of that name.
    /// </summary>
    public Func<string, Loadable?>? ModuleLoader { get; init; }

    public TimeProvider Time { get; init; } = TimeProvider.System;

    public SystemServices System { get; init; } = SystemServices.Native;

    /// <summary>Whether <c>LUA_PATH</c> and <c>LUA_CPATH</c> are ignored.</summary>
    public bool IgnoresPathVariables { get; init; }
}
