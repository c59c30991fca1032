using System.Runtime.InteropServices;

namespace Perilune.Libraries;

/// <summary>An unbuffered stream on a Unix file descriptor. The position is the kernel's, so child processes share it.</summary>
internal class DescriptorStream : Stream
{
    private const int NoDescriptor = -1;

    private readonly int _descriptor;
    private readonly OpenedFile? _file;
    private bool? _canSeek;

    /// <summary>Borrows a standard stream, and never closes it. If the parent process closed it, every use fails.</summary>
    public DescriptorStream(int descriptor) => _descriptor = Posix.IsInherited(descriptor) ? descriptor : NoDescriptor;

    private DescriptorStream(nint file)
    {
        _descriptor = Posix.DescriptorOf(file);
        _file = new OpenedFile(file);
    }

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek =>
        _canSeek ??= Posix.Seek(_descriptor, 0, (int)SeekOrigin.Current) >= 0 && (OperatingSystem.IsLinux() || !IsTerminal);

    public bool IsMissing => _descriptor == NoDescriptor;

    public bool IsTerminal => Posix.IsTerminal(_descriptor) == 1;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => Seek(0, SeekOrigin.Current); set => Seek(value, SeekOrigin.Begin); }

    /// <summary>Takes over a C <c>FILE</c>, of which only the descriptor is used.</summary>
    public static DescriptorStream Own(nint file) => new(file);

    public override int Read(Span<byte> buffer)
    {
        nint count;
        while ((count = Posix.Read(_descriptor, buffer)) < 0)
        {
            PrepareRetry(Posix.Readable);
        }

        return (int)count;
    }

    /// <summary>
    /// Finishes at once if there is input. Otherwise a thread waits, since the descriptor is shared and must stay in blocking mode.
    /// </summary>
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        IsMissing || Posix.Poll(_descriptor, Posix.Readable, 0) ? new(Read(buffer.Span)) : new(ReadOnThread(buffer));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint count = Posix.Write(_descriptor, buffer);
            if (count < 0)
            {
                PrepareRetry(Posix.Writable);
            }
            else
            {
                buffer = buffer[(int)count..];
            }
        }
    }

    public override long Seek(long offset, SeekOrigin origin)
    {
        long position = Posix.Seek(_descriptor, offset, (int)origin);
        return position >= 0 ? position : throw Failure(Posix.LastError);
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _file?.Dispose();
        base.Dispose(disposing);
    }

    private static IOException Failure(SystemError error) => new(error.Message(), (int)error);

    private void PrepareRetry(short events)
    {
        SystemError error = Posix.LastError;
        if ((int)error == Posix.WouldBlock)
        {
            Posix.Poll(_descriptor, events, -1);
        }
        else if ((int)error != Posix.Interrupted)
        {
            throw Failure(error);
        }
    }

    private Task<int> ReadOnThread(Memory<byte> buffer)
    {
        // The reference keeps the descriptor from being closed, and given to another file, before the read starts.
        bool isHeld = false;
        _file?.DangerousAddRef(ref isHeld);
        return Task.Factory.StartNew(ReadAndRelease, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        int ReadAndRelease()
        {
            try
            {
                return Read(buffer.Span);
            }
            finally
            {
                _file?.DangerousRelease();
            }
        }
    }

    private sealed class OpenedFile : SafeHandle
    {
        public OpenedFile(nint file)
            : base(0, ownsHandle: true) => SetHandle(file);

        public override bool IsInvalid => handle == 0;

        protected override bool ReleaseHandle() => Posix.CloseFile(handle) == 0;
    }
}
