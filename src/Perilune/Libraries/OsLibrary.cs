using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>os</c> library.</summary>
internal sealed class OsLibrary(HostAccess host) : HostLibrary(host)
{
    public static Table Open(HostAccess host)
    {
        var library = new OsLibrary(host);
        Table os = host.Machine.NewNamespace();
        library.Define(os, "clock"u8, Clock);
        library.Define(os, "exit"u8, Exit, Capabilities.Exit);
        library.Define(os, "time"u8, library.Time);
        return os;
    }

    private static JitResult Clock(ExternCall call) => call.Return(Environment.CpuUsage.TotalTime.TotalSeconds);

    private static JitResult Exit(ExternCall call)
    {
        long status = call[1].IsTruthy ? 0 : 1;
        return call[1].IsBoolean || call.OptionalInteger(1, 0, out status) ? throw new ExitException((int)status, call[2].IsTruthy) : JitResult.Panic;
    }

    private JitResult Time(ExternCall call) => call.Return(Host.Environment.Time.GetUtcNow().ToUnixTimeSeconds());
}
