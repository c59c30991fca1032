namespace Perilune.Libraries;

/// <summary>The files of one state.</summary>
internal sealed class OpenFiles(HostEnvironment environment)
{
    public Stream Output { get; } = new BufferedStream(environment.Output);

    public void WriteError(ReadOnlySpan<byte> text)
    {
        Output.Flush();
        environment.Error.Write(text);
    }

    public void CloseAll() => Output.Flush();
}
