using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The basic functions that write to the host.</summary>
internal sealed class OutputFunctions(HostAccess host) : HostLibrary(host)
{
    public Extern? NewPrint() => NewFunction(Print);

    public Extern? NewWarn() => NewFunction(Warn);

    // The step is the argument whose __tostring is running.
    private JitResult Print(ExternCall call)
    {
        OutputBuffer output = Host.Files.Output.Output!;
        for (int i = Math.Max(call.Step, 1); i <= call.Count; i++)
        {
            LuaString? text = i == call.Step
                ? ValueText.Converted(call, call.Count + 1)
                : ValueText.Convert(call, call[i], call.Count + 1, step: i);
            if (text is null)
            {
                return call.Leave;
            }

            if (!call.State.MayGoOn())
            {
                return call.StopAtLimit();
            }

            output.Append(i > 1 ? "\t"u8 : []);
            output.Append(text.Span);
        }

        // As in reference Lua, each line goes out at once, so that a log is complete however its process ends.
        output.Append("\n"u8);
        output.Flush();
        return call.Return();
    }

    private JitResult Warn(ExternCall call)
    {
        for (int i = 1; i <= Math.Max(call.Count, 1); i++)
        {
            if (!call.CheckString(i, out _))
            {
                return JitResult.Panic;
            }
        }

        if (call.Count == 1 && call[1].String.Span is [(byte)'@', .. var control])
        {
            Host.ShowsWarnings = control.SequenceEqual("on"u8) || (Host.ShowsWarnings && !control.SequenceEqual("off"u8));
            return call.Return();
        }

        ByteBuilder builder = ByteBuilder.Rent(call.State);
        for (int i = 1; i <= call.Count; i++)
        {
            builder.Append(call[i].String);
        }

        if (builder.Finish(call) is not { } message)
        {
            return JitResult.Panic;
        }

        Host.Warn(message.Span);
        return call.Return();
    }
}
