using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>io</c> library.</summary>
internal sealed class IoLibrary(HostAccess host) : HostLibrary(host)
{
    public static Table Open(HostAccess host)
    {
        var library = new IoLibrary(host);
        Table io = host.Machine.NewNamespace();
        library.Define(io, "write"u8, library.Write);
        return io;
    }

    private JitResult Write(ExternCall call)
    {
        for (int i = 1; i <= call.Count; i++)
        {
            if (!call.CheckString(i, out LuaString? text))
            {
                return JitResult.Panic;
            }

            Host.Files.Output.Write(text.Span);
        }

        return call.Return(true);
    }
}
