using Perilune.Values;

namespace Perilune.Libraries;

internal static class DebugPrompt
{
    public static void Open(HostAccess host, Table debug) => _ = (host, debug);
}
