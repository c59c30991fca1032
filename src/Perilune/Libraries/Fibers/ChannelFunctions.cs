using System.Globalization;
using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The methods of a channel, and <c>fiber.select</c>.</summary>
internal static class ChannelFunctions
{
    public static readonly FieldSet Methods = new FieldSet().Add("close"u8, Close).Add("receive"u8, Receive).Add("send"u8, Send);

    public static readonly FieldSet Metamethods = new FieldSet().Add("__close"u8, Close).Add("__len"u8, Length);

    private const string SendOnClosed = "send on a closed channel";

    private static readonly LuaString ReceiveKey = LuaString.Literal("receive"u8);
    private static readonly LuaString SendKey = LuaString.Literal("send"u8);
    private static readonly LuaString ValueKey = LuaString.Literal("value"u8);
    private static readonly LuaString TimeoutText = LuaString.Literal("timeout"u8);

    public static JitResult Select(ExternCall call)
    {
        if (call.Collect(out Selection? selection))
        {
            return selection.Chosen is not { } chosen ? call.Return(Value.Nil, TimeoutText)
                : ReturnCase(call, selection.Cases.IndexOf(chosen) + 1, chosen.IsSend, chosen.Value, chosen.Succeeded);
        }

        double timeout = double.PositiveInfinity;
        if (!call.CheckTable(1, out Table? cases) || !(call[2].IsNil || FiberLibrary.CheckSeconds(call, 2, out timeout)))
        {
            return JitResult.Panic;
        }

        // All cases are checked first, so that a mistake shows whichever is ready.
        long count = cases.Length();
        for (long i = 1; i <= count; i++)
        {
            if (ReadCase(cases.Get(i), out _, out _) is null)
            {
                const string Forms = "a channel, {receive = channel} or {send = channel, value = v}";
                return call.ArgumentError(1, string.Create(CultureInfo.InvariantCulture, $"case {i} is not {Forms}"));
            }
        }

        for (long i = 1; i <= count; i++)
        {
            Channel channel = ReadCase(cases.Get(i), out bool isSend, out Value value)!;
            bool succeeded = isSend ? !channel.IsClosed && channel.TrySend(value) : channel.TryReceive(out value);
            if (succeeded || channel.IsClosed)
            {
                return ReturnCase(call, i, isSend, value, succeeded);
            }
        }

        if (timeout <= 0)
        {
            return call.Return(Value.Nil, TimeoutText);
        }

        selection = new Selection { Timeout = timeout };
        for (long i = 1; i <= count; i++)
        {
            selection.Cases.Add(new ChannelWait(ReadCase(cases.Get(i), out bool isSend, out Value value)!, isSend, value, selection));
        }

        return call.Wait(selection);
    }

    private static Channel? ReadCase(Value item, out bool isSend, out Value value)
    {
        Value target = item.IsTable ? item.Table.Get(SendKey) : default;
        isSend = !target.IsNil;
        value = isSend ? item.Table.Get(ValueKey) : default;
        Value source = item.IsTable ? item.Table.Get(ReceiveKey) : item;
        return (!isSend ? source : source.IsNil ? target : default).Reference as Channel;
    }

    private static JitResult ReturnCase(ExternCall call, long index, bool isSend, Value received, bool succeeded) =>
        !isSend ? call.Return(index, received, succeeded) : succeeded ? call.Return(index) : call.Error(SendOnClosed);

    private static JitResult Send(ExternCall call) =>
        call.Collect(out ChannelWait? wait) ? wait.Succeeded ? call.Return() : call.Error(SendOnClosed)
        : !call.Check(1, "channel", out Channel? channel) || !call.CheckAny(2) ? JitResult.Panic
        : channel.IsClosed ? call.Error(SendOnClosed)
        : channel.TrySend(call[2]) ? call.Return()
        : call.Wait(new ChannelWait(channel, isSend: true, call[2]));

    private static JitResult Receive(ExternCall call) =>
        call.Collect(out ChannelWait? wait) ? call.Return(wait.Value, wait.Succeeded)
        : !call.Check(1, "channel", out Channel? channel) ? JitResult.Panic
        : channel.TryReceive(out Value value) ? call.Return(value, true)
        : channel.IsClosed ? call.Return(Value.Nil, false)
        : call.Wait(new ChannelWait(channel, isSend: false, default));

    private static JitResult Close(ExternCall call)
    {
        if (!call.Check(1, "channel", out Channel? channel))
        {
            return JitResult.Panic;
        }

        channel.Close();
        return call.Return();
    }

    private static JitResult Length(ExternCall call) =>
        call.Check(1, "channel", out Channel? channel) ? call.Return(channel.Count) : JitResult.Panic;
}
