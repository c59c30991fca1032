using Perilune.Execution;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Opens the libraries in a new state.</summary>
internal static class StandardLibraries
{
    /// <summary>The modules that <c>require</c> builds when a script first asks for them.</summary>
    private static readonly BuiltInModule[] Modules =
    [
        new("fiber", Capabilities.None, static host => FiberLibrary.Open(host.Machine)),
        new("json", Capabilities.None, static host => JsonLibrary.Open(host.Machine)),
        new("perilune", Capabilities.None, static host => EngineLibrary.Open(host.Machine)),
        new("socket", Capabilities.Sockets, SocketLibrary.Open) { HidesFiles = true },
    ];

    /// <summary>The caller disposes the result when the state ends, or buffered output is lost.</summary>
    public static HostAccess Open(VirtualMachine machine, HostEnvironment environment, Capabilities capabilities = Capabilities.All)
    {
        var host = new HostAccess(machine, environment, capabilities);
        machine.Scheduler.Clock = environment.Time;
        Add(machine, "_G"u8, BaseLibrary.Open(machine));
        OutputFunctions.Open(host);
        LoadFunctions.Open(host);
        CollectGarbage.Open(machine);
        Add(machine, "package"u8, PackageLibrary.Open(host, Modules));
        Add(machine, "coroutine"u8, CoroutineLibrary.Open(machine));
        Add(machine, "table"u8, TableLibrary.Open(machine));
        Add(machine, "string"u8, StringLibrary.Open(machine));
        Add(machine, "utf8"u8, Utf8Library.Open(machine));
        Add(machine, "math"u8, MathLibrary.Open(machine));
        Add(machine, "io"u8, IoLibrary.Open(host));
        Add(machine, "os"u8, OsLibrary.Open(host));
        if (host.Allows(Capabilities.Debug))
        {
            Add(machine, "debug"u8, DebugLibrary.Open(host));
        }

        return host;
    }

    private static void Add(VirtualMachine machine, ReadOnlySpan<byte> name, Table library)
    {
        LuaString key = LuaString.Literal(name);
        machine.Globals.Set(key, library);
        machine.Loaded.Set(key, library);
    }
}
