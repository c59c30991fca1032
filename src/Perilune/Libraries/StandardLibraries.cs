using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The globals and libraries of one state. Each library is opened when a script first reaches for it.</summary>
internal static class StandardLibraries
{
    /// <summary>The modules that <c>require</c> builds when a script first asks for them.</summary>
    private static readonly BuiltInModule[] Modules =
    [
        new("fiber", Capabilities.None, static host => FiberLibrary.Open(host)),
        new("json", Capabilities.None, static host => JsonLibrary.Open(host.Machine)),
        new("perilune", Capabilities.None, static host => EngineLibrary.Open(host)),
        new("socket", Capabilities.Sockets, static host => SocketLibrary.Open(host)) { HidesFiles = true },
    ];

    private static readonly FieldSet Loaded = WithLibraries(new FieldSet());

    private static readonly FieldSet Globals = WithLibraries(BaseLibrary.NewFields())
        .AddOwn("collectgarbage"u8, static host => new CollectGarbage(host).NewFunction())
        .AddOwn("dofile"u8, static host => new LoadFunctions(host).NewDoFile())
        .AddOwn("load"u8, static host => new LoadFunctions(host).NewLoad())
        .AddOwn("loadfile"u8, static host => new LoadFunctions(host).NewLoadFile())
        .AddOwn("print"u8, static host => new OutputFunctions(host).NewPrint())
        .AddOwn("require"u8, static host => new PackageLibrary(host, OpenPackage(host)).NewRequire())
        .AddOwn("warn"u8, static host => new OutputFunctions(host).NewWarn());

    /// <summary>The caller disposes the result when the state ends, or buffered output is lost.</summary>
    public static HostAccess Open(VirtualMachine machine, HostEnvironment environment, Capabilities capabilities = Capabilities.All)
    {
        var host = new HostAccess(machine, environment, capabilities);
        machine.Scheduler.Clock = environment.Time;
        machine.Heap.Roots.Add(host.Libraries.Trace);
        Globals.Fill(machine.Globals, host);
        Loaded.Fill(machine.Loaded, host);

        // Strings reach their methods without any name.
        host.Libraries.String = StringLibrary.Open(host);
        return host;
    }

    private static FieldSet WithLibraries(FieldSet fields) => fields
        .AddOwn("_G"u8, static host => host.Machine.Globals)
        .AddOwn("package"u8, OpenPackage)
        .AddOwn("coroutine"u8, static host => host.Libraries.Coroutine ??= CoroutineLibrary.Open(host))
        .AddOwn("table"u8, static host => host.Libraries.Table ??= TableLibrary.Open(host))
        .AddOwn("string"u8, static host => host.Libraries.String)
        .AddOwn("utf8"u8, static host => host.Libraries.Utf8 ??= Utf8Library.Open(host))
        .AddOwn("math"u8, static host => host.Libraries.Math ??= MathLibrary.Open(host))
        .AddOwn("io"u8, OpenIo)
        .AddOwn("os"u8, static host => host.Libraries.Os ??= OsLibrary.Open(host))
        .AddOwn("debug"u8, static host => host.Libraries.Debug ??= host.Allows(Capabilities.Debug) ? OpenDebug(host) : null);

    private static Table OpenPackage(HostAccess host) => host.Libraries.Package ??= PackageLibrary.Open(host, Modules);

    private static Table OpenIo(HostAccess host) => host.Libraries.Io ??= IoLibrary.Open(host);

    private static Table OpenDebug(HostAccess host)
    {
        // Only this library can show the registry, in which reference Lua has entries of these two.
        OpenPackage(host);
        OpenIo(host);
        return DebugLibrary.Open(host);
    }
}
