using Perilune.Tests.Support;

namespace Perilune.Tests.Cli;

/// <summary>The built command among pipes, redirections and signals.</summary>
public sealed class ShellTests
{
    public ShellTests() => Skip.IfNot(OperatingSystem.IsLinux(), "These tests use Linux's shell, signals and devices.");

    [SkippableFact]
    public void Output_stays_in_order_with_errors_and_children()
    {
        using var folder = new ScratchFolder();
        const string Source = """
            io.write "1" io.stderr:write "2" io.write "3" os.execute "printf 4" io.write "5"
            local child = io.popen("cat", "w") io.write "6" child:write "7":close() io.write "8" error("9", 0)
            """;
        Assert.StartsWith("12345678perilune: 9\n", Shell("""perilune -e "$1" > "$2" 2>&1; cat "$2" """, Source, folder.Write("log", "")).Output);
    }

    [SkippableTheory]
    [InlineData("while true do pcall(print, 'y') end")]
    [InlineData("while true do io.write 'y\\n' end")]
    public void A_closed_pipe_ends_the_script_quietly(string source) =>
        Assert.Equal(new ProgramResult(0, "y\n", "141\n"), Shell("""(perilune -e "$1"; echo $? >&2) | head -n 1""", source));

    [SkippableFact]
    public void Output_that_cannot_be_written_is_a_failure() =>
        Assert.Equal(new ProgramResult(1, "", "perilune: cannot write to standard output: No space left on device\n"),
            Shell("perilune -e 'print(1)' > /dev/full"));

    [SkippableFact]
    public void A_standard_stream_that_the_parent_closed_fails_at_once()
    {
        const string Failure = "nil\tBad file descriptor\t9\n";
        Assert.Equal(Failure + Failure, Shell("perilune -e 'print(io.read()) print(io.stdin:seek())' <&-").Output);
        Assert.Equal(new ProgramResult(1, "", "perilune: cannot read stdin: Bad file descriptor\n"), Shell("perilune - <&-"));
        Assert.Equal(Failure, Shell("perilune -e 'print(io.stderr:write(1))' <&- 2>&-").Output);
        Assert.StartsWith("Bad file descriptor", Shell("perilune -e 'io.write(1) io.stderr:write((select(2, io.flush())))' <&- >&-").Error);
    }

    [SkippableTheory]
    [InlineData("io.read()", "-b\nc\n")]
    [InlineData("io.read(1) os.exit(0)", "-\nb\nc\n")]
    [InlineData("io.lines()() error()", "-b\nc\n")]
    [InlineData("io.read() io.stdin:flush() os.execute 'cat'", "b\nc\n-")]
    [InlineData("io.read() io.stdin:setvbuf 'no' io.read() os.execute 'cat'", "c\n-")]
    public void Input_that_a_script_has_not_read_from_a_file_is_left_for_others(string source, string expected)
    {
        using var folder = new ScratchFolder();
        Assert.Equal(expected, Shell("""(perilune -e "$1"; printf -; cat) < "$2" """, source, folder.Write("in", "a\nb\nc\n")).Output);
    }

    [SkippableTheory]
    [InlineData("io.read()", "b\n")]
    [InlineData("io.read(4)", "4 x\nb\n")]
    [InlineData("io.read('n', 'n')", "x\nb\n")]
    public void Unbuffered_input_takes_from_a_pipe_only_what_it_needs(string read, string expected) =>
        Assert.Equal(expected, Shell("""printf '12 34 x\nb\n' | (perilune -e "io.stdin:setvbuf 'no' $1"; cat)""", read).Output);

    [SkippableTheory]
    [InlineData("/no/such/folder")]
    [InlineData("/dev/null")]
    public void Temporary_files_do_not_depend_on_TMPDIR(string folder) =>
        Assert.Equal("file\ttrue\n",
            Shell("""TMPDIR=$1 perilune -e 'print(io.type(io.tmpfile()), os.remove(os.tmpname()))'""", folder).Output);

    [SkippableFact]
    public void A_child_cannot_start_without_descriptors()
    {
        const string Source = """
            local files = {}
            repeat local file = io.open "/dev/null" files[#files + 1] = file until not file
            print(io.popen "true")
            """;
        Assert.Equal("nil\ttrue: Too many open files\t24\n", Shell("""ulimit -n 200; perilune -e "$1" """, Source).Output);
    }

    [SkippableFact]
    public void Arguments_keep_bytes_that_are_not_UTF8() =>
        Assert.Equal("99\t233\n", Shell("""echo 'print((...):byte(1, -1))' | perilune - "$(printf 'c\351')" """).Output);

    [SkippableFact]
    public void A_prompt_is_shown_before_input_is_awaited()
    {
        using var program = new RunningProgram(RunningProgram.Perilune, ["-e", "io.write 'name?\\n' io.write('hello ', io.read())"]);
        Assert.Equal("name?", program.ReadLine());
        Assert.Equal("hello you", program.Finish("you\n").Output);
    }

    [SkippableTheory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void Control_C_raises_an_error_in_a_loop(string mode)
    {
        const string Source = "print(pcall(function() local n = 0 while true do n = n + 1 if n == 1e4 then print 'ready' end end end))";
        using var program = new RunningProgram(RunningProgram.Perilune, ["--jit=" + mode, "-e", Source]);
        InterruptWhenReady(program);
        Assert.Equal(new ProgramResult(0, "false\tinterrupted!\n", ""), program.Finish());
    }

    [SkippableTheory]
    [InlineData("fiber.spawn(print, 'ready') io.read()")]
    [InlineData("fiber.spawn(print, 'ready') fiber.sleep(1e6)")]
    [InlineData("fiber.spawn(function() print 'ready' while true do end end):join()")]
    [InlineData("fiber.spawn(function() print 'ready' fiber.sleep(1e6) end)")]
    public void Control_C_ends_a_program_that_waits(string source)
    {
        using var program = new RunningProgram(RunningProgram.Perilune,
            ["-lfiber", "-e", "kept = setmetatable({}, {__gc = function() print 'finalized' end})", "-e", source]);
        InterruptWhenReady(program);
        Assert.Equal("finalized", program.ReadLine());
        ProgramResult result = program.Finish();
        Assert.Equal(1, result.Status);
        Assert.StartsWith("perilune: interrupted!\n", result.Error);
    }

    [SkippableFact]
    public void A_second_Control_C_ends_the_process()
    {
        using var program = new RunningProgram(RunningProgram.Perilune,
            ["-e", "while true do pcall(function() print 'ready' while true do end end) end"]);
        InterruptWhenReady(program);
        InterruptWhenReady(program);
        Assert.Equal(130, program.Finish().Status);
    }

    private static void InterruptWhenReady(RunningProgram program)
    {
        Assert.Equal("ready", program.ReadLine());
        Assert.Equal(0, Shell($"kill -s INT {program.Id}").Status);
    }

    private static ProgramResult Shell(string command, params string[] arguments) =>
        RunningProgram.Run("/bin/sh", ["-c", command, "sh", .. arguments], "",
            $"PATH={Path.GetDirectoryName(RunningProgram.Perilune)}:{Environment.GetEnvironmentVariable("PATH")}");
}
