using System.IO.Pipelines;
using System.Text;
using Perilune.Libraries;
using Perilune.Tests.Support;

namespace Perilune.Tests.Libraries;

/// <summary>What the libraries take from their host, and what they do without.</summary>
public class HostTests
{
    [Theory]
    [InlineData(nameof(Capabilities.Files), "dofile io.open io.tmpfile loadfile os.remove os.rename os.tmpname package.searchpath")]
    [InlineData(nameof(Capabilities.Processes), "io.popen os.execute")]
    [InlineData(nameof(Capabilities.Environment), "os.getenv")]
    [InlineData(nameof(Capabilities.Exit), "os.exit")]
    public void Leaving_out_a_capability_removes_its_functions_and_no_others(string capability, string names)
    {
        const string List = """
            for _, prefix in ipairs{"", "io.", "os.", "package."} do
              for name in pairs(_G[prefix:sub(1, -2)] or _G) do print(prefix .. name) end
            end
            """;
        string[] Functions(Capabilities granted) => Script.Run(List, Script.Options("off"), granted).Succeeded().Output.Split('\n');
        string[] remaining = Functions(Capabilities.All & ~Enum.Parse<Capabilities>(capability));
        Assert.Equal(names.Split(' '), Functions(Capabilities.All).Except(remaining).Order(StringComparer.Ordinal));
    }

