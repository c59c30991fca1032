#nullable enable
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Platforms;

/// <summary>Stands in for the command on .NET 8, where that cannot be built.</summary>
internal static class ScriptRun
{
    public static int Of(string mode, string prelude, string path)
    {
        var environment = new HostEnvironment
        {
            Input = ConsoleStreams.OpenInput(),
            Output = ConsoleStreams.OpenOutput(),
            Error = ConsoleStreams.OpenError(),
            IgnoresPathVariables = true,
        };
        using var state = new ProgramRunner(Script.Options(mode), environment, Capabilities.All);
        using Gate.Pass pass = state.Enter();
        LuaString? error = state.Run(state.Load($"arg = {{ [0] = [[{path}]] }} {prelude} return dofile(arg[0])"));
        state.Close();
        if (error is not null)
        {
            Console.Error.WriteLine(error);
        }

        return error is null && state.Machine.Counters.CompileFailures == 0 ? 0 : 1;
    }
}
