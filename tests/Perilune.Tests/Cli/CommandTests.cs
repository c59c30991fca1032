using Perilune.Tests.Support;

namespace Perilune.Tests.Cli;

/// <summary>The built command's options, arguments and exit statuses.</summary>
public sealed class CommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void A_script_gets_its_arguments(string mode)
    {
        string script = _folder.Write("é.lua", "#!/usr/bin/env perilune\nprint(arg[-3], arg[-2], arg[-1], arg[0], #arg, ...)");
        Assert.Equal(
            Printed($"{RunningProgram.Perilune}\t--jit={mode}\t--\t{script}\t3\t-e\t\tü x\n"),
            Run(["--jit=" + mode, "--", script, "-e", "", "ü x"]));
    }

    [Fact]
    public void Options_act_in_order_before_the_script()
    {
        _folder.Write("first-v2.lua", "print('module', x) return {}");
        ProgramResult result = Run(
            ["-e", "x = 1 warn'hidden'", "-W", "-lfirst-v2", "-l", "text=string", "-ewarn('sh', 'own') arg[1] = 'changed'", "-", "given"],
            "print(type(first), text == string, ...)",
            $"LUA_PATH={_folder.Path}/?.lua");
        Assert.Equal(new ProgramResult(0, "module\t1\ntable\ttrue\tchanged\n", "Lua warning: shown\n"), result);
    }

    [Fact]
    public void Standard_input_is_the_script_if_nothing_else_is()
    {
        Assert.Equal(Printed("piped\n"), Run([], "\uFEFFprint'piped'"));
        Assert.Equal(Printed("data\n"), Run(["-e", "print(io.read())"], "data"));
        Assert.Matches(@"^Perilune \d+\.\d+\.\d+ \(Lua 5\.4\)\n$", Run(["-v"]).Output);
    }

    [Fact]
    public void Variables_set_the_first_chunk_and_the_path_unless_they_are_ignored()
    {
        string[] show = ["-e", "io.write(tostring(x), ' ', package.path)"];
        string standard = Run(show).Output["nil ".Length..];
        Assert.Equal(Printed($"1 a;{standard};b"), Run(show, "", "LUA_INIT=x = 1", "LUA_PATH=a;;b"));
        Assert.Equal(Printed("2 new"),
            Run(show, "", "LUA_INIT=x = 1", "LUA_INIT_5_4=@" + _folder.Write("init.lua", "x = 2"), "LUA_PATH=old",
            "LUA_PATH_5_4=new"));
        Assert.Equal(Printed("nil " + standard), Run(["-E", .. show], "", "LUA_INIT=x = 1", "LUA_PATH=a"));
    }

    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void An_error_has_its_position_and_a_traceback(string mode)
    {
        ProgramResult result = Run(["--jit=" + mode, "--jit-seed=3", "-"], """
            local _ <close> = setmetatable({}, {__close = function() io.write "closed" end})
            local function check(n) assert(n < 500, "too large") end
            for n = 1, 1000 do check(n) end
            """);
        const string Report = "perilune: stdin:2: too large\nstack traceback:\n\t[C]: in function 'assert'\n"
            + "\tstdin:2: in local 'check'\n\tstdin:3: in main chunk\n\t[C]: in ?\n";
        Assert.Equal(new ProgramResult(1, "closed", Report), result);
    }

    [Theory]
    [InlineData("-ex =", "(command line):1: unexpected symbol near <eof>\n")]
    [InlineData("-eerror{}", "(error object is a table value)\nstack traceback:")]
    [InlineData("-eerror(setmetatable({}, {__tostring = function() return 'described' end}))", "described\n")]
    [InlineData("absent.lua", "cannot open absent.lua: No such file or directory\n")]
    [InlineData("-labsent", "module 'absent' not found:")]
    [InlineData("-x", "unrecognized option '-x'\nusage:")]
    [InlineData("-vi", "unrecognized option '-vi'\nusage:")]
    [InlineData("--jitter", "unrecognized option '--jitter'\nusage:")]
    [InlineData("-e", "'-e' needs argument\nusage:")]
    [InlineData("--jit=fast", "'--jit=fast' needs one of the modes")]
    [InlineData("--jit-dump=ir,asm", "'--jit-dump=ir,asm' needs a list of")]
    [InlineData("--jit-seed=x", "'--jit-seed=x' needs a whole number")]
    public void A_failure_is_explained(string argument, string message)
    {
        ProgramResult result = Run([argument]);
        Assert.Equal((1, ""), (result.Status, result.Output));
        Assert.StartsWith("perilune: " + message, result.Error);
    }

    [Fact]
    public void Help_goes_to_standard_output()
    {
        ProgramResult result = Run(["--help"]);
        Assert.Equal((0, ""), (result.Status, result.Error));
        Assert.StartsWith("usage: perilune", result.Output);
    }

    [Fact]
    public void A_failure_under_stress_gives_the_seed()
    {
        Assert.Matches(@"--jit=stress --jit-seed=\d+\n$", Run(["--jit=stress", "-e", "error()"]).Error);
        Assert.Equal(Printed(""), Run(["--jit=stress", "-e", " "]));
    }

    [Fact]
    public void The_log_and_the_dumps_go_to_standard_error()
    {
        string[] hot = ["--jit=baseline", "-e", "local function f() end for i = 1, 10 do f() end"];
        ProgramResult log = Run(["--jit-log", .. hot]), dump = Run(["--jit-dump=bytecode", .. hot]);
        Assert.Equal(("", ""), (log.Output, dump.Output));
        Assert.Contains("(command line):1", log.Error);
        Assert.Contains("Return", dump.Error);
    }

    [Theory]
    [InlineData("", 0, "start closed finalized")]
    [InlineData("os.exit()", 0, "start")]
    [InlineData("pcall(os.exit, 7)", 7, "start")]
    [InlineData("coroutine.wrap(os.exit)(false)", 1, "start")]
    [InlineData("os.exit(3, true)", 3, "start closed finalized")]
    [InlineData("last = setmetatable({}, {__gc = function() os.exit(4, true) end})", 4, "start closed finalized")]
    public void Buffered_output_survives_every_exit(string ending, int status, string output)
    {
        string path = _folder.Write("log", "");
        ProgramResult result = Run(["-", path], $$"""
            kept = setmetatable({}, {__gc = function() io.write " finalized" end})
            local _ <close> = setmetatable({}, {__close = function() io.write " closed" end})
            log = io.open(..., "w"):write "never closed"
            io.write "start"
            {{ending}}
            """);
        Assert.Equal(new ProgramResult(status, output, ""), result);
        Assert.Equal("never closed", File.ReadAllText(path));
    }

    [Fact]
    public void The_prompt_goes_on_with_an_unfinished_expression_and_prints_tables_plainly() =>
        Assert.Matches(@"\n> >> 3\n> table: \w+\n> > \n$", Run(["-i"], "1 +\n2\n{}\nend\n").Output);

    [Fact]
    public void The_prompt_runs_expressions_and_statements_and_survives_errors()
    {
        ProgramResult result = Run(["-e", "x = 1", "-i"],
            "x + 1, nil\nfunction f()\nreturn 'two lines' end\nerror('oops', 0)\n_PROMPT = '$ '\n=f()\nif x then\n");
        Assert.Equal(0, result.Status);
        Assert.EndsWith("\n> 2\tnil\n> >> > > $ two lines\n$ >> $ \n", result.Output);
        Assert.Matches(@"(?s)^oops\nstack traceback:.*\nstdin:1: 'end' expected near <eof>\n$", result.Error);
    }

    private static ProgramResult Printed(string output) => new(0, output, "");

    private static ProgramResult Run(string[] arguments, string input = "", params string[] variables) =>
        RunningProgram.Run(RunningProgram.Perilune, arguments, input, variables);
}
