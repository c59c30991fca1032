using System.Net;
using System.Net.Sockets;

namespace Perilune.Libraries;

internal readonly record struct HostAndPort(string Host, int Port);

/// <summary>A handle, or why there is none.</summary>
internal readonly record struct OpenedSocket(Socket? Handle, SocketError Error = SocketError.Success);

/// <summary>Makes handles that are bound, connected or accepted. The tasks touch nothing of a state, and never fail.</summary>
internal static class SocketOpener
{
    /// <summary>The host name that binds to every interface.</summary>
    private const string Wildcard = "*";

    private const int LongestName = 254;

    public static Socket Create(AddressFamily family, SocketSetting[] settings)
    {
        var handle = new Socket(family, SocketType.Stream, ProtocolType.Tcp) { Blocking = false };
        SocketOptions.ApplyAll(handle, settings);
        return handle;
    }

    public static Task<OpenedSocket> Bind(HostAndPort local, IpFamily family, SocketSetting[] settings, CancellationToken cancellation) =>
        TryEachAddress(local.Host, isLocal: true, family, settings, (handle, address) =>
        {
            handle.Bind(new IPEndPoint(address, local.Port));
            return Task.CompletedTask;
        }, cancellation);

    public static Task<OpenedSocket> Connect(HostAndPort remote, HostAndPort? local, IpFamily family, SocketSetting[] settings,
        CancellationToken cancellation) =>
        TryEachAddress(remote.Host, isLocal: false, family, settings, async (handle, address) =>
        {
            if (local is (string host, int port))
            {
                IpFamily same = address.AddressFamily == AddressFamily.InterNetworkV6 ? IpFamily.Version6 : IpFamily.Version4;
                handle.Bind(new IPEndPoint((await Resolve(host, isLocal: true, same, cancellation).ConfigureAwait(false))[0], port));
            }

            await handle.ConnectAsync(new IPEndPoint(address, remote.Port), cancellation).ConfigureAwait(false);
        }, cancellation);

    public static async Task<OpenedSocket> Accept(Socket listener)
    {
        while (true)
        {
            Socket? handle = null;
            try
            {
                handle = TakeQueued(listener) ?? await listener.AcceptAsync().ConfigureAwait(false);
                handle.Blocking = false;
                return new OpenedSocket(handle);
            }
            catch (Exception error) when (SocketErrors.CodeOf(error) is { } code)
            {
                handle?.Dispose();

                // A client that gave up while it was queued is no failure of the server.
                if (code is not (SocketError.ConnectionAborted or SocketError.ConnectionReset) || listener.SafeHandle.IsClosed)
                {
                    return new OpenedSocket(null, code);
                }
            }
        }
    }

    /// <summary>On Windows an asynchronous accept need not end at once for a client that is waiting, so a poll would miss it.</summary>
    private static Socket? TakeQueued(Socket listener)
    {
        try
        {
            return OperatingSystem.IsWindows() && listener.Poll(0, SelectMode.SelectRead) ? listener.Accept() : null;
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.WouldBlock)
        {
            return null;
        }
    }

    /// <summary>Each address gets a handle of its own, because one that has failed to connect is of no further use.</summary>
    private static async Task<OpenedSocket> TryEachAddress(
        string host, bool isLocal, IpFamily family, SocketSetting[] settings, Func<Socket, IPAddress, Task> open,
            CancellationToken cancellation)
    {
        IPAddress[] addresses;
        try
        {
            addresses = await Resolve(host, isLocal, family, cancellation).ConfigureAwait(false);
        }
        catch (Exception error) when (SocketErrors.CodeOf(error) is { } code)
        {
            return new OpenedSocket(null, code);
        }

        SocketError failure = SocketError.HostNotFound;
        foreach (IPAddress address in addresses)
        {
            Socket? handle = null;
            try
            {
                cancellation.ThrowIfCancellationRequested();
                handle = Create(address.AddressFamily, settings);
                await open(handle, address).ConfigureAwait(false);
                return new OpenedSocket(handle);
            }
            catch (Exception error) when (SocketErrors.CodeOf(error) is { } code)
            {
                handle?.Dispose();
                failure = code;
            }
        }

        return new OpenedSocket(null, failure);
    }

    /// <summary>Gives at least one address, and at once for a numeric one.</summary>
    private static async Task<IPAddress[]> Resolve(string host, bool isLocal, IpFamily family, CancellationToken cancellation)
    {
        AddressFamily wanted = family switch
        {
            IpFamily.Version4 => AddressFamily.InterNetwork,
            IpFamily.Version6 => AddressFamily.InterNetworkV6,
            _ => AddressFamily.Unspecified,
        };

        // To the resolver, an empty name means this machine's own addresses, and a zero byte ends a name.
        IPAddress[] addresses =
            host.Length is 0 or > LongestName || host.Contains('\0', StringComparison.Ordinal) ? []
            : host == Wildcard ? isLocal ? [family == IpFamily.Version6 ? IPAddress.IPv6Any : IPAddress.Any] : []
            : IPAddress.TryParse(host, out IPAddress? numeric) ? family == IpFamily.Either
                || numeric.AddressFamily == wanted ? [numeric] : []
            : await Dns.GetHostAddressesAsync(host, wanted, cancellation).WaitAsync(cancellation).ConfigureAwait(false);
        return addresses.Length > 0 ? addresses : throw new SocketException((int)SocketError.HostNotFound);
    }
}
