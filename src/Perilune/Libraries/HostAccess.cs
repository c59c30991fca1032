using Perilune.Execution;

namespace Perilune.Libraries;

/// <summary>One state's use of its host: what it was given, and the files that it has open.</summary>
internal sealed class HostAccess : IDisposable
{
    public HostAccess(VirtualMachine machine, HostEnvironment environment, Capabilities capabilities)
    {
        Machine = machine;
        Environment = environment;
        Capabilities = capabilities;
        Files = new OpenFiles(environment);
    }

    public VirtualMachine Machine { get; }

    public HostEnvironment Environment { get; }

    public Capabilities Capabilities { get; }

    public OpenFiles Files { get; }

    public bool Allows(Capabilities needed) => (Capabilities & needed) == needed;

    /// <summary>Writes out what is buffered, and closes the files that scripts left open.</summary>
    public void Dispose() => Files.CloseAll();
}
