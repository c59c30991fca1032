using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>debug.debug</c>: it runs each line of standard input, until the line <c>cont</c>.</summary>
internal sealed class DebugPrompt(HostAccess host) : HostLibrary(host)
{
    private const int CalleeSlot = 2;
    private const int LineRead = 1, LineRun = 2, ErrorConverted = 3;

    private Extern? _reader;

    public static void Open(HostAccess host, Table debug)
    {
        var prompt = new DebugPrompt(host);
        debug.Set(LuaString.Literal("debug"u8), new Extern(prompt.Run, prompt, ExternTraits.Catches));
    }

    private JitResult ReadLine(ExternCall call) => FileReader.Read(call, Host.Files, Host.Files.Input, 1);

    private JitResult Run(ExternCall call)
    {
        if (call.Step < 0 && !Unwinding.CloseFrom(call, call.Window, isYieldable: false))
        {
            return call.Leave;
        }

        if (call.Step is < 0 or ErrorConverted)
        {
            if ((call.Step < 0 ? ValueText.Convert(call, call.Slot(0), CalleeSlot, ErrorConverted) : ValueText.Converted(call,
                CalleeSlot)) is not { } error)
            {
                return call.Leave;
            }

            Complain(error);
        }

        for (bool hasLine = call.Step == LineRead; ; hasLine = false)
        {
            if (!hasLine && !Ask(call))
            {
                return call.Leave;
            }

            if (call.Slot(CalleeSlot) is not { IsString: true } line || line.String.Span.TrimEnd((byte)'\r').SequenceEqual("cont"u8))
            {
                return call.Return();
            }

            Value loaded = call.Slot(CalleeSlot) =
                ChunkLoader.Load(Host, line.String.Span, LuaString.From("=(debug command)"u8), null, call.State.Globals);
            if (loaded.IsString)
            {
                Complain(loaded.String);
            }
            else if (!call.CallBack(CalleeSlot, 0, 0, LineRun))
            {
                return call.Leave;
            }
        }
    }

    private bool Ask(ExternCall call)
    {
        Host.Files.WriteError("lua_debug> "u8);
        call.Slot(CalleeSlot) = _reader ??= new Extern(ReadLine, this, ExternTraits.Hidden);
        return call.CallBack(CalleeSlot, 0, 1, LineRead);
    }

    private void Complain(LuaString message)
    {
        Host.Files.WriteError(message.Span);
        Host.Files.WriteError("\n"u8);
    }
}
