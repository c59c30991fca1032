using System.Text;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Runtime;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Libraries;

/// <summary>The library functions pause for interrupts, refuse large results, and need little native stack.</summary>
public class LibraryLimitTests
{
    private const string Setup = """
        json = require "json"
        text, numbers, words = ("ab "):rep(1000), {}, {}
        for i = 1, 100000 do numbers[i] = -i end
        for i = 1, 1000 do words[i] = "word" .. i % 7 end
        endless = setmetatable({}, {__len = function() return 1 << 30 end})
        """;

    private static readonly string[] Libraries = ["string", "table", "math", "utf8", "json"];

    public static TheoryData<string> Scripts =>
        [.. Libraries.SelectMany(library => Directory.GetFiles(Repository.PathOf("tests", "lua", library), "*.lua")
            .Select(path => $"{library}/{Path.GetFileName(path)}"))];

    [Theory]
    [MemberData(nameof(Scripts))]
    public void A_script_gives_the_same_results_when_every_call_pauses_at_every_chance(string name)
    {
        using var state = new State();
        state.Run("json = require 'json'");
        state.InterruptLibraries();
        string path = Repository.PathOf("tests", "lua", name), expected = Path.ChangeExtension(path, ".out");

        Assert.Null(state.Run(File.ReadAllText(path)));
        Assert.Equal(File.Exists(expected) ? File.ReadAllText(expected) : "", state.Output);
    }

    /// <summary>Some of these would not end for hours. Stopping them after so many pauses shows that each pause comes soon.</summary>
    [Theory]
    [InlineData("text:find(('.-'):rep(30) .. 'c')")]
    [InlineData("text:match(('a?b? ?'):rep(30) .. 'c')")]
    [InlineData("text:gmatch('.*.*.*.*c')()")]
    [InlineData("text:gsub('.*.*.*.*c', '')")]
    [InlineData("text:gsub('.', 'x')")]
    [InlineData("('a'):rep(1e5):find(('a'):rep(500) .. 'b' .. ('a'):rep(500), 1, true)")]
    [InlineData("text:rep(1e4)")]
    [InlineData("('%d'):rep(100):format(table.unpack(numbers, 1, 100))")]
    [InlineData("('x'):rep(100):pack()")]
    [InlineData("('x'):rep(100):packsize()")]
    [InlineData("('b'):rep(100):unpack(text)")]
    [InlineData("table.concat(words)")]
    [InlineData("table.move({}, 1, 1 << 60, 2)")]
    [InlineData("table.insert(endless, 1, 0)")]
    [InlineData("table.remove(endless, 1)")]
    [InlineData("table.remove(numbers, 1)")]
    [InlineData("table.sort(numbers)")]
    [InlineData("table.sort(words)")]
    [InlineData("table.sort(endless, rawequal)")]
    [InlineData("utf8.len(('é'):rep(1e6))")]
    [InlineData("utf8.offset(('é'):rep(1e6), 1e6)")]
    [InlineData("json.encode(words)")]
    [InlineData("json.decode('[' .. ('1,'):rep(100) .. '1]')")]
    public void A_long_call_can_be_stopped_in_the_middle(string expression)
    {
        using var state = new State();
        state.Run(Setup);
        state.InterruptLibraries(stopAfter: 20);

        Assert.Contains("stopped", state.Run("return " + expression));
    }

    [Theory]
    [InlineData("text:rep(2)")]
    [InlineData("text:gsub('a', '%0%0%0')")]
    [InlineData("text:gsub('a', function() return text end)")]
    [InlineData("('%s%s'):format(text, text)")]
    [InlineData("('%q'):format(('\\0'):rep(3000))")]
    [InlineData("('c5000'):pack('')")]
    [InlineData("table.concat(words)")]
    [InlineData("string.char(table.unpack(setmetatable({}, {__index = function() return 0 end}), 1, 5000))")]
    [InlineData("json.encode(words)")]
    public void A_result_over_the_limit_is_an_error_that_leaves_the_state_usable(string expression)
    {
        using var state = new State();
        state.Run(Setup);
        state.Machine.MaxStringLength = 4000;

        Assert.Contains("resulting string too large", state.Run("return " + expression));
        Assert.Null(state.Run("assert(('%s!'):format(text) == text .. '!')"));
    }

    [Fact]
    public void Threads_with_small_stacks_share_the_pattern_cache()
    {
        const string Source = """
            for i = 1, 3000 do assert(("x" .. i):match("^%a(" .. i .. ")$") == tostring(i)) end
            assert(("a"):rep(199):match(("a?"):rep(199)))
            local function nest() return (("a"):gsub("(a)", nest)) end
            assert(select(2, pcall(nest)):find("stack overflow"))
            local json = require "json"
            local deep = ("["):rep(1000) .. "1" .. ("]"):rep(1000)
            assert(json.encode(json.decode(deep)) == deep)
            """;
        var results = new ScriptResult[4];
        Thread[] threads =
            [.. Enumerable.Range(0, results.Length).Select(i => new Thread(() => results[i] = Script.Run(Source), 256 * 1024))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());

        Assert.All(results, result => result.Succeeded());
    }

    private sealed class State : IDisposable
    {
        private readonly MemoryStream _output = new();
        private readonly ProgramRunner _state;

        public State()
        {
            _state = new ProgramRunner(new JitOptions(JitSetting.Off),
                new HostEnvironment { Input = Stream.Null, Output = _output, Error = Stream.Null });
            Machine.Loaded.Get(LuaString.From("package")).Table.Set(Searchers.PathName,
                LuaString.From(Repository.PathOf("tests", "lua", "?.lua")));
        }

        public VirtualMachine Machine => _state.Machine;

        public string Output
        {
            get
            {
                Run("io.stdout:flush()");
                return Encoding.UTF8.GetString(_output.ToArray());
            }
        }

        public string Run(string source) =>
            _state.ErrorOf(source);

        /// <summary>Makes an interrupt pending whenever a library function, or an iterator from one, starts or goes on.</summary>
        public void InterruptLibraries(int stopAfter = int.MaxValue)
        {
            foreach (string name in Libraries)
            {
                Table library = Machine.Loaded.Get(LuaString.From(name)).Table;
                for (long cursor = 0; library.Next(ref cursor, out Value key, out Value value);)
                {
                    library.Set(key, Wrap(value, stopAfter));
                }
            }
        }

        public void Dispose()
        {
            _state.Dispose();
            _output.Dispose();
        }

        private static Value Wrap(Value value, int stopAfter)
        {
            int pauses = 0;
            return !value.Is(out Extern function) ? value : new Extern(call =>
            {
                pauses = call.Step == 0 ? 0 : pauses + 1;
                if (pauses > stopAfter)
                {
                    return call.Error("stopped");
                }

                call.Context.Interrupt();
                JitResult result = function.Body(call);
                if (result == JitResult.Ok && call.Slot(0).Is(out Extern iterator) && iterator.Upvalue is not null
                    && call.Context.ResultCount == 1)
                {
                    call.Slot(0) = Wrap(iterator, stopAfter);
                }

                return result;
            });
        }
    }
}
