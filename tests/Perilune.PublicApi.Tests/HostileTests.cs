namespace Perilune.PublicApi.Tests;

/// <summary>Runs the scripts in <c>tests/hostile</c>, each of which has to end as its folder says and leave its state usable.</summary>
/// <remarks>
/// A script calls <c>escaped()</c> where it must never get. In <c>time</c> it calls <c>begin()</c> when it has finished its
/// preparations, and in <c>refused</c> its first line is the error. <c>forward(f)</c> calls a function through the host, and
/// <c>swallow(f)</c> does too, ignoring any exception.
/// </remarks>
public class HostileTests
{
    private const string Usable = """
        local parts = {}
        for i = 1, 300 do parts[i] = coroutine.wrap(function() return select(2, pcall(string.rep, "x", 2)) end)() end
        return #table.concat(parts)
        """;

    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "hostile");

    private static readonly LuaOptions Patient =
        LuaOptions.Sandbox with { TimeLimit = TimeSpan.FromMinutes(1), Output = Stream.Null, Error = Stream.Null };

    public static TheoryData<string, LuaJitMode> Scripts(string kind)
    {
        TheoryData<string, LuaJitMode> data = [];
        foreach (string path in Directory.EnumerateFiles(Path.Combine(Folder, kind)).Order(StringComparer.Ordinal))
        {
            Array.ForEach(Enum.GetValues<LuaJitMode>(), mode => data.Add($"{kind}/{Path.GetFileName(path)}", mode));
        }

        return data;
    }

    [Theory]
    [MemberData(nameof(Scripts), "time")]
    public async Task A_script_that_never_ends_is_stopped(string name, LuaJitMode mode)
    {
        // On a busy machine the limit can stop the preparations, or the check afterwards. That proves nothing, so it gets longer.
        for (var limit = TimeSpan.FromMilliseconds(25); ; limit *= 4)
        {
            Assert.True(limit < TimeSpan.FromSeconds(30), "The script never began, or left its state unusable.");
            using var trial = new Trial(Patient with { Jit = mode, TimeLimit = limit }, name);
            LuaLimitException error = Assert.IsType<LuaLimitException>(await trial.Run());
            Assert.Equal(LuaLimit.Time, error.Limit);
            if (trial.HasBegun && await Record.ExceptionAsync(trial.AssertUsable) is null)
            {
                Assert.Matches(@"^.+:\d+: time limit exceeded$", error.Message);
                return;
            }
        }
    }

    [Theory]
    [MemberData(nameof(Scripts), "memory")]
    public async Task A_script_that_keeps_too_much_is_stopped(string name, LuaJitMode mode)
    {
        using var trial = new Trial(Patient with { Jit = mode, MemoryLimit = 3 << 20 }, name);
        LuaLimitException error = Assert.IsType<LuaLimitException>(await trial.Run());
        Assert.Equal(LuaLimit.Memory, error.Limit);
        Assert.Matches(@"^.+:\d+: memory limit exceeded$", error.Message);
        await trial.AssertUsable();
    }

    [Theory]
    [MemberData(nameof(Scripts), "refused")]
    public async Task A_script_that_passes_a_stated_limit_gets_an_error(string name, LuaJitMode mode)
    {
        using var trial = new Trial(Patient with { Jit = mode, StackLimit = 20_000, FiberLimit = 100 }, name);
        LuaException error = Assert.IsType<LuaException>(await trial.Run());
        Assert.Contains(File.ReadLines(Path.Combine(Folder, name)).First()[3..], error.Message);
        await trial.AssertUsable();
    }

    private sealed class Trial : IDisposable
    {
        private readonly LuaState _lua;
        private readonly LuaFunction _script;
        private readonly bool _isAsynchronous;
        private bool _hasEscaped;

        public Trial(LuaOptions options, string name)
        {
            string source = File.ReadAllText(Path.Combine(Folder, name));
            _isAsynchronous = options.Jit is LuaJitMode.Auto or LuaJitMode.Stress || source.Contains("\"fiber\"", StringComparison.Ordinal);
            _lua = new LuaState(options);
            _lua["begin"] = HostFunction.Create(() => HasBegun = true);
            _lua["escaped"] = HostFunction.Create(() => _hasEscaped = true);
            _lua["forward"] = HostFunction.Create((LuaFunction function) => function.Call());
            _lua["swallow"] = HostFunction.Create((LuaFunction function) => Record.Exception(() => function.Call()) is null);
            _script = _lua.Load(LuaChunk.Compile(source, name));
        }

        public bool HasBegun { get; private set; }

        public async Task<Exception?> Run()
        {
            Exception? error = _isAsynchronous
                ? await Record.ExceptionAsync(() => _script.CallAsync())
                : Record.Exception(() => _script.Call());
            Assert.False(_hasEscaped, "The script ran on after the limit.");
            Assert.True(error is not LuaLimitException || _lua.FiberCount == 0, "A fiber outlived the limit.");
            return error;
        }

        public async Task AssertUsable()
        {
            // What a script keeps in a global outlives it.
            _lua.Run("kept = nil");
            Assert.Equal(600, _lua.Run<int>(Usable));
            Assert.Equal(600, await _lua.RunAsync<int>(Usable));
        }

        public void Dispose() => _lua.Dispose();
    }
}
