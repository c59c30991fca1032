using System.Text;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>
/// A moment on the proleptic Gregorian calendar, with C's range of years, which is far wider than that of <see cref="DateTime"/>.
/// </summary>
/// <remarks>
/// The calendar repeats every 400 years, weekdays included. So a moment is a <see cref="DateTime"/> and a number of whole cycles.
/// </remarks>
internal sealed class CivilTime
{
    private const long SecondsPerDay = 86_400;
    private const int YearsPerCycle = 400;
    private const long SecondsPerCycle = 146_097 * SecondsPerDay;

    /// <summary>From 1200 to 2800: a whole cycle before any zone had rules, and one after the last change of them.</summary>
    private const long FirstDirect = 946_684_800 - (2 * SecondsPerCycle), LastDirect = 946_684_800 + (2 * SecondsPerCycle) - 1;

    private readonly TimeZoneInfo? _zone;

    /// <param name="time">Seconds since 1970 began in UTC.</param>
    /// <param name="zone">Null for UTC.</param>
    public CivilTime(long time, TimeZoneInfo? zone)
    {
        DateTime universal = Fold(time, out long cycles);
        _zone = zone;
        Offset = zone?.GetUtcOffset(universal) ?? TimeSpan.Zero;
        IsSummer = zone?.IsDaylightSavingTime(universal) ?? false;
        InCycle = universal + Offset;
        Year = InCycle.Year + (cycles * YearsPerCycle);
    }

    /// <summary>Right in everything but the year.</summary>
    public DateTime InCycle { get; }

    public long Year { get; }

    public TimeSpan Offset { get; }

    public bool IsSummer { get; }

    /// <summary>Whether C's <c>struct tm</c> can hold the year.</summary>
    public bool IsRepresentable => Year - 1900 is >= int.MinValue and <= int.MaxValue;

    /// <summary>The zone's abbreviation. Null where .NET has only a long name for it, which depends on the host's language.</summary>
    public string? ZoneName =>
        _zone is null ? "GMT"
        : (IsSummer ? _zone.DaylightName : _zone.StandardName) is { Length: > 0 and <= 5 } name && Ascii.IsValid(name) ? name
        : Offset == TimeSpan.Zero ? "UTC"
        : null;

    /// <summary>The seconds since 1970 on a wall clock. Each field may be out of its range, and then carries into the next.</summary>
    public static long WallSeconds(long year, long month, long day, long hour, long minute, long second)
    {
        long months = ((year - 2000) * 12) + month - 1, cycles = Numbers.FloorDivide(months, YearsPerCycle * 12);
        DateTime first = new DateTime(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc).AddMonths((int)(months - (cycles * YearsPerCycle * 12)));
        long days = (first - DateTime.UnixEpoch).Days + day - 1;
        return (cycles * SecondsPerCycle) + (days * SecondsPerDay) + (hour * 3600) + (minute * 60) + second;
    }

    /// <summary>
    /// When a zone's clocks show a time. If they show it twice it is the first; if never, it is read with the offset before the
    /// change.
    /// </summary>
    /// <param name="wall">From <see cref="WallSeconds"/>.</param>
    /// <param name="zone">The zone.</param>
    /// <param name="isSummer">Says to read the time as summer time, or as standard time, whichever is in force.</param>
    public static long FromWall(long wall, TimeZoneInfo zone, bool? isSummer)
    {
        long before = OffsetAt(wall - SecondsPerDay, zone), after = OffsetAt(wall + SecondsPerDay, zone);
        long time = OffsetAt(wall - before, zone) != before && OffsetAt(wall - after, zone) == after ? wall - after : wall - before;
        if (isSummer is not { } wanted || (new CivilTime(time, zone).IsSummer == wanted && OffsetAt(time, zone) == wall - time))
        {
            return time;
        }

        for (long distance = SecondsPerDay; distance < 400 * SecondsPerDay; distance += 7 * SecondsPerDay)
        {
            long near = new CivilTime(time - distance, zone).IsSummer == wanted ? time - distance : time + distance;
            if (new CivilTime(near, zone).IsSummer == wanted)
            {
                return wall - OffsetAt(near, zone);
            }
        }

        return time + (wanted ? -3600 : 3600);
    }

    private static long OffsetAt(long time, TimeZoneInfo zone) => (long)zone.GetUtcOffset(Fold(time, out _)).TotalSeconds;

    private static DateTime Fold(long time, out long cycles)
    {
        cycles = time < FirstDirect ? Numbers.FloorDivide(time - FirstDirect, SecondsPerCycle)
            : time > LastDirect ? ((time - LastDirect - 1) / SecondsPerCycle) + 1
            : 0;
        return DateTime.UnixEpoch.AddTicks((time - (cycles * SecondsPerCycle)) * TimeSpan.TicksPerSecond);
    }
}
