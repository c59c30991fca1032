using System.Net.Sockets;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>An option with the value that a script gave it. For <c>linger</c> that is the seconds, or -1 for off.</summary>
internal readonly record struct SocketSetting(string Name, int Value);

/// <summary><c>setoption</c> and <c>getoption</c>.</summary>
internal static class SocketOptions
{
    private const string Linger = "linger";

    // .NET always lets a server bind to a port whose last connections are winding down, which is what scripts want of this.
    // Its own ReuseAddress goes further and lets two servers share a port, so that is "reuseport".
    private const string ReuseAddress = "reuseaddr";

    private static readonly LuaString OnKey = LuaString.Literal("on"u8);
    private static readonly LuaString TimeoutKey = LuaString.Literal("timeout"u8);

    public static SocketSetting ReusesAddress => new(ReuseAddress, 1);

    public static JitResult Set(ExternCall call)
    {
        if (!TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket) || !call.CheckString(2, out LuaString? given))
        {
            return JitResult.Panic;
        }

        string name = given.ToString();
        if (!CheckValue(call, name, out int value))
        {
            return JitResult.Panic;
        }

        var setting = new SocketSetting(name, value);
        return socket.IsClosed ? call.Return(Value.Nil, SocketErrors.Closed) : SocketErrors.Report(call, SocketErrors.Attempt(() =>
        {
            Apply(socket.Handle, setting);
            socket.Settings = [.. socket.Settings.Where(other => other.Name != name), setting];
        }));
    }

    public static JitResult Get(ExternCall call)
    {
        if (!TcpSocket.Check(call, SocketRole.Any, out TcpSocket? socket) || !call.CheckString(2, out LuaString? given))
        {
            return JitResult.Panic;
        }

        string name = given.ToString();
        return name switch
        {
            "error" or ReuseAddress or Linger when socket.IsClosed => call.Return(Value.Nil, SocketErrors.Closed),
            "error" => call.Return(TakeError(socket) is not SocketError.Success and var error ? SocketErrors.Describe(error) : null),
            ReuseAddress => call.Return(Find(socket.Settings, name) == 1),
            Linger => call.Return(DescribeLinger(call.State, Find(socket.Settings, name))),
            _ => SystemOption.Named(name) is { } option ? Read(call, socket, option) : Unsupported(call, name),
        };
    }

    /// <summary>Each setting was accepted once. One that means nothing for this handle's family or state is passed over.</summary>
    public static void ApplyAll(Socket handle, SocketSetting[] settings)
    {
        foreach (SocketSetting setting in settings)
        {
            SocketErrors.Attempt(() => Apply(handle, setting));
        }
    }

    public static bool ResetsOnClose(SocketSetting[] settings) => Find(settings, Linger) == 0;

    private static void Apply(Socket handle, SocketSetting setting)
    {
        if (setting.Name == Linger)
        {
            // With a time to linger, the system would block the thread in close. Without, it sends the rest in the background.
            handle.LingerState = new LingerOption(setting.Value == 0, 0);
        }
        else if (SystemOption.Named(setting.Name) is { } option)
        {
            handle.SetSocketOption(option.Level, option.Name, setting.Value);
        }
    }

    private static SocketError TakeError(TcpSocket socket)
    {
        if (socket.Connection is { } connection)
        {
            SocketErrors.Attempt(
                () => socket.Note((SocketError)(int)connection.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.Error)!));
        }

        return socket.TakeError(SocketError.Success);
    }

    private static JitResult Read(ExternCall call, TcpSocket socket, SystemOption option)
    {
        int value = 0;
        SocketError error = socket.IsClosed
            ? SocketError.NotConnected
            : SocketErrors.Attempt(() => value = (int)socket.Handle.GetSocketOption(option.Level, option.Name)!);
        return error != SocketError.Success ? SocketErrors.Report(call, error)
            : option.IsBoolean ? call.Return(value != 0)
            : call.Return(value);
    }

    private static int Find(SocketSetting[] settings, string name) =>
        settings.FirstOrDefault(setting => setting.Name == name, new(name, -1)).Value;

    private static Table DescribeLinger(GlobalState state, int seconds)
    {
        Table linger = state.NewTable();
        linger.Set(OnKey, seconds >= 0);
        linger.Set(TimeoutKey, Math.Max(seconds, 0));
        return linger;
    }

    private static bool CheckValue(ExternCall call, string name, out int value)
    {
        value = 0;
        SystemOption? option = SystemOption.Named(name);
        if (name == Linger)
        {
            return CheckLinger(call, out value);
        }

        if (option is { IsBoolean: false })
        {
            bool isValid = call.CheckTruncated(3, out long number);
            value = (int)Math.Clamp(number, int.MinValue, int.MaxValue);
            return isValid;
        }

        value = call[3].IsTruthy ? 1 : 0;
        JitResult result = option is null && name != ReuseAddress ? Unsupported(call, name)
            : call[3].IsBoolean ? JitResult.Ok
            : call.TypeError(3, "boolean");
        return result == JitResult.Ok;
    }

    private static bool CheckLinger(ExternCall call, out int seconds)
    {
        seconds = -1;
        if (!call.CheckTable(3, out Table? linger))
        {
            return false;
        }

        if (linger.Get(OnKey) is not { IsBoolean: true } on
            || Arithmetic.ToNumber(linger.Get(TimeoutKey)) is not { IsNumber: true, Number: >= 0 } timeout)
        {
            call.ArgumentError(3, "{on = boolean, timeout = seconds} expected");
            return false;
        }

        seconds = on.IsTruthy ? (int)Math.Min(Math.Ceiling(timeout.Number), int.MaxValue) : -1;
        return true;
    }

    private static JitResult Unsupported(ExternCall call, string name) => call.ArgumentError(2, $"unsupported option '{name}'");

    /// <summary>An option that goes to the system as it is.</summary>
    private sealed record SystemOption(SocketOptionLevel Level, SocketOptionName Name, bool IsBoolean)
    {
        public static SystemOption? Named(string name) => name switch
        {
            "keepalive" => new(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true),
            "reuseport" => new(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true),
            "tcp-nodelay" => new(SocketOptionLevel.Tcp, SocketOptionName.NoDelay, true),
            "ipv6-v6only" => new(SocketOptionLevel.IPv6, SocketOptionName.IPv6Only, true),
            "tcp-keepidle" => new(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, false),
            "tcp-keepintvl" => new(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, false),
            "tcp-keepcnt" => new(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, false),
            "recv-buffer-size" => new(SocketOptionLevel.Socket, SocketOptionName.ReceiveBuffer, false),
            "send-buffer-size" => new(SocketOptionLevel.Socket, SocketOptionName.SendBuffer, false),
            _ => null,
        };
    }
}
