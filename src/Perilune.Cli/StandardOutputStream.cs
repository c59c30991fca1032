using Perilune.Libraries;

namespace Perilune.Cli;

/// <summary>Standard output or standard error on Unix. .NET ignores SIGPIPE, so this ends the script when nobody reads any more.</summary>
internal sealed class StandardOutputStream(int descriptor) : DescriptorStream(descriptor)
{
    /// <summary>What a shell reports for a process that SIGPIPE ended.</summary>
    public const int BrokenPipeStatus = 141;

    /// <summary>The first failure. <c>print</c> has no way to tell the script of one.</summary>
    public SystemError Failure { get; private set; }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            base.Write(buffer);
        }
        catch (IOException exception) when (Failure == SystemError.None)
        {
            Failure = SystemErrors.Of(exception);
            if (Failure == SystemError.BrokenPipe)
            {
                throw new ExitException(BrokenPipeStatus, closesState: false);
            }

            throw;
        }
    }
}
