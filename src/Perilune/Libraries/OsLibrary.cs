using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>os</c> library. Its clock and calendar are the <see cref="TimeFunctions"/>.</summary>
internal sealed class OsLibrary(HostAccess host) : HostLibrary(host)
{
    public static Table Open(HostAccess host)
    {
        var library = new OsLibrary(host);
        Table os = host.Machine.NewNamespace();
        TimeFunctions.AddTo(os, host);
        library.Define(os, "execute"u8, library.Execute, Capabilities.Processes);
        library.Define(os, "exit"u8, Exit, Capabilities.Exit);
        library.Define(os, "getenv"u8, GetVariable, Capabilities.Environment);
        library.Define(os, "remove"u8, library.Remove, Capabilities.Files);
        library.Define(os, "rename"u8, library.Rename, Capabilities.Files);
        library.Define(os, "setlocale"u8, SetLocale);
        library.Define(os, "tmpname"u8, library.TemporaryName, Capabilities.Files);
        return os;
    }

    private static JitResult Exit(ExternCall call)
    {
        long status = call[1].IsTruthy ? 0 : 1;
        return call[1].IsBoolean || call.OptionalInteger(1, 0, out status)
            ? throw new ExitException((int)status, call[2].IsTruthy)
            : JitResult.Panic;
    }

    private static JitResult GetVariable(ExternCall call) =>
        call.CheckString(1, out LuaString? name)
            ? call.Return(Environment.GetEnvironmentVariable(SystemText.Of(name)) is { } text ? LuaString.From(text) : null)
            : JitResult.Panic;

    /// <summary>There is only the "C" locale, which is also the native one that the empty name asks for.</summary>
    private static JitResult SetLocale(ExternCall call) =>
        call.OptionalString(1, out LuaString? name)
            && call.CheckOption(2, "all", ["all", "collate", "ctype", "monetary", "numeric", "time"], out _)
            ? call.Return(name?.ToString() is null or "" or "C" or "POSIX" ? LuaString.FromByte((byte)'C') : null)
            : JitResult.Panic;

    private JitResult Execute(ExternCall call) =>
        call.TryReturnStatus() ? JitResult.Ok
        : !call.OptionalString(1, out LuaString? command) ? JitResult.Panic
        : command is null ? call.Return(OperatingSystem.IsWindows() || File.Exists("/bin/sh"))
        : Host.StartProcess(command, ChildPipe.None, out SystemError error) is { } child ? call.ReturnStatus(child)
        : call.ReturnOutcome(error);

    private JitResult Remove(ExternCall call) =>
        call.CheckString(1, out LuaString? path) ? call.ReturnOutcome(Host.System.Remove(path), path) : JitResult.Panic;

    private JitResult Rename(ExternCall call) =>
        call.CheckString(1, out LuaString? from) && call.CheckString(2, out LuaString? to)
            ? call.ReturnOutcome(Host.System.Rename(from, to))
            : JitResult.Panic;

    private JitResult TemporaryName(ExternCall call) =>
        Host.System.NewTemporaryName() is { } name ? call.Return(name) : call.Error("unable to generate a unique filename");
}
