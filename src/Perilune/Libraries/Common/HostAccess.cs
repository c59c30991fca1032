using Perilune.Compiler;
using Perilune.Execution;
using Perilune.Values;

namespace Perilune.Libraries;

internal delegate void SyntaxErrorObserver(CompileException error, ReadOnlySpan<byte> source);

/// <summary>One state's use of its host: what it was given, and the files that it has open.</summary>
internal sealed class HostAccess : IDisposable
{
    private HashSet<IDisposable>? _resources;

    public HostAccess(VirtualMachine machine, HostEnvironment environment, Capabilities capabilities)
    {
        Machine = machine;
        Environment = environment;
        Capabilities = capabilities;
        Files = new OpenFiles(environment);
        machine.Warn = message => Warn(message.Span);
    }

    public VirtualMachine Machine { get; }

    public HostEnvironment Environment { get; }

    public Capabilities Capabilities { get; }

    public OpenFiles Files { get; }

    public OpenedLibraries Libraries { get; } = new();

    public RandomGenerator Generator => field ??= new RandomGenerator();

    /// <summary>
    /// What else scripts have open, such as sockets. Each is disposed with the state, and leaves the set when it is closed.
    /// </summary>
    public HashSet<IDisposable> Resources => _resources ??= [];

    public SystemServices System => Environment.System;

    /// <summary>Whether warnings are shown, which <c>warn("@on")</c> and <c>warn("@off")</c> change.</summary>
    public bool ShowsWarnings { get; set; }

    /// <summary>Sees each text that fails to load.</summary>
    public SyntaxErrorObserver? OnSyntaxError { get; set; }

    public bool Allows(Capabilities needed) => (Capabilities & needed) == needed;

    /// <summary>Opens a file that a script names, if the state may.</summary>
    public Stream? OpenFile(LuaString path, OpenMode mode, out SystemError error)
    {
        error = SystemError.AccessDenied;
        return Allows(Capabilities.Files) ? System.Open(path, mode, out error) : null;
    }

    /// <summary>Starts a command, after writing out what it might read or follow.</summary>
    public ChildProcess? StartProcess(LuaString command, ChildPipe pipe, out SystemError error)
    {
        Files.FlushAll();
        return System.Start(command, pipe, out error);
    }

    public void Warn(ReadOnlySpan<byte> message)
    {
        if (ShowsWarnings)
        {
            Files.WriteError(Messages.Join("Lua warning: "u8, message, "\n"u8).Span);
        }
    }

    /// <summary>Writes out what is buffered, and closes what scripts left open.</summary>
    public void Dispose()
    {
        if (_resources is not null)
        {
            new List<IDisposable>(_resources).ForEach(static resource => resource.Dispose());
        }

        Files.CloseAll();
    }
}
