using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The clock and the calendar of the <c>os</c> library.</summary>
internal sealed class TimeFunctions(HostAccess host) : HostLibrary(host)
{
    /// <summary>The fields that <c>os.time</c> reads come first, in its order; the last of them is <c>isdst</c>.</summary>
    private const int FieldsRead = 7;

    /// <summary>Where <c>os.time</c> keeps the fields; the time then replaces the first.</summary>
    private const int FirstFieldSlot = 2;

    /// <summary>Beyond this, no year fits in C's <c>int</c>, and the calendar's arithmetic could overflow.</summary>
    private const long MaxTime = 1L << 57;

    public static void AddTo(Table os, HostAccess host)
    {
        var functions = new TimeFunctions(host);
        functions.Define(os, "clock"u8, Clock);
        functions.Define(os, "date"u8, functions.Date);
        functions.Define(os, "difftime"u8, Difference);
        functions.Define(os, "time"u8, functions.Time);
    }

    private static JitResult Clock(ExternCall call) => call.Return(Environment.CpuUsage.TotalTime.TotalSeconds);

    private static JitResult Difference(ExternCall call) =>
        call.CheckInteger(1, out long later) && call.CheckInteger(2, out long earlier)
            ? call.Return(later >= earlier ? (ulong)(later - earlier) : -(double)(ulong)(earlier - later))
            : JitResult.Panic;

    private static Value FieldOf(CivilTime time, int field) => field switch
    {
        0 => time.Year,
        1 => time.InCycle.Month,
        2 => time.InCycle.Day,
        3 => time.InCycle.Hour,
        4 => time.InCycle.Minute,
        5 => time.InCycle.Second,
        6 => (Value)time.IsSummer,
        7 => time.InCycle.DayOfYear,
        _ => (int)time.InCycle.DayOfWeek + 1,
    };

    /// <summary>Turns the value that was read for a numeric field into an integer, in its slot. False if that raised an error.</summary>
    private static bool CheckField(ExternCall call, int field)
    {
        ref Value value = ref call.Slot(FirstFieldSlot + field);
        string? problem;
        if (value.IsNil)
        {
            problem = field < 3 ? "missing in date table" : null;
            value = field == 3 ? 12 : 0;
        }
        else
        {
            Value number = Arithmetic.ToNumber(value);
            long integer = 0, origin = field == 0 ? 1900 : field == 1 ? 1 : 0;
            problem = number.IsNil || !Numbers.TryToInteger(number, out integer) ? "is not an integer"
                : integer < int.MinValue + origin || integer > int.MaxValue + origin ? "is out-of-bound"
                : null;
            value = integer;
        }

        if (problem is not null)
        {
            call.Error($"field '{Fields.Names[field]}' {problem}");
        }

        return problem is null;
    }

    private JitResult Date(ExternCall call)
    {
        if (!call.OptionalString(1, out LuaString? given) || !call.OptionalInteger(2, Now(), out long seconds))
        {
            return JitResult.Panic;
        }

        ReadOnlySpan<byte> format = given is null ? "%c"u8 : given.Span;
        bool isUniversal = format.StartsWith((byte)'!');
        format = isUniversal ? format[1..] : format;
        TimeZoneInfo? zone = isUniversal ? null : Host.Environment.Time.LocalTimeZone;
        if (seconds is < -MaxTime or > MaxTime || new CivilTime(seconds, zone) is not { IsRepresentable: true } time)
        {
            return call.Error("date result cannot be represented in this installation");
        }

        if (format.SequenceEqual("*t"u8))
        {
            Table table = call.State.NewTable(Fields.Names.Length);
            for (int field = 0; field < Fields.Names.Length; field++)
            {
                table.Set(Fields.Names[field], FieldOf(time, field));
            }

            return call.Return(table);
        }

        ByteBuilder text = ByteBuilder.Rent(call.State);
        int wrong = DateFormat.Append(text, format, time);
        return wrong < 0 ? text.Return(call) : call.ArgumentError(1, $"invalid conversion specifier '{LuaString.From(format[wrong..])}'");
    }

    // The table may have metamethods. A step counts the fields that have been read, and then those that have been written back.
    private JitResult Time(ExternCall call)
    {
        if (call[1].IsNil)
        {
            return call.Return(Now());
        }

        if (!call.CheckTable(1, out Table? table) || !call.Context.Reserve(call.Window + FirstFieldSlot + FieldsRead + Extern.Headroom))
        {
            return JitResult.Panic;
        }

        for (int read = call.Step; read < FieldsRead; read++)
        {
            if ((read > 0 && !CheckField(call, read - 1))
                || !call.GetIndex(table, Fields.Names[read], FirstFieldSlot + read, step: read + 1))
            {
                return call.Leave;
            }
        }

        TimeZoneInfo zone = Host.Environment.Time.LocalTimeZone;
        if (call.Step <= FieldsRead)
        {
            Span<Value> fields = call.Slots(FirstFieldSlot, FieldsRead);
            long wall = CivilTime.WallSeconds(fields[0].Integer, fields[1].Integer, fields[2].Integer, fields[3].Integer,
                fields[4].Integer, fields[5].Integer);
            fields[0] = CivilTime.FromWall(wall, zone, fields[6].IsNil ? null : fields[6].IsTruthy);
        }

        long seconds = call.Slot(FirstFieldSlot).Integer;
        var time = new CivilTime(seconds, zone);
        for (int field = Math.Max(call.Step - FieldsRead, 0); time.IsRepresentable && field < Fields.Names.Length; field++)
        {
            if (!call.SetIndex(table, Fields.Names[field], FieldOf(time, field), FirstFieldSlot + 1, step: FieldsRead + field + 1))
            {
                return call.Leave;
            }
        }

        // C cannot tell the second before 1970 from a failure, and so neither does Lua.
        return time.IsRepresentable && seconds != -1
            ? call.Return(seconds)
            : call.Error("time result cannot be represented in this installation");
    }

    private long Now() => Host.Environment.Time.GetUtcNow().ToUnixTimeSeconds();

    /// <summary>A class of its own, so that the names are made only when a date is first used.</summary>
    private static class Fields
    {
        public static readonly LuaString[] Names =
            Array.ConvertAll(["year", "month", "day", "hour", "min", "sec", "isdst", "yday", "wday"], LuaString.Literal);
    }
}
