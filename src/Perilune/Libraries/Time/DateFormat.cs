using System.Globalization;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The conversions of C99's <c>strftime</c>, in the "C" locale.</summary>
internal static class DateFormat
{
    private static readonly string[] Days = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

    private static readonly string[] Months =
        ["January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December"];

    /// <summary>Appends the time. Gives -1, or the position of the first <c>%</c> that starts no conversion.</summary>
    public static int Append(ByteBuilder text, ReadOnlySpan<byte> format, CivilTime time)
    {
        for (int i = 0; i < format.Length && text.MayGoOn(); i++)
        {
            if (format[i] != '%')
            {
                text.Append(format[i]);
                continue;
            }

            // E and O ask for a locale's other calendar and digits, and this one has none.
            bool isModified = format[(i + 1)..] is [var modifier, var letter, ..]
                && (modifier == 'E' ? "cCxXyY"u8 : modifier == 'O' ? "deHImMSuUVwWy"u8 : default).Contains(letter);
            int end = i + (isModified ? 2 : 1);
            if (end == format.Length || !TryAppend(text, (char)format[end], time))
            {
                return i;
            }

            i = end;
        }

        return -1;
    }

    private static bool TryAppend(ByteBuilder text, char letter, CivilTime time)
    {
        ReadOnlySpan<byte> composite = letter switch
        {
            'c' => "%a %b %e %T %Y"u8,
            'D' or 'x' => "%m/%d/%y"u8,
            'F' => "%Y-%m-%d"u8,
            'r' => "%I:%M:%S %p"u8,
            'R' => "%H:%M"u8,
            'T' or 'X' => "%H:%M:%S"u8,
            _ => default,
        };
        if (!composite.IsEmpty)
        {
            return Append(text, composite, time) < 0;
        }

        string? field = Field(letter, time);
        text.Append(LuaString.From(field ?? ""));
        return field is not null;
    }

    private static string? Field(char letter, CivilTime time)
    {
        DateTime date = time.InCycle;
        int weekday = (int)date.DayOfWeek, sinceMonday = (weekday + 6) % 7;
        return letter switch
        {
            'a' => Days[weekday][..3],
            'A' => Days[weekday],
            'b' or 'h' => Months[date.Month - 1][..3],
            'B' => Months[date.Month - 1],
            'C' => Digits(Numbers.FloorDivide(time.Year, 100)),
            'd' => Digits(date.Day, 2),
            'e' => Digits(date.Day).PadLeft(2),
            'g' => Digits(ISOWeek.GetYear(date) % 100, 2),
            'G' => Digits(time.Year + ISOWeek.GetYear(date) - date.Year),
            'H' => Digits(date.Hour, 2),
            'I' => Digits(((date.Hour + 11) % 12) + 1, 2),
            'j' => Digits(date.DayOfYear, 3),
            'm' => Digits(date.Month, 2),
            'M' => Digits(date.Minute, 2),
            'n' => "\n",
            'p' => date.Hour < 12 ? "AM" : "PM",
            'S' => Digits(date.Second, 2),
            't' => "\t",
            'u' => Digits(sinceMonday + 1),
            'U' => Digits((date.DayOfYear + 6 - weekday) / 7, 2),
            'V' => Digits(ISOWeek.GetWeekOfYear(date), 2),
            'w' => Digits(weekday),
            'W' => Digits((date.DayOfYear + 6 - sinceMonday) / 7, 2),
            'y' => Digits(date.Year % 100, 2),
            'Y' => Digits(time.Year),
            'z' => Offset(time.Offset),
            'Z' => time.ZoneName ?? Offset(time.Offset),
            '%' => "%",
            _ => null,
        };
    }

    private static string Offset(TimeSpan offset) =>
        (offset < TimeSpan.Zero ? "-" : "+") + Digits(Math.Abs((offset.Hours * 100) + offset.Minutes), 4);

    private static string Digits(long number, int width = 1) => number.ToString(CultureInfo.InvariantCulture).PadLeft(width, '0');
}
