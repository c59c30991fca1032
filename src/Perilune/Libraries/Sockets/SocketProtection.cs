using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>LuaSocket's way to turn <c>nil, message</c> into an error and back: <c>try</c>, <c>newtry</c> and <c>protect</c>.</summary>
internal static class SocketProtection
{
    /// <summary>The key in the registry of the metatable that marks the errors of <c>try</c>.</summary>
    private static readonly LuaString MarkKey = LuaString.Literal("socket.try"u8);

    public static JitResult Try(ExternCall call) => Try(call, Value.Nil);

    public static JitResult NewTry(ExternCall call)
    {
        Value finalizer = call[1];
        return finalizer.IsNil || finalizer.IsFunction
            ? call.Return(new Extern(inner => Try(inner, finalizer), new Kept(finalizer)))
            : call.TypeError(1, "function");
    }

    public static JitResult Protect(ExternCall call)
    {
        Value function = call[1];
        return call.Return(new Extern(inner => CallProtected(inner, function), new Kept(function), ExternTraits.Catches));
    }

    /// <summary><c>socket.skip(count, ...)</c></summary>
    public static JitResult Skip(ExternCall call)
    {
        if (!call.CheckInteger(1, out long count))
        {
            return JitResult.Panic;
        }

        int skipped = (int)Math.Clamp(count, 0, call.Count - 1);
        return call.ReturnSlots(2 + skipped, call.Count - 1 - skipped);
    }

    private static JitResult Try(ExternCall call, Value finalizer)
    {
        if (call.Step == 0)
        {
            if (call[1].IsTruthy)
            {
                return call.ReturnSlots(1, call.Count);
            }

            (call.Slot(0), call.Slot(1)) = (call[2], finalizer);
            if (!finalizer.IsNil && !call.CallBackYieldable(1, 0, 0, step: 1))
            {
                return call.Leave;
            }
        }

        Table error = call.State.NewTable();
        error.Set(1, call.Slot(0));
        call.State.SetMetatable(error, Mark(call.State));
        return call.Context.Raise(error);
    }

    private static JitResult CallProtected(ExternCall call, Value function)
    {
        if (call.Step == 0)
        {
            call.Slots(1, call.Count).CopyTo(call.Slots(2, call.Count));
            call.Slot(1) = function;
            if (!call.CallBackYieldable(1, call.Count, 0, step: 1))
            {
                return call.Leave;
            }
        }

        if (call.Step >= 0)
        {
            return call.ReturnSlots(1, call.Context.ResultCount);
        }

        if (!Unwinding.CloseFrom(call, call.Window))
        {
            return call.Leave;
        }

        Value error = call.Slot(0);
        return error.IsTable && error.Table.Metatable == Mark(call.State)
            ? call.Return(Value.Nil, error.Table.Get(1))
            : call.Context.Raise(error);
    }

    private static Table Mark(GlobalState state)
    {
        if (!state.Registry.Get(MarkKey).IsTable)
        {
            Table mark = state.NewTable();
            mark.Set(MetaNames.ToText, new Extern(DescribeError));
            state.Registry.Set(MarkKey, mark);
        }

        return state.Registry.Get(MarkKey).Table;
    }

    private static JitResult DescribeError(ExternCall call) =>
        call.CheckTable(1, out Table? error) ? call.Return(ValueText.Plain(call.State, error.Get(1))) : JitResult.Panic;

    private sealed class Kept(Value value) : ExternState
    {
        public override void Trace(ITracer tracer) => tracer.Reach(value);
    }
}
