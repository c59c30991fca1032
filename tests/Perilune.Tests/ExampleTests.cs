using Perilune.Tests.Support;

namespace Perilune.Tests;

/// <summary>Runs the examples that are programs. The scripts in tests/lua/examples cover their modules.</summary>
public class ExampleTests
{
    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void Hello_counts_primes(string mode)
    {
        string[] lines = Script.RunFile(Repository.PathOf("examples", "hello.lua"), Script.Options(mode)).Succeeded().Output.Split('\n');
        Assert.Equal(["17984 primes up to 200000", "33860 primes up to 400000", "9592 primes up to 100000"],
            lines[..3].Order(StringComparer.Ordinal));
        Assert.StartsWith(mode switch
        {
            "off" => "is_prime is interpreted",
            "baseline" or "optimizing" => "is_prime runs as machine code",
            _ => "is_prime "
        }, lines[3], StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Script.Modes), MemberType = typeof(Script))]
    public void The_http_server_answers_on_loopback(string mode)
    {
        ScriptResult result = Script.Run($$"""
            local fiber, socket = require "fiber", require "socket"
            local lines, show = fiber.channel(1), print
            arg = {[0] = [[{{Repository.PathOf("examples", "http-server.lua")}}]], "0"}
            function print(line) lines:send(line) end
            local server = fiber.spawn(dofile, arg[0])
            local client = assert(socket.connect(lines:receive():match("http://(127%.0%.0%.1):(%d+)/")))
            client:send("GET / HTTP/1.0\r\n\r\n")
            show((client:receive("*a"):match("\r\n\r\n(.*)\n")))
            server:cancel()
            """, Script.Options(mode)).Succeeded();
        Assert.Equal("Hello from Perilune\n", result.Output);
    }
}
