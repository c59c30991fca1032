using System.Text;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Values;

namespace Perilune.Tests.Support;

/// <summary>For tests that look inside a state between its chunks.</summary>
internal static class States
{
    /// <summary>Compiles source text as the chunk <c>test.lua</c>.</summary>
    public static Value Load(this ProgramRunner state, string source) =>
        ChunkLoader.Load(state.Host, Encoding.UTF8.GetBytes(source), LuaString.From("@test.lua"), null, state.Machine.Globals);

    /// <summary>Runs source text, and gives its error or null.</summary>
    public static string ErrorOf(this ProgramRunner state, string source) => state.Run(state.Load(source))?.ToString();
}
