using System.Runtime.InteropServices;
using System.Text;

namespace Perilune.Libraries;

/// <summary>A console of Windows as a stream of UTF-8, whatever its code page is.</summary>
internal sealed partial class WindowsConsole(nint handle) : Stream
{
    private const string Library = "kernel32.dll";
    private const int InputHandle = -10, PieceSize = 4096;

    // Both keep a character that is split between two calls.
    private readonly Decoder _decoder = Encoding.UTF8.GetDecoder();
    private readonly Encoder _encoder = Encoding.UTF8.GetEncoder();
    private ReadOnlyMemory<byte> _typed;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>The standard stream with this number in C. Null if it is a file or a pipe.</summary>
    public static WindowsConsole? Open(int descriptor) =>
        StandardHandle(InputHandle - descriptor) is var found && GetMode(found, out _) != 0 ? new WindowsConsole(found) : null;

    public override int Read(Span<byte> buffer)
    {
        Span<char> text = stackalloc char[PieceSize];
        for (int length = 1; _typed.IsEmpty && length > 0;)
        {
            Check(ReadText(handle, text, text.Length, out length, 0));
            byte[] bytes = new byte[Encoding.UTF8.GetMaxByteCount(length)];
            _typed = bytes.AsMemory(0, _encoder.GetBytes(text[..length], bytes, flush: false));
        }

        int count = Math.Min(buffer.Length, _typed.Length);
        _typed.Span[..count].CopyTo(buffer);
        _typed = _typed[count..];
        return count;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        Span<char> room = stackalloc char[PieceSize];
        lock (_decoder)
        {
            while (!buffer.IsEmpty)
            {
                _decoder.Convert(buffer, room, flush: false, out int used, out int length, out _);
                buffer = buffer[used..];
                for (Span<char> text = room[..length]; !text.IsEmpty; text = text[length..])
                {
                    Check(WriteText(handle, text, text.Length, out length, 0));
                }
            }
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    private static void Check(int succeeded)
    {
        if (succeeded == 0)
        {
            throw new IOException("The console failed.", Marshal.GetHRForLastWin32Error());
        }
    }

    [LibraryImport(Library, EntryPoint = "GetStdHandle")]
    private static partial nint StandardHandle(int number);

    [LibraryImport(Library, EntryPoint = "GetConsoleMode")]
    private static partial int GetMode(nint console, out uint mode);

    [LibraryImport(Library, EntryPoint = "ReadConsoleW", SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    private static partial int ReadText(nint console, Span<char> text, int room, out int length, nint control);

    [LibraryImport(Library, EntryPoint = "WriteConsoleW", SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    private static partial int WriteText(nint console, ReadOnlySpan<char> text, int length, out int written, nint reserved);
}
