using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The module <c>socket</c>: the TCP part of LuaSocket.</summary>
/// <remarks>
/// Many programs want only its clock, so nothing here names a type of System.Net.Sockets, which would load that assembly.
/// </remarks>
internal sealed class SocketLibrary(HostAccess host, Table metatable) : HostLibrary(host)
{
    private static readonly FieldSet Functions = new FieldSet()
        .Add("newtry"u8, SocketProtection.NewTry)
        .Add("protect"u8, SocketProtection.Protect)
        .Add("select"u8, SocketSelection.Select)
        .Add("skip"u8, SocketProtection.Skip)
        .Add("sleep"u8, FiberLibrary.Sleep)
        .Add("try"u8, SocketProtection.Try);

    private static readonly FieldSet Methods = new FieldSet()
        .Add("accept"u8, SocketOpening.Accept)
        .Add("bind"u8, SocketOpening.Bind)
        .Add("close"u8, SocketMethods.Close)
        .Add("connect"u8, SocketOpening.Connect)
        .Add("dirty"u8, SocketMethods.Dirty)
        .Add("getfamily"u8, SocketMethods.GetFamily)
        .Add("getoption"u8, SocketOptions.Get)
        .Add("getpeername"u8, SocketMethods.GetPeerName)
        .Add("getsockname"u8, SocketMethods.GetSocketName)
        .Add("gettimeout"u8, SocketMethods.GetTimeout)
        .Add("listen"u8, SocketOpening.Listen)
        .Add("receive"u8, SocketReceiving.Receive)
        .Add("send"u8, SocketSending.Send)
        .Add("setoption"u8, SocketOptions.Set)
        .Add("setpeername"u8, SocketOpening.Connect)
        .Add("setsockname"u8, SocketOpening.Bind)
        .Add("settimeout"u8, SocketMethods.SetTimeout)
        .Add("shutdown"u8, SocketMethods.Shutdown);

    private static readonly FieldSet Metamethods = new FieldSet()
        .Add("__close"u8, SocketMethods.Close)
        .Add("__gc"u8, SocketMethods.Close)
        .Add("__tostring"u8, SocketMethods.Describe);

    public static Table Open(HostAccess host)
    {
        Table metatable = Metamethods.CopyTo(host.Machine.NewTable(), host);
        metatable.Set(MetaNames.Name, LuaString.From("tcp"u8));
        metatable.Set(MetaNames.Index, Methods.NewTable(host));

        var library = new SocketLibrary(host, metatable);
        Table module = Functions.NewTable(host);
        module.Set(LuaString.Literal("_VERSION"u8), LuaString.From("LuaSocket 3.1.0"u8));

        // Scripts size their reads and their lists by these. None is a limit here.
        module.Set(LuaString.Literal("BLOCKSIZE"u8), 2048);
        module.Set(LuaString.Literal("_SETSIZE"u8), 1024);
        module.Set(LuaString.Literal("_SOCKETINVALID"u8), -1);
        library.Define(module, "bind"u8, call => SocketOpening.NewServer(call, library));
        library.Define(module, "connect"u8, call => SocketOpening.NewClient(call, library, IpFamily.Either));
        library.Define(module, "connect4"u8, call => SocketOpening.NewClient(call, library, IpFamily.Version4));
        library.Define(module, "connect6"u8, call => SocketOpening.NewClient(call, library, IpFamily.Version6));
        library.Define(module, "gettime"u8, library.GetTime);
        library.Define(module, "tcp"u8, call => call.Return(library.NewSocket(IpFamily.Either)));
        library.Define(module, "tcp4"u8, call => call.Return(library.NewSocket(IpFamily.Version4)));
        library.Define(module, "tcp6"u8, call => call.Return(library.NewSocket(IpFamily.Version6)));
        return module;
    }

    public TcpSocket NewSocket(IpFamily family)
    {
        var socket = new TcpSocket(this, family);
        Host.Machine.SetMetatable(socket, metatable);
        Remember(socket);
        return socket;
    }

    public void Remember(TcpSocket socket) => Host.Resources.Add(socket);

    public void Forget(TcpSocket socket) => Host.Resources.Remove(socket);

    public override void Trace(ITracer tracer) => tracer.Reach(metatable);

    private JitResult GetTime(ExternCall call) => call.Return((Host.Environment.Time.GetUtcNow() - DateTimeOffset.UnixEpoch).TotalSeconds);
}

internal enum IpFamily
{
    Either,
    Version4,
    Version6,
}
