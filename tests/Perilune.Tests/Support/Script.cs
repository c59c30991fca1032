using System.Text;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Values;

namespace Perilune.Tests.Support;

/// <summary>How a script ended. <see cref="Error"/> is null, or the message with its traceback.</summary>
internal sealed record ScriptResult(byte[] OutputBytes, string ErrorOutput, string Error, Counters Counters)
{
    public string Output => Encoding.UTF8.GetString(OutputBytes);

    /// <summary>Asserts that the script ended without an error and that no compilation failed.</summary>
    public ScriptResult Succeeded()
    {
        Assert.True(Error is null, Error);
        Assert.Equal(0, Counters.CompileFailures);
        return this;
    }
}

/// <summary>Runs Lua in a fresh state in this process, and captures what it writes.</summary>
internal static class Script
{
    /// <summary>The names of the JIT settings, as data for a theory. <see cref="Options"/> turns one into options.</summary>
    public static TheoryData<string> Modes => [.. ModeNames];

    public static IEnumerable<string> ModeNames => Enum.GetNames<JitSetting>().Select(name => name.ToLowerInvariant());

    public static JitOptions Options(string mode) => new(Enum.Parse<JitSetting>(mode, ignoreCase: true)) { StressSeed = 1 };

    public static ScriptResult Run(string source, JitSetting setting = JitSetting.Off) =>
        Run(source, new JitOptions(setting) { StressSeed = 1 });

    /// <summary>Runs source text as the chunk <c>test.lua</c>.</summary>
    public static ScriptResult Run(string source, JitOptions jit, Capabilities capabilities = Capabilities.All, Stream input = null,
        TimeProvider time = null) =>
        Run(jit, capabilities, new HostEnvironment { Input = input ?? Stream.Null, Time = time ?? TimeProvider.System },
            state => state.Load(source));

    /// <summary>
    /// Runs a file under its bare name. <c>require</c> finds the modules beside it, in <c>tests/lua</c> and in <c>examples</c>.
    /// </summary>
    /// <remarks><c>require "_setting"</c> gives the name of the JIT setting.</remarks>
    public static ScriptResult RunFile(string path, JitOptions jit, SystemServices system = null) =>
        Run(jit, Capabilities.All, new() { System = system ?? SystemServices.Native }, state =>
    {
        Table package = state.Machine.Loaded.Get(LuaString.From("package")).Table;
        string[] folders = [Path.GetDirectoryName(path), Repository.PathOf("tests", "lua"), Repository.PathOf("examples")];
        package.Set(Searchers.PathName,
            LuaString.From(string.Concat(folders.Select(folder => folder + "/?.lua;")) + package.Get(Searchers.PathName)));
        state.Machine.Loaded.Set(LuaString.From("_setting"), LuaString.From(jit.Setting.ToString().ToLowerInvariant()));
        return ChunkLoader.LoadSaved(state.Host, File.ReadAllBytes(path), LuaString.From("@" + Path.GetFileName(path)), null,
            state.Machine.Globals);
    });

    private static ScriptResult Run(JitOptions jit, Capabilities capabilities, HostEnvironment environment,
        Func<ProgramRunner, Value> load)
    {
        using MemoryStream output = new(), errors = new();
        var state = new ProgramRunner(jit, environment with { Output = output, Error = errors, IgnoresPathVariables = true },
            capabilities);
        LuaString error;
        using (state)
        {
            using Gate.Pass pass = state.Enter();
            error = state.Run(load(state));
            state.Close();
        }

        return new ScriptResult(output.ToArray(), Encoding.UTF8.GetString(errors.ToArray()), error?.ToString(), state.Machine.Counters);
    }
}
