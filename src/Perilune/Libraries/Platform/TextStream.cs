using System.Buffers;

namespace Perilune.Libraries;

/// <summary>
/// The text mode of C on Windows. A line feed is written as CR LF, and CR LF is read as a line feed. Ctrl-Z ends the input.
/// </summary>
/// <remarks>Positions are those of the stream underneath, so they count the carriage returns.</remarks>
internal sealed class TextStream(Stream raw) : Stream
{
    private const byte Return = (byte)'\r', LineFeed = (byte)'\n', ControlZ = 0x1A;
    private const int None = -1, PieceSize = 16 * 1024;

    /// <summary>Where the present run of reads began. A line feed that was read from there has no carriage return.</summary>
    private long _runStart = None;

    // A stream that cannot seek cannot take back the byte after a carriage return, or stay in front of a Ctrl-Z.
    private int _held = None;
    private bool _hasEnded;

    public override bool CanRead => raw.CanRead;

    public override bool CanWrite => raw.CanWrite;

    public override bool CanSeek => raw.CanSeek;

    public override long Length => raw.Length;

    public override long Position { get => raw.Position; set => Seek(value, SeekOrigin.Begin); }

    public override int Read(Span<byte> buffer)
    {
        if (!raw.CanSeek)
        {
            throw new NotSupportedException("A pipe is read asynchronously.");
        }

        _runStart = _runStart == None ? raw.Position : _runStart;
        int count = raw.Read(buffer), end = buffer[..count].IndexOf(ControlZ);
        if (end >= 0)
        {
            raw.Seek(end - count, SeekOrigin.Current);
            return JoinLineEnds(buffer[..end], None);
        }

        int next = count > 0 && buffer[count - 1] == Return ? raw.ReadByte() : None;
        if (next is not (None or LineFeed))
        {
            raw.Seek(-1, SeekOrigin.Current);
        }

        return JoinLineEnds(buffer[..count], next);
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_hasEnded || buffer.IsEmpty)
        {
            return 0;
        }

        int count = 1;
        if (_held == None)
        {
            count = await raw.ReadAsync(buffer, cancellationToken).ConfigureAwait(false);
        }
        else
        {
            (buffer.Span[0], _held) = ((byte)_held, None);
        }

        if (buffer.Span[..count].IndexOf(ControlZ) is >= 0 and int end)
        {
            // Someone at a console can go on typing.
            _hasEnded = raw is not WindowsConsole;
            return JoinLineEnds(buffer.Span[..end], None);
        }

        int next = None;
        if (count > 0 && buffer.Span[count - 1] == Return)
        {
            byte[] single = new byte[1];
            next = await raw.ReadAsync(single, cancellationToken).ConfigureAwait(false) == 1 ? single[0] : None;
            _held = next == LineFeed ? None : next;
        }

        return JoinLineEnds(buffer.Span[..count], next);
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        _runStart = None;
        byte[] piece = ArrayPool<byte>.Shared.Rent(2 * Math.Min(buffer.Length, PieceSize));
        for (int start = 0; start < buffer.Length; start += Math.Min(buffer.Length - start, PieceSize))
        {
            int length = 0;
            foreach (byte value in buffer.Slice(start, Math.Min(buffer.Length - start, PieceSize)))
            {
                if (value == LineFeed)
                {
                    piece[length++] = Return;
                }

                piece[length++] = value;
            }

            raw.Write(piece.AsSpan(0, length));
        }

        ArrayPool<byte>.Shared.Return(piece);
    }

    /// <summary>How many bytes of the file gave the last so many that were read.</summary>
    public int LengthOnDisk(int count)
    {
        if (count == 0)
        {
            return 0;
        }

        byte[] before = new byte[Math.Min(2L * count, raw.Position - _runStart)];
        raw.Seek(-before.Length, SeekOrigin.Current);
        raw.ReadExactly(before);
        int start = before.Length;
        for (; count > 0 && start > 0; count--)
        {
            start -= before.AsSpan(0, start) is [.., Return, LineFeed] ? 2 : 1;
        }

        return before.Length - start;
    }

    public override long Seek(long offset, SeekOrigin origin) => _runStart = raw.Seek(offset, origin);

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush() => raw.Flush();

    public override void SetLength(long value) => raw.SetLength(value);

    protected override void Dispose(bool disposing)
    {
        raw.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Drops the carriage return of each CR LF, and gives the new length. <paramref name="next"/> follows the bytes.</summary>
    private static int JoinLineEnds(Span<byte> bytes, int next)
    {
        int length = 0;
        for (int i = 0; i < bytes.Length; i++)
        {
            bool endsLine = bytes[i] == Return && (i + 1 < bytes.Length ? bytes[i + 1] : next) == LineFeed;
            bytes[length++] = endsLine ? LineFeed : bytes[i];
            i += endsLine ? 1 : 0;
        }

        return length;
    }
}
