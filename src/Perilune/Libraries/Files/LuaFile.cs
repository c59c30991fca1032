using Perilune.Runtime;

namespace Perilune.Libraries;

/// <summary>A file handle: a stream with a buffer for each direction in which it is open.</summary>
/// <remarks>On a stream that can seek, at most one of the buffers holds bytes, so the file has one position.</remarks>
internal sealed class LuaFile : Userdata
{
    private readonly Stream _stream;

    public LuaFile(Stream stream, OpenMode mode, Buffering buffering = Buffering.Full)
        : base(null)
    {
        _stream = stream;
        Input = mode == OpenMode.Read || (mode & OpenMode.Update) != 0 ? new InputBuffer(stream) : null;
        Output = mode == OpenMode.Read ? null : new OutputBuffer(stream, buffering);
    }

    /// <summary>Null if the file is not open for reading.</summary>
    public InputBuffer? Input { get; private set; }

    /// <summary>Null if the file is not open for writing.</summary>
    public OutputBuffer? Output { get; private set; }

    public bool IsClosed => Input is null && Output is null;

    /// <summary>The host's streams cannot be closed.</summary>
    public bool IsStandard { get; init; }

    /// <summary>The process at the other end of a pipe.</summary>
    public ChildProcess? Child { get; init; }

    public SystemError Flush() => Output?.Flush() ?? SystemError.None;

    /// <summary>C's <c>fflush</c>: it leaves the stream at the script's position, whichever way the file was last used.</summary>
    public SystemError Synchronize() => Flush() is var error and not SystemError.None ? error : Unread();

    /// <summary>Gives back to the stream what was read ahead, so that a write or another reader starts where reading stopped.</summary>
    public SystemError Unread() =>
        Input is { Unread.IsEmpty: false } && _stream.CanSeek ? Reposition(0, SeekOrigin.Current, out _) : SystemError.None;

    public SystemError Seek(long offset, SeekOrigin origin, out long position)
    {
        position = 0;
        return Flush() is var error and not SystemError.None ? error
            : _stream.CanSeek ? Reposition(offset, origin, out position)
            : _stream is DescriptorStream { IsMissing: true } ? SystemError.BadDescriptor
            : SystemError.IllegalSeek;
    }

    public SystemError Close()
    {
        try
        {
            SystemError error = Flush();
            (Input, Output) = (null, null);
            _stream.Dispose();
            return error;
        }
        catch (Exception exception) when (SystemErrors.IsFailure(exception))
        {
            return SystemErrors.Of(exception);
        }
    }

    public override void Trace(ITracer tracer) => tracer.Charge((long)(Input?.Capacity ?? 0) + (Output?.Capacity ?? 0));

    private SystemError Reposition(long offset, SeekOrigin origin, out long position)
    {
        int unread = Input?.Unread.Length ?? 0;
        try
        {
            offset -= origin != SeekOrigin.Current ? 0 : (_stream as TextStream)?.LengthOnDisk(unread) ?? unread;
            position = _stream.Seek(offset, origin);
            Input?.Skip(unread);
            return SystemError.None;
        }
        catch (Exception exception) when (SystemErrors.IsFailure(exception))
        {
            position = 0;
            return SystemErrors.Of(exception);
        }
    }
}
