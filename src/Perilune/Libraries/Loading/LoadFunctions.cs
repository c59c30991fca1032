using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>load</c>, <c>loadfile</c> and <c>dofile</c>.</summary>
internal sealed class LoadFunctions(HostAccess host) : HostLibrary(host)
{
    private const int TextSlot = 5;
    private const int ReaderSlot = 6;
    private const int PieceArrived = 1;

    private static readonly Extern Gatherer = new(Gather, ExternTraits.Catches | ExternTraits.Hidden);

    public static void Open(HostAccess host)
    {
        var functions = new LoadFunctions(host);
        Table globals = host.Machine.Globals;
        functions.Define(globals, "dofile"u8, functions.DoFile, Capabilities.Files);
        functions.Define(globals, "load"u8, functions.Load);
        functions.Define(globals, "loadfile"u8, functions.LoadFile, Capabilities.Files);
    }

    private static JitResult Conclude(ExternCall call, Value loaded) => loaded.IsFunction ? call.Return(loaded) : call.Return(Value.Nil, loaded);

    /// <summary>Calls a reader until it ends. Returns true and the whole text, or false and the error.</summary>
    private static JitResult Gather(ExternCall call)
    {
        if (call.Step < 0)
        {
            return Execution.Unwinding.CloseFrom(call, call.Window, isYieldable: false) ? call.Return(false, call.Slot(0)) : call.Leave;
        }

        if (call.Step == 0)
        {
            call.Slot(TextSlot) = LuaString.Empty;
        }

        for (bool hasPiece = call.Step == PieceArrived; ; hasPiece = true)
        {
            if (hasPiece)
            {
                Value piece = call.Slot(ReaderSlot);
                LuaString? text = piece.IsString ? piece.String : piece.IsNumber ? NumberText.Format(piece) : null;
                if (piece.IsNil || text?.Length == 0)
                {
                    return call.Return(true, call.Slot(TextSlot));
                }

                if (text is null || text.Length > LuaString.MaxLength - call.Slot(TextSlot).String.Length)
                {
                    return call.Return(false, LuaString.From(text is null ? "reader function must return a string"u8 : "not enough memory"u8));
                }

                call.Slot(TextSlot) = LuaString.Concat(call.Slot(TextSlot).String, text.Span);
            }

            call.Slot(ReaderSlot) = call[1];
            if (!call.CallBack(ReaderSlot, 0, 1, PieceArrived))
            {
                return call.Leave;
            }
        }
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
            return call.CheckString(1, out LuaString? chunk) ? Conclude(call, ChunkLoader.Load(Host, chunk.Span, name ?? chunk, mode, environment)) : JitResult.Panic;
        }

        if (!call[1].IsFunction)
        {
            return call.TypeError(1, "function");
        }

        int window = call.Count + 1;
        if (call.Step == 0)
        {
            (call.Slot(window), call.Slot(window + 1)) = (Gatherer, call[1]);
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
        call.OptionalString(1, out LuaString? path) && call.OptionalString(2, out LuaString? mode)
            ? Conclude(call, ChunkLoader.LoadFile(Host, path, mode, call.Count >= 3 ? call[3] : call.State.Globals))
            : JitResult.Panic;

    private JitResult DoFile(ExternCall call)
    {
        if (call.Step == 0)
        {
            if (!call.OptionalString(1, out LuaString? path))
            {
                return JitResult.Panic;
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
