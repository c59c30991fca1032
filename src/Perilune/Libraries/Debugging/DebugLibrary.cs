using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>debug</c> library.</summary>
/// <remarks>
/// A function that looks at frames, or changes what compiled code may have in hand, asks for whole frames. So it finds every
/// frame in the interpreter's layout, whichever tier ran it, and the frame goes on from what it leaves there.
/// </remarks>
internal static class DebugLibrary
{
    private const ExternTraits Whole = ExternTraits.WholeFrames;

    /// <summary>Where reference Lua's registry has the globals.</summary>
    private const int GlobalsIndex = 2;

    private static readonly FieldSet Functions = new FieldSet()
        .Add("gethook"u8, GetHook)
        .Add("getinfo"u8, FunctionInfo.Get, Whole)
        .Add("getlocal"u8, LocalAccess.Get, Whole)
        .Add("getmetatable"u8, GetMetatable)
        .Add("getregistry"u8, GetRegistry)
        .Add("getupvalue"u8, UpvalueAccess.Get)
        .Add("getuservalue"u8, GetUserValue)
        .Add("setcstacklimit"u8, SetNativeStackLimit)
        .Add("sethook"u8, SetHook, Whole)
        .Add("setlocal"u8, LocalAccess.Set, Whole)
        .Add("setmetatable"u8, SetMetatable)
        .Add("setupvalue"u8, UpvalueAccess.Set, Whole)
        .Add("setuservalue"u8, SetUserValue)
        .Add("traceback"u8, Trace, Whole)
        .Add("upvalueid"u8, UpvalueAccess.Identify)
        .Add("upvaluejoin"u8, UpvalueAccess.Join, Whole);

    public static Table Open(HostAccess host)
    {
        // Only this library can show the registry, in which reference Lua has these.
        host.Machine.Registry.Set(LuaString.Literal("_LOADED"u8), host.Machine.Loaded);
        host.Machine.Registry.Set(GlobalsIndex, host.Machine.Globals);

        Table debug = Functions.NewTable(host);
        DebugPrompt.Open(host, debug);
        return debug;
    }

    /// <summary>The fiber that an optional first argument names, and the number of the argument after it.</summary>
    public static (Fiber Fiber, int Next) Target(ExternCall call) => call[1].Is(out Fiber? fiber) ? (fiber, 2) : (call.Context.Fiber, 1);

    /// <summary>A value as a script may see it: the engine's own objects are nil.</summary>
    public static Value Visible(Value value) => value.Kind == Kinds.Internal ? Value.Nil : value;

    private static JitResult GetHook(ExternCall call)
    {
        Fiber fiber = Target(call).Fiber;
        if (fiber.Hook is not { Events: not HookEvents.None } hook)
        {
            return call.Return(Value.Nil);
        }

        string mask = Letter(HookEvents.Call, "c") + Letter(HookEvents.Return, "r") + Letter(HookEvents.Line, "l");
        return call.Return(call.Machine.Hooks.FunctionOf(fiber), LuaString.From(mask), hook.Period);

        string Letter(HookEvents wanted, string letter) => (hook.Events & wanted) != 0 ? letter : "";
    }

    private static JitResult SetHook(ExternCall call)
    {
        if (call.Step != 0)
        {
            return call.Return();
        }

        (Fiber fiber, int first) = Target(call);
        HookEvents events = HookEvents.None;
        long period = 0;
        if (!call[first].IsNil)
        {
            if (!call.CheckString(first + 1, out LuaString? mask))
            {
                return JitResult.Panic;
            }

            if (!call[first].IsFunction)
            {
                return call.TypeError(first, "function");
            }

            if (!call.OptionalInteger(first + 2, 0, out period))
            {
                return JitResult.Panic;
            }

            events = (mask.Span.Contains((byte)'c') ? HookEvents.Call : 0) | (mask.Span.Contains((byte)'r') ? HookEvents.Return : 0)
                | (mask.Span.Contains((byte)'l') ? HookEvents.Line : 0) | ((int)period > 0 ? HookEvents.Count : 0);
        }

        call.Machine.Hooks.Set(fiber, call[first], events, (int)period);

        // It returns in a turn of its own, so that the new hook hears of that.
        return call.Pause(step: 1);
    }

    private static JitResult GetMetatable(ExternCall call) =>
        call.CheckAny(1) ? call.Return(call.State.ExposeMetatableOf(call[1])) : JitResult.Panic;

    private static JitResult SetMetatable(ExternCall call)
    {
        if (call.Count < 2 || !(call[2].IsNil || call[2].IsTable))
        {
            return call.TypeError(2, "nil or table");
        }

        call.State.SetMetatable(call[1], call[2].IsNil ? null : call[2].Table);
        return call.Return(call[1]);
    }

    private static JitResult GetRegistry(ExternCall call) => call.Return(call.State.Registry);

    // Only C code can make a userdata that has user values, so these two find none, as with the files of reference Lua.
    private static JitResult GetUserValue(ExternCall call) => call.OptionalInteger(2, 1, out _) ? call.Return(Value.Nil) : JitResult.Panic;

    private static JitResult SetUserValue(ExternCall call) =>
        !call.OptionalInteger(3, 1, out _) ? JitResult.Panic
        : call[1].Reference is not Userdata or LightUserdata ? call.TypeError(1, "userdata")
        : call.CheckAny(2) ? call.Return(Value.Nil)
        : JitResult.Panic;

    /// <summary>Since Lua 5.4.2 this changes nothing, and reports a fixed limit.</summary>
    private static JitResult SetNativeStackLimit(ExternCall call) => call.CheckInteger(1, out _) ? call.Return(200) : JitResult.Panic;

    private static JitResult Trace(ExternCall call)
    {
        (Fiber fiber, int first) = Target(call);
        if ((call[first].Kind & (Kinds.Nil | Kinds.Text)) == 0)
        {
            return call.Return(call[first]);
        }

        if (!call.OptionalString(first, out LuaString? message)
            || !call.OptionalInteger(first + 1, fiber == call.Context.Fiber ? 1 : 0, out long level))
        {
            return JitResult.Panic;
        }

        var text = ByteBuilder.Rent(call.State);
        if (message is not null)
        {
            text.Append(message);
            text.Append((byte)'\n');
        }

        text.Append(Traceback.BytesOf(call.Machine, fiber, level));
        return text.Return(call);
    }
}
