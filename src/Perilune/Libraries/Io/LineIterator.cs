using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The function that <c>lines</c> returns.</summary>
internal sealed class LineIterator(HostAccess host, LuaFile file, Value[] formats, bool closesAtEnd) : ExternState
{
    private const int MaxFormats = 250;

    /// <summary>The formats are the arguments from this one on, and errors number them so.</summary>
    private const int FirstFormat = 2;

    /// <summary>Null, with the error raised, if there are too many formats.</summary>
    public static Extern? Create(ExternCall call, HostAccess host, LuaFile file, bool closesAtEnd)
    {
        if (call.Count - 1 > MaxFormats)
        {
            call.ArgumentError(FirstFormat + MaxFormats, "too many arguments");
            return null;
        }

        var iterator = new LineIterator(host, file, call.Slots(FirstFormat, Math.Max(call.Count - 1, 0)).ToArray(), closesAtEnd);
        return new Extern(iterator.Next, iterator);
    }

    public override void Trace(ITracer tracer)
    {
        tracer.Reach(file);
        foreach (Value format in formats)
        {
            tracer.Reach(format);
        }
    }

    private JitResult Next(ExternCall call)
    {
        if (call.Step == 0)
        {
            if (formats.Length == 0 && file.Input?.TakeLine(keepsEnd: false) is { } line)
            {
                return call.Return(line);
            }

            if (file.IsClosed || !call.Reserve(FirstFormat + formats.Length))
            {
                return call.Error(file.IsClosed ? "file is already closed" : "stack overflow (too many arguments)");
            }

            call.Slot(1) = file;
            formats.CopyTo(call.Slots(FirstFormat, formats.Length));
        }

        var withFormats = new ExternCall(call.Context, call.Window, formats.Length + 1, call.Step);
        JitResult result = FileReader.Read(withFormats, host.Files, file, FirstFormat, raises: true);
        if (result != JitResult.Ok || !call.Slot(0).IsNil)
        {
            return result;
        }

        if (closesAtEnd)
        {
            host.Files.Close(file);
        }

        return call.Return();
    }
}
