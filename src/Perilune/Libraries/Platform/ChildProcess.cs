namespace Perilune.Libraries;

internal enum ChildPipe
{
    None,
    FromChild,
    ToChild,
}

/// <summary>How a child ended: with an exit code, by a signal, or unknown because of an error.</summary>
internal sealed record ChildStatus(int Code, bool IsSignal = false, SystemError Error = SystemError.None);

internal abstract class ChildProcess(Stream? pipe)
{
    public Stream? Pipe { get; } = pipe;

    /// <summary>Call it once. The task never fails.</summary>
    public abstract Task<ChildStatus> WaitAsync();
}
