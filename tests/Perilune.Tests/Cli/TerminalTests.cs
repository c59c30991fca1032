using System.Diagnostics;
using Perilune.Tests.Support;

namespace Perilune.Tests.Cli;

/// <summary>Drives the command in a real terminal: a tmux server of the test's own.</summary>
public sealed class TerminalTests : IDisposable
{
    /// <summary>Only so that a broken test ends.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly ScratchFolder _folder = new();
    private string _tmux;

    public void Dispose()
    {
        if (_tmux is not null)
        {
            Tmux("kill-server");
        }

        _folder.Dispose();
    }

    [SkippableFact]
    public void The_prompt_edits_completes_and_remembers()
    {
        Start("$PERILUNE; echo ended $?; $PERILUNE", "(Lua 5.4)\n>");
        Enter("function twice(x)", "> function twice(x)");
        Enter("return 2 * x end", "end\n>");
        Enter("t = {twice(21), 'a\\n', [2.5] = {}} t.self = t return t", "{ 42, \"a\\n\", [2.5] = {}, self = <cycle> }\n>");
        Type("string.rev");
        Tmux("send-keys", "Tab");
        WaitFor("reverse");
        Tmux("send-keys", "Tab");
        WaitFor("> string.reverse");
        Enter("'olleh'", "hello\n>");
        Enter("x = = 1", "near '='\n    x = = 1\n        ^\n>");
        Tmux("send-keys", "C-d");
        WaitFor("ended 0\nPerilune");
        WaitFor("(Lua 5.4)\n>", atEnd: true);
        Tmux("send-keys", "Up");
        WaitFor("(Lua 5.4)\n> x = = 1");
    }

    [SkippableFact]
    public void A_line_can_wait_read_and_be_stopped_while_fibers_go_on()
    {
        Start("$PERILUNE -l fiber", "(Lua 5.4)\n>");
        Enter("gate = fiber.channel(1) later = fiber.spawn(function() return gate:receive() end)", "end)\n>");
        Enter("print(6 * 7) while true do end", "\n42");
        Tmux("send-keys", "C-c");
        WaitFor("interrupted!");
        WaitFor("\n>", atEnd: true);
        Enter("print(6 * 8) gate:send(io.read()) return later:join()", "\n48");
        Enter("echoed", "48\nechoed\ntrue");
    }

    [SkippableFact]
    public void A_syntax_error_in_a_module_shows_its_line_only_on_a_terminal()
    {
        _folder.Write("broken.lua", "local a = 1\r\nlocal s = 'é' + + 2 -- \u001b[2J\r\n");
        Start("$PERILUNE -l broken -e x=1 2> log; grep -c '\\^' log; $PERILUNE -l broken -e x=1",
            "near '+'\n    local s = 'é' + + 2 -- ?[2J\n                    ^\n");
        Assert.StartsWith("0\n", Screen(), StringComparison.Ordinal);
    }

    private void Start(string script, string expected)
    {
        _tmux = Prerequisite.Program("tmux", "tmux");
        Tmux("new-session", "-d", "-x", "120", "-y", "60", "-c", _folder.Path, "sh", "-c",
            script.Replace("$PERILUNE", "\"$PERILUNE\"") + "; read line");
        WaitFor(expected);
    }

    private string Tmux(params string[] arguments) => RunningProgram.Run(
        _tmux, ["-u", "-f", "/dev/null", "-S", Path.Combine(_folder.Path, "socket"), .. arguments], "",
        "PERILUNE=" + RunningProgram.Perilune, "XDG_DATA_HOME=" + _folder.Path, "LC_ALL=C.UTF-8").Output;

    private string Screen() => Tmux("capture-pane", "-p").TrimEnd();

    /// <summary>The editor takes keys that arrive together as pasted text, so each step waits until the last one shows.</summary>
    private void Type(string text)
    {
        Tmux("send-keys", "-l", text);
        WaitFor(text, atEnd: true);
    }

    private void Enter(string text, string expected)
    {
        Type(text);
        string row = Tmux("display-message", "-p", "#{cursor_y}");
        Tmux("send-keys", "Enter");
        WaitUntil(() => Tmux("display-message", "-p", "#{cursor_y}") != row, "a new line");
        WaitFor(expected);
    }

    private void WaitFor(string text, bool atEnd = false) =>
        WaitUntil(
            () => atEnd ? Screen().EndsWith(text, StringComparison.Ordinal) : Screen().Contains(text, StringComparison.Ordinal),
            text);

    private void WaitUntil(Func<bool> condition, string description)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(20))
        {
            if (clock.Elapsed > Patience)
            {
                Assert.Fail($"The terminal never showed {description}, but:\n{Screen()}");
            }
        }
    }
}
