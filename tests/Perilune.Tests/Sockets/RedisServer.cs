using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Perilune.Tests.Sockets;

/// <summary>A redis-server of the test's own, on loopback, that saves nothing.</summary>
internal sealed class RedisServer : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("perilune-redis-");
    private Process _process;

    public RedisServer(string program)
    {
        // Another process may take the port between our choosing it and the server's binding it.
        var log = new StringBuilder();
        for (int attempt = 0; attempt < 5; attempt++)
        {
            Port = FindFreePort();
            string[] arguments =
                ["--bind", "127.0.0.1", "--port", Port.ToString(CultureInfo.InvariantCulture), "--save", "", "--appendonly", "no"];
            _process = Process.Start(
                new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, WorkingDirectory = _folder.FullName });
            while (_process.StandardOutput.ReadLine() is { } line)
            {
                if (line.Contains("Ready to accept connections", StringComparison.Ordinal))
                {
                    return;
                }

                log.AppendLine(line);
            }

            Stop();
        }

        _folder.Delete(recursive: true);
        Assert.Fail($"redis-server did not start:\n{log}");
    }

    public int Port { get; private set; }

    public void Dispose()
    {
        Stop();
        _folder.Delete(recursive: true);
    }

    private static int FindFreePort()
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)socket.LocalEndPoint).Port;
    }

    private void Stop()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
