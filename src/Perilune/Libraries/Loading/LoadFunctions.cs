using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>load</c>, <c>loadfile</c> and <c>dofile</c>.</summary>
internal sealed class LoadFunctions(HostAccess host) : HostLibrary(host)
{
    public Extern? NewLoad() => NewFunction(Load);

    public Extern? NewLoadFile() => NewFunction(LoadFile, Capabilities.Files);

    public Extern? NewDoFile() => NewFunction(DoFile, Capabilities.Files);

    private static JitResult Conclude(ExternCall call, Value loaded) =>
        loaded.IsFunction ? call.Return(loaded) : call.State.IsOverLimit ? call.StopAtLimit() : call.Return(Value.Nil, loaded);

    /// <summary>
    /// Parks the fiber until all of standard input has arrived, if that is what is to be loaded. False if the extern must leave.
    /// </summary>
    private bool AwaitInput(ExternCall call, LuaString? path)
    {
        call.Collect(out TaskOperation? _);
        return path is not null || Host.Files.Input.Input!.FillToEnd(call.State) is not { } arrival
            || !call.Parks(arrival, step: 0, slots: 0);
    }

    private JitResult Load(ExternCall call)
    {
        if (!call.OptionalString(3, out LuaString? mode) || !call.OptionalString(2, out LuaString? name))
        {
            return JitResult.Panic;
        }

        Value environment = call.Count >= 4 ? call[4] : call.State.Globals;
        if (call[1].IsString || call[1].IsNumber)
        {
            return call.CheckString(1, out LuaString? chunk)
                ? Conclude(call, ChunkLoader.Load(Host, chunk.Span, name ?? chunk, mode, environment))
                : JitResult.Panic;
        }

        if (!call[1].IsFunction)
        {
            return call.TypeError(1, "function");
        }

        int window = call.Count + 1;
        if (call.Step == 0)
        {
            (call.Slot(window), call.Slot(window + 1)) = (ChunkReader.Function, call[1]);
            if (!call.CallBackYieldable(window, 1, 2, step: 1))
            {
                return call.Leave;
            }
        }

        Value outcome = call.Slot(window + 1);
        return call.Slot(window).IsTruthy
            ? Conclude(call, ChunkLoader.Load(Host, outcome.String.Span, name ?? LuaString.From("=(load)"u8), mode, environment))
            : call.Return(Value.Nil, outcome);
    }

    private JitResult LoadFile(ExternCall call) =>
        call.OptionalString(1, out LuaString? path) && call.OptionalString(2, out LuaString? mode) && AwaitInput(call, path)
            ? Conclude(call, ChunkLoader.LoadFile(Host, path, mode, call.Count >= 3 ? call[3] : call.State.Globals))
            : call.Leave;

    private JitResult DoFile(ExternCall call)
    {
        if (call.Step == 0)
        {
            if (!call.OptionalString(1, out LuaString? path) || !AwaitInput(call, path))
            {
                return call.Leave;
            }

            call.Slot(2) = ChunkLoader.LoadFile(Host, path, null, call.State.Globals);
            if (!call.Slot(2).IsFunction)
            {
                return call.Context.Raise(call.Slot(2));
            }

            if (!call.CallBackYieldable(2, 0, 0, step: 1))
            {
                return call.Leave;
            }
        }

        return call.ReturnSlots(2, call.Context.ResultCount);
    }
}
