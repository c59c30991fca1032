using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The globals and libraries of one state. Each library is opened when a script first reaches for it.</summary>
internal sealed class StandardLibraries(HostAccess host)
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
        .AddOwn("collectgarbage"u8, static host => CollectGarbage.NewFunction(host.Machine.Heap))
        .AddOwn("dofile"u8, static host => new LoadFunctions(host).NewDoFile())
        .AddOwn("load"u8, static host => new LoadFunctions(host).NewLoad())
        .AddOwn("loadfile"u8, static host => new LoadFunctions(host).NewLoadFile())
        .AddOwn("print"u8, static host => new OutputFunctions(host).NewPrint())
        .AddOwn("require"u8, static host => new PackageLibrary(host, host.Libraries.Package).NewRequire())
        .AddOwn("warn"u8, static host => new OutputFunctions(host).NewWarn());

    private Table? _package, _coroutine, _table, _string, _utf8, _math, _io, _os, _debug;

    public Table Package => _package ??= PackageLibrary.Open(host, Modules);

    public Table Io => _io ??= IoLibrary.Open(host);

    /// <summary>The caller disposes the result when the state ends, or buffered output is lost.</summary>
    public static HostAccess Open(VirtualMachine machine, HostEnvironment environment, Capabilities capabilities = Capabilities.All)
    {
        var host = new HostAccess(machine, environment, capabilities);
        machine.Scheduler.Clock = environment.Time;
        machine.Heap.Roots.Add(host.Libraries.Trace);
        Globals.Fill(machine.Globals, host);
        Loaded.Fill(machine.Loaded, host);

        // Strings reach their methods without any name.
        host.Libraries._string = StringLibrary.Open(host);
        return host;
    }

    private static FieldSet WithLibraries(FieldSet fields) => fields
        .AddOwn("_G"u8, static host => host.Machine.Globals)
        .AddOwn("package"u8, static host => host.Libraries.Package)
        .AddOwn("coroutine"u8, static host => host.Libraries._coroutine ??= CoroutineLibrary.Open(host))
        .AddOwn("table"u8, static host => host.Libraries._table ??= TableLibrary.Open(host))
        .AddOwn("string"u8, static host => host.Libraries._string)
        .AddOwn("utf8"u8, static host => host.Libraries._utf8 ??= Utf8Library.Open(host))
        .AddOwn("math"u8, static host => host.Libraries._math ??= MathLibrary.Open(host))
        .AddOwn("io"u8, static host => host.Libraries.Io)
        .AddOwn("os"u8, static host => host.Libraries._os ??= OsLibrary.Open(host))
        .AddOwn("debug"u8, static host => host.Libraries._debug ??= host.Allows(Capabilities.Debug) ? DebugLibrary.Open(host) : null);

    /// <summary>A library that a script has dropped from one of its two places may still be pending in the other.</summary>
    private void Trace(ITracer tracer)
    {
        foreach (Table? library in (Table?[])[_package, _coroutine, _table, _string, _utf8, _math, _io, _os, _debug])
        {
            tracer.Reach(library);
        }
    }
}
