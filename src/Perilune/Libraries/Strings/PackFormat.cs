using System.Numerics;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

internal enum FieldKind : byte
{
    Signed,
    Unsigned,
    Float,

    /// <summary>A string after its length, which is an unsigned integer of the field's size.</summary>
    CountedText,
    FixedText,
    TerminatedText,

    /// <summary>Zero bytes with no value: one for <c>x</c>, and only those of the alignment for <c>X</c>.</summary>
    Padding,

    /// <summary>An option that only affects later fields.</summary>
    Setting,
}

/// <summary>Reads the format of <c>string.pack</c> and its relatives, one field at a time.</summary>
/// <remarks>The native sizes are those of 64-bit Linux on every platform, so that packed data is portable.</remarks>
internal struct PackFormat()
{
    public const int MaxIntegerSize = 16;

    private const int NativeAlignment = 8;

    public bool IsLittleEndian = BitConverter.IsLittleEndian;
    public FieldKind Kind;
    public int Size;

    /// <summary>The bytes of alignment before the field.</summary>
    public int Gap;

    private int _position;
    private int _maxAlignment = 1;

    /// <summary>A zero byte ends a format, as it does in C.</summary>
    public readonly bool HasMore(ReadOnlySpan<byte> format) => _position < format.Length && format[_position] != 0;

    /// <summary>Reads the next field, which comes after so many bytes of data. False if it raised an error.</summary>
    public bool Read(ExternCall call, ReadOnlySpan<byte> format, long offset)
    {
        bool onlyAligns = format[_position] == 'X';
        if (!ReadOption(call, format) || (onlyAligns && HasMore(format) && !ReadOption(call, format)))
        {
            return false;
        }

        if (onlyAligns && (Size == 0 || Kind == FieldKind.FixedText))
        {
            call.ArgumentError(1, "invalid next option for option 'X'");
            return false;
        }

        int alignment = Kind == FieldKind.FixedText ? 1 : Math.Clamp(Size, 1, _maxAlignment);
        if (!BitOperations.IsPow2(alignment))
        {
            call.ArgumentError(1, "format asks for alignment not power of 2");
            return false;
        }

        Gap = (int)-offset & (alignment - 1);
        (Kind, Size) = onlyAligns ? (FieldKind.Padding, 0) : (Kind, Size);
        return true;
    }

    private bool ReadOption(ExternCall call, ReadOnlySpan<byte> format)
    {
        char option = (char)format[_position++];
        (Kind, Size) = option switch
        {
            'b' => (FieldKind.Signed, 1),
            'B' => (FieldKind.Unsigned, 1),
            'h' => (FieldKind.Signed, 2),
            'H' => (FieldKind.Unsigned, 2),
            'i' => (FieldKind.Signed, ReadNumber(format, 4)),
            'I' => (FieldKind.Unsigned, ReadNumber(format, 4)),
            'l' or 'j' => (FieldKind.Signed, 8),
            'L' or 'J' or 'T' => (FieldKind.Unsigned, 8),
            'f' => (FieldKind.Float, 4),
            'd' or 'n' => (FieldKind.Float, 8),
            's' => (FieldKind.CountedText, ReadNumber(format, 8)),
            'c' => (FieldKind.FixedText, ReadNumber(format, -1)),
            'z' => (FieldKind.TerminatedText, 0),
            'x' => (FieldKind.Padding, 1),
            '!' => (FieldKind.Setting, ReadNumber(format, NativeAlignment)),
            ' ' or '<' or '>' or '=' or 'X' => (FieldKind.Setting, 0),
            _ => (FieldKind.Setting, -1),
        };

        if (Size < 0 || (option is 'i' or 'I' or 's' or '!' && Size is 0 or > MaxIntegerSize))
        {
            call.Error(
                Size >= 0 ? LuaString.From(FormattableString.Invariant($"integral size ({Size}) out of limits [1,{MaxIntegerSize}]"))
                : option == 'c' ? LuaString.From("missing size for format option 'c'"u8)
                : LuaString.From([.. "invalid format option '"u8, (byte)option, (byte)'\'']));
            return false;
        }

        if (option == '!')
        {
            (_maxAlignment, Size) = (Size, 0);
        }
        else if (option is '<' or '>' or '=')
        {
            IsLittleEndian = option == '=' ? BitConverter.IsLittleEndian : option == '<';
        }

        return true;
    }

    /// <summary>A digit that could overflow the number is left to be an invalid option.</summary>
    private int ReadNumber(ReadOnlySpan<byte> format, int fallback)
    {
        int start = _position, number = 0;
        while (_position < format.Length && char.IsAsciiDigit((char)format[_position]) && number <= (int.MaxValue - 9) / 10)
        {
            number = (number * 10) + (format[_position++] - '0');
        }

        return _position == start ? fallback : number;
    }
}