    [Fact]
    public void What_remains_without_capabilities_reaches_no_file_socket_or_dump()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("secret.lua", "return 1");
        ScriptResult result = Script.Run($$"""
            for _, open in ipairs{io.lines, io.input, io.output} do print(select(2, pcall(open, [[{{path}}]])):match "%(.*%)$") end
            package.path = [[{{path}}]]
            print((pcall(require, "secret")), (pcall(require, "socket")), debug, type(require "json"))
            print(load(string.dump(function() end)))
            """, Script.Options("off"), Capabilities.None);
        string denied = string.Concat(Enumerable.Repeat("(Permission denied)\n", 3));
        Assert.Equal(denied + "false\tfalse\tnil\ttable\nnil\tattempt to load a binary chunk (the host does not allow them)\n",
            result.Succeeded().Output);
        Assert.Equal("return 1", File.ReadAllText(path));
    }

    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void Exit_reaches_the_host_past_every_handler(string mode)
    {
        const string Source = "for i = 1, 1000 do xpcall(function() if i == 900 then os.exit(i, true) end end, print) end";
        ExitException exit = Assert.Throws<ExitException>(() => Script.Run(Source, Script.Options(mode)));
        Assert.Equal((900, true), (exit.Status, exit.ClosesState));
    }

    [Fact]
    public void Warnings_are_shown_only_while_they_are_on() =>
        Assert.Equal("Lua warning: @off1\n",
            Script.Run("warn 'a' warn '@on' warn '@other' warn('@off', 1) pcall(warn, 'b', {}) warn '@off' warn 'c'")
                .Succeeded().ErrorOutput);

    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void Every_format_can_wait_for_each_byte(string mode)
    {
        string input = string.Concat(Enumerable.Repeat("line\n -1.5e1 abc\nloop\n", 20)) + "return 'chunk'";
        ScriptResult result = Script.Run("""
            for _ = 1, 20 do print(io.read("L", "n", 0, 4, "l")) for line in io.lines(nil, "l") do print(line) break end end
            print(dofile())
            """, Script.Options(mode), input: new TricklingStream(input));
        Assert.Equal(string.Concat(Enumerable.Repeat("line\n\t-15.0\t\t abc\t\nloop\n", 20)) + "chunk\n", result.Succeeded().Output);
    }

    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void A_read_parks_only_its_fiber_and_a_cancelled_one_loses_nothing(string mode)
    {
        var pipe = new Pipe();
        pipe.Writer.AsStream().Write("half"u8);
        ScriptResult result = Script.Run("""
            local fiber = require "fiber"
            local reader = fiber.spawn(io.read)
            fiber.yield()
            reader:cancel()
            print(io.read(4))
            """, Script.Options(mode), input: pipe.Reader.AsStream());
        Assert.Equal("half\n", result.Succeeded().Output);
    }

    [Fact]
    public void Dates_follow_the_host_clock_and_zone()
    {
        ScriptResult result = Script.Run("""
            local function show(date) print(os.date("%F %R %z", os.time(date)), date.isdst) end
            print(os.time(), os.date "%F %T %Z")
            show{year = 2024, month = 1, day = 1}
            show{year = 2024, month = 7, day = 1, isdst = false}
            show{year = 2024, month = 3, day = 31, hour = 2, min = 30}
            show{year = 2024, month = 3, day = 31, hour = 2, min = 30, isdst = true}
            show{year = 2024, month = 10, day = 27, hour = 2, min = 30, isdst = true}
            show{year = 2024, month = 10, day = 27, hour = 2, min = 30, isdst = false}
            """, Script.Options("off"), time: new CentralEuropeanClock());
        Assert.Equal(
            [
                "1720000000\t2024-07-03 11:46:40 CEST", "2024-01-01 12:00 +0100\tfalse", "2024-07-01 13:00 +0200\ttrue",
                "2024-03-31 03:30 +0200\ttrue", "2024-03-31 01:30 +0100\tfalse",
                "2024-10-27 02:30 +0200\ttrue", "2024-10-27 02:30 +0100\tfalse", "",
            ],
            result.Succeeded().Output.Split('\n'));
    }

    [Theory]
    [InlineData("io/handles.lua")]
    [InlineData("io/processes.lua")]
    [InlineData("io/reading.lua")]
    [InlineData("io/writing.lua")]
    [InlineData("loading/files.lua")]
    [InlineData("loading/require.lua")]
    public void The_portable_services_pass_the_same_scripts(string name) =>
        Script.RunFile(Repository.PathOf("tests", "lua", name), Script.Options("off"), new PortableServices()).Succeeded();

    [Fact]
    public void Without_files_the_search_paths_do_not_tell_where_the_program_is() =>
        Assert.DoesNotContain(Path.GetDirectoryName(Environment.ProcessPath) + Path.DirectorySeparatorChar + "?",
            Script.Run("print(package.path, package.cpath)", Script.Options("off"), Capabilities.None).Succeeded().Output);

    [Fact]
    public void Text_mode_is_that_of_C_on_Windows() =>
        Script.RunFile(Repository.PathOf("tests", "lua", "io", "_text-mode.lua"), Script.Options("off"),
            new PortableServices { HasTextMode = true }).Succeeded();

    [Theory]
    [InlineData("a\r\nb\r\r\n\rc\n\r", "a\nb\r\n\rc\n\r")]
    [InlineData("a\r\u001A\nb", "a\r")]
    public void A_pipe_in_text_mode_reads_the_same_byte_by_byte(string sent, string read) =>
        Assert.Equal(read, Script.Run("io.write(io.read 'a', io.read 'a')", Script.Options("off"),
            input: new TextStream(new TricklingStream(sent))).Succeeded().Output);

    private sealed class TricklingStream(string text) : MemoryStream(Encoding.UTF8.GetBytes(text))
    {
        public override bool CanSeek => false;

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            new(Task.Run(() => Read(buffer.Span[..1]), cancellationToken));
    }

    private sealed class CentralEuropeanClock : TimeProvider
    {
        public override TimeZoneInfo LocalTimeZone { get; } =
            TimeZoneInfo.CreateCustomTimeZone("CET", TimeSpan.FromHours(1), "CET", "CET", "CEST",
            [TimeZoneInfo.AdjustmentRule.CreateAdjustmentRule(DateTime.MinValue, DateTime.MaxValue.Date, TimeSpan.FromHours(1),
                LastSunday(3, 2),
                LastSunday(10, 3))]);

        public override DateTimeOffset GetUtcNow() => DateTimeOffset.FromUnixTimeSeconds(1_720_000_000);

        private static TimeZoneInfo.TransitionTime LastSunday(int month, int hour) =>
            TimeZoneInfo.TransitionTime.CreateFloatingDateRule(new DateTime(1, 1, 1, hour, 0, 0), month, 5, DayOfWeek.Sunday);
    }
}
