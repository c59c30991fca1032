using System.Net;
using System.Net.Sockets;
using System.Reflection;
using System.Runtime.Loader;
using Perilune.Execution;
using Perilune.Hosting;
using Perilune.Libraries;
using Perilune.Tests.Support;
using Perilune.Values;

namespace Perilune.Tests.Sockets;

/// <summary>What the socket module means for its host. The scripts in tests/lua/socket cover its API.</summary>
public class SocketHostTests
{
    [Fact]
    public void Disposing_a_state_closes_its_sockets()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();

        // The error ends the run with one socket idle and a fiber waiting on the other.
        ScriptResult result = Script.Run($"""
            local fiber, socket = require "fiber", require "socket"
            idle = assert(socket.connect("127.0.0.1", {((IPEndPoint)listener.LocalEndpoint).Port}))
            busy = assert(socket.connect("127.0.0.1", (select(2, idle:getpeername()))))
            idle:send("one")
            busy:send("two")
            fiber.spawn(busy.receive, busy)
            fiber.yield()
            error("stopped")
            """);

        Assert.Contains("stopped", result.Error, StringComparison.Ordinal);
        foreach (string sent in new[] { "one", "two" })
        {
            using var reader = new StreamReader(new NetworkStream(listener.AcceptSocket(), ownsSocket: true));
            Assert.Equal(sent, reader.ReadToEnd());
        }
    }

    [Fact]
    public void A_state_without_the_capability_has_no_socket_module()
    {
        ScriptResult result = Script.Run("require 'socket'", new JitOptions(JitSetting.Off), Capabilities.None);
        Assert.Contains("module 'socket' not found", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_peer_cannot_grow_a_line_past_the_longest_string()
    {
        using var state = new ProgramRunner(new JitOptions(JitSetting.Off), new HostEnvironment());
        state.Machine.MaxStringLength = 10_000;
        const string Source = """
            local socket = require "socket"
            local server = assert(socket.bind("127.0.0.1", 0))
            local _, port = server:getsockname()
            local near, far = assert(socket.connect("127.0.0.1", port)), server:accept()
            for _ = 1, 11 do near:send(("x"):rep(1000)) end
            near:send("\n")
            assert(select(2, pcall(far.receive, far)):find("too large"))
            assert(#far:receive(6000) == 6000 and #far:receive() == 5000)
            """;
        Assert.Null(state.ErrorOf(Source));
    }

    [Theory]
    [InlineData("local socket = require 'socket' socket.sleep(0) socket.gettime()", false)]
    [InlineData("require('socket').bind('127.0.0.1', 0)", true)]
    public void The_sockets_assembly_loads_only_for_a_socket(string source, bool loads)
    {
        var context = new RecordingContext();
        Type copy = context.LoadFromAssemblyPath(typeof(SocketHostTests).Assembly.Location).GetType(typeof(SocketHostTests).FullName);
        Assert.Null(copy.GetMethod(nameof(ErrorOf), BindingFlags.NonPublic | BindingFlags.Static).Invoke(null, [source]));
        Assert.Equal(loads, context.Requested.Contains("System.Net.Sockets"));
    }

    private static string ErrorOf(string source) => Script.Run(source).Error;

    /// <summary>Holds a second copy of the engine, and notes the assemblies that it asks for.</summary>
    private sealed class RecordingContext : AssemblyLoadContext
    {
        public System.Collections.Concurrent.ConcurrentBag<string> Requested { get; } = [];

        protected override Assembly Load(AssemblyName assemblyName)
        {
            Requested.Add(assemblyName.Name);
            Assembly engine = typeof(Value).Assembly;
            return assemblyName.Name == engine.GetName().Name ? LoadFromAssemblyPath(engine.Location) : null;
        }
    }
}
