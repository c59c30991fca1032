using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The basic functions that write to the host.</summary>
internal sealed class OutputFunctions(HostAccess host) : HostLibrary(host)
{
    public static void Open(HostAccess host)
    {
        var functions = new OutputFunctions(host);
        functions.Define(host.Machine.Globals, "print"u8, functions.Print);
    }

    // The step is the argument whose __tostring is running.
    private JitResult Print(ExternCall call)
    {
        Stream output = Host.Files.Output;
        for (int i = Math.Max(call.Step, 1); i <= call.Count; i++)
        {
            LuaString? text = i == call.Step ? ValueText.Converted(call, call.Count + 1) : ValueText.Convert(call, call[i], call.Count + 1, step: i);
            if (text is null)
            {
                return call.Leave;
            }

            output.Write(i > 1 ? "\t"u8 : []);
            output.Write(text.Span);
        }

        output.Write("\n"u8);
        output.Flush();
        return call.Return();
    }
}
