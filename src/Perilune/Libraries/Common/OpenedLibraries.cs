using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The standard libraries that one state has opened. Each has two places, the globals and <c>package.loaded</c>.</summary>
internal sealed class OpenedLibraries
{
    public Table? Package, Coroutine, Table, String, Utf8, Math, Io, Os, Debug;

    /// <summary>A library that a script has dropped from one of its two places may still be pending in the other.</summary>
    public void Trace(ITracer tracer)
    {
        foreach (Table? library in (Table?[])[Package, Coroutine, Table, String, Utf8, Math, Io, Os, Debug])
        {
            tracer.Reach(library);
        }
    }
}
