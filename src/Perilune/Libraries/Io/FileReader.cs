using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Reading by formats, for <c>read</c> and <c>lines</c>.</summary>
/// <remarks>
/// Each result replaces its format in the window, and the step of a wait is the slot of the format that needs more input.
/// </remarks>
internal static class FileReader
{
    /// <summary>The formats that are not a count of bytes.</summary>
    private const long Line = -1, LineWithEnd = -2, Number = -3, All = -4;

    /// <summary>
    /// Reads by the formats in the arguments from <paramref name="first"/> on. An extern that is replayed calls this again with
    /// the same file. A failure of the stream is returned, unless <paramref name="raises"/> is set.
    /// </summary>
    public static JitResult Read(ExternCall call, OpenFiles files, LuaFile file, int first, bool raises = false)
    {
        call.Collect(out TaskOperation? _);
        if (file.IsClosed)
        {
            return call.Error(FileMethods.ClosedFile);
        }

        SystemError error = file.Input is null ? SystemError.BadDescriptor : file.Flush();
        for (int slot = Math.Max(call.Step, first); error == SystemError.None; slot++)
        {
            if (!CheckFormat(call, slot, out long format))
            {
                return JitResult.Panic;
            }

            Value result;
            for (bool isAtEnd = false; !TryTake(file.Input!, format, isAtEnd, out result) && error == SystemError.None;)
            {
                if (!Fill(call, files, file, slot, format, out isAtEnd, out error))
                {
                    return call.Leave;
                }
            }

            call.Slot(slot) = result;
            if (error == SystemError.None && (result.IsNil || slot >= call.Count))
            {
                return call.ReturnSlots(first, slot - first + 1);
            }
        }

        return raises ? call.Error(error.Message()) : call.ReturnOutcome(error);
    }

    private static bool CheckFormat(ExternCall call, int argument, out long format)
    {
        format = Line;
        if (argument > call.Count)
        {
            return true;
        }

        if (call[argument].IsNumber)
        {
            return call.CheckInteger(argument, out format) && (format >= 0 || RefuseSize(call));
        }

        if (!call.CheckString(argument, out LuaString? name))
        {
            return false;
        }

        ReadOnlySpan<byte> letters = name.Span.StartsWith((byte)'*') ? name.Span[1..] : name.Span;
        format = (letters.IsEmpty ? '\0' : (char)letters[0]) switch { 'l' => Line, 'L' => LineWithEnd, 'n' => Number, 'a' => All, _ => 0 };
        if (format == 0)
        {
            call.ArgumentError(argument, "invalid format");
        }

        return format != 0;
    }

    private static bool RefuseSize(ExternCall call)
    {
        call.Context.Raise(LuaString.From("not enough memory"u8));
        return false;
    }

    /// <summary>False, having taken nothing of the value, if more input is needed.</summary>
    private static bool TryTake(InputBuffer input, long format, bool isAtEnd, out Value result)
    {
        int available = input.Unread.Length;
        switch (format)
        {
            case Line or LineWithEnd:
                result = input.TakeLine(keepsEnd: format == LineWithEnd) ?? (isAtEnd && available > 0 ? input.Take(available) : null);
                return isAtEnd || !result.IsNil;
            case Number:
                return TryTakeNumber(input, isAtEnd, out result);
            case All:
                result = isAtEnd ? input.Take(available) : null;
                return isAtEnd;
            default:
                result = available > 0 && (isAtEnd || available >= format) ? input.Take((int)Math.Min(format, available)) : null;
                return isAtEnd || !result.IsNil;
        }
    }

    private static bool TryTakeNumber(InputBuffer input, bool isAtEnd, out Value result)
    {
        result = default;
        ReadOnlySpan<byte> text = input.Unread;
        int start = 0;
        while (start < text.Length && NumberParser.IsSpace(text[start]))
        {
            start++;
        }

        text = text[start..Math.Min(text.Length, start + NumeralScanner.MaxLength + 1)];
        int length = new NumeralScanner(text).Measure();
        bool isWhole = isAtEnd || length < text.Length || length > NumeralScanner.MaxLength;
        if (isWhole && length <= NumeralScanner.MaxLength && NumberParser.TryParse(text[..length], out Value number))
        {
            result = number;
        }

        input.Skip(start + (isWhole ? Math.Min(length, NumeralScanner.MaxLength) : 0));
        return isWhole;
    }

    /// <summary>Tries to get more input. False if the extern must leave.</summary>
    private static bool Fill(ExternCall call, OpenFiles files, LuaFile file, int slot, long format, out bool isAtEnd,
        out SystemError error)
    {
        (isAtEnd, error) = (false, SystemError.None);
        if (!file.Input!.MakeRoom(call.State))
        {
            return RefuseSize(call);
        }

        // A prompt has to be seen before its answer can come.
        if (file.IsStandard)
        {
            files.Output.Flush();
        }

        // A file that never ends never has to wait either.
        if (!call.State.MayGoOn())
        {
            call.StopAtLimit();
            return false;
        }

        long needed = format == All ? long.MaxValue : Math.Max(format - file.Input.Unread.Length, 1);
        return file.Input.Fill(out isAtEnd, out error, needed) is not { } arrival || !call.Parks(arrival, slot, slot);
    }
}
