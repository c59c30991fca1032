namespace Perilune.Libraries;

/// <summary>The classes of patterns, such as <c>%a</c>, as C's default locale defines them.</summary>
internal static class ByteClasses
{
    private static readonly ByteSet Lower = ByteSet.Range('a', 'z');
    private static readonly ByteSet Upper = ByteSet.Range('A', 'Z');
    private static readonly ByteSet Digits = ByteSet.Range('0', '9');
    private static readonly ByteSet Visible = ByteSet.Range('!', '~');

    /// <summary>The class that a letter names after <c>%</c>. False if it stands for itself.</summary>
    public static bool TryGet(byte letter, out ByteSet set)
    {
        bool isComplement = letter is >= (byte)'A' and <= (byte)'Z';
        set = (char)(isComplement ? letter | 0x20 : letter) switch
        {
            'a' => Lower | Upper,
            'c' => ByteSet.Range(0, 31) | ByteSet.Of(127),
            'd' => Digits,
            'g' => Visible,
            'l' => Lower,
            'p' => Visible & ~(Lower | Upper | Digits),
            's' => ByteSet.Of(" \t\n\v\f\r"u8),
            'u' => Upper,
            'w' => Lower | Upper | Digits,
            'x' => Digits | ByteSet.Of("abcdefABCDEF"u8),
            'z' => ByteSet.Of(0),
            _ => default,
        };

        if (set.IsEmpty)
        {
            return false;
        }

        set = isComplement ? ~set : set;
        return true;
    }
}
