using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Gathers a chunk from the reader function that <c>load</c> was given.</summary>
internal static class ChunkReader
{
    /// <summary>Takes a reader. Returns true and the whole text, or false and the error.</summary>
    public static readonly Extern Function =
        new(Protect, ExternTraits.Catches | ExternTraits.HasHandler | ExternTraits.WholeFrames | ExternTraits.Hidden);

    private const int TextSlot = 2;
    private const int PieceSlot = 3;

    private static readonly Extern Gatherer = new(Gather, ExternTraits.Hidden);
    private static readonly Extern Identity = new(static call => call.Return(call[1]), ExternTraits.Hidden);

    private static JitResult Protect(ExternCall call)
    {
        if (call.Step < 0)
        {
            return Unwinding.CloseFrom(call, call.Window, isYieldable: false) ? call.Return(false, call.Slot(0)) : call.Leave;
        }

        if (call.Step == 0)
        {
            (call.Slot(1), call.Slot(2), call.Slot(3)) = (EnclosingHandler(call.Context.Fiber), Gatherer, call[1]);
            if (!call.CallBackYieldable(2, 1, 1, step: 1))
            {
                return call.Leave;
            }
        }

        return call.Return(true, call.Slot(2));
    }

    /// <summary>In reference Lua, the message handler that is in force sees a reader's error, although <c>load</c> catches it.</summary>
    private static Value EnclosingHandler(Fiber fiber)
    {
        for (int index = fiber.Depth - 2; index >= 0; index--)
        {
            if (fiber.Frames[index].Function is Extern function && (function.Traits & ExternTraits.Catches) != 0)
            {
                return (function.Traits & ExternTraits.HasHandler) != 0 ? fiber.Stack[fiber.Frames[index].Window + 1] : Identity;
            }
        }

        return Identity;
    }

    private static JitResult Gather(ExternCall call)
    {
        if (call.Step == 0)
        {
            call.Slot(TextSlot) = ByteBuilder.Rent(call.State);
        }

        ByteBuilder text = call.Slot(TextSlot).As<ByteBuilder>();
        for (bool hasPiece = call.Step != 0; ; hasPiece = true)
        {
            if (hasPiece)
            {
                Value piece = call.Slot(PieceSlot);
                if (piece.IsNil || (piece.IsString && piece.String.Length == 0) || text.HasFailed)
                {
                    return text.Return(call);
                }

                if (!text.TryAppend(piece))
                {
                    return call.Error("reader function must return a string");
                }
            }

            call.Slot(PieceSlot) = call[1];
            if (!call.CallBack(PieceSlot, 0, 1, step: 1))
            {
                return call.Leave;
            }
        }
    }
}
