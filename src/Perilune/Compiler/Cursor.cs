namespace Perilune.Compiler;

/// <summary>A position in a chunk, and its line.</summary>
internal sealed class Cursor(Chunk chunk)
{
    public const int EndOfText = -1;

    private readonly byte[] _text = chunk.Text;

    public int Position { get; set; }

    public int Line { get; set; } = chunk.FirstLine;

    /// <summary>The byte here, or <see cref="EndOfText"/>.</summary>
    public int Current => At(Position);

    public bool AtLineBreak => Current is '\n' or '\r';

    public ReadOnlySpan<byte> Rest => _text.AsSpan(Position);

    public int At(int position) => (uint)position < (uint)_text.Length ? _text[position] : EndOfText;

    public ReadOnlySpan<byte> Since(int start) => _text.AsSpan(start, Position - start);

    public void SkipRest() => Position = _text.Length;

    public bool Accept(char expected)
    {
        bool found = Current == expected;
        Position += found ? 1 : 0;
        return found;
    }

    /// <summary>Steps over the line break here, which is LF, CR, or the two in either order.</summary>
    public void SkipLineBreak()
    {
        int first = _text[Position++];
        Accept(first == '\n' ? '\r' : '\n');
        Line++;
    }
}
