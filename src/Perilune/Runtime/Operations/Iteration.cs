using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>
/// The general meaning of generic loops, whose four control values are the iterator, its state, the last key and a value to close.
/// </summary>
/// <remarks>A loop over <c>next</c> has nothing to close, so it keeps a cursor in that place and never looks its last key up.</remarks>
internal static class Iteration
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsIntrinsic(Value function, Intrinsic intrinsic) =>
        function.Kind == Kinds.Extern && function.As<Extern>().Intrinsic == intrinsic;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool HasCursor(ReadOnlySpan<Value> control) => control[3].IsInteger && IsIntrinsic(control[0], Intrinsic.Next);

    /// <summary>Starts the loop whose control values begin at a slot.</summary>
    public static JitResult Prepare(JitContext context, LinkedFunction function, int slot)
    {
        Span<Value> control = context.Stack.AsSpan(slot, 4);
        if (!control[3].IsNil)
        {
            return Closing.Mark(context, function, control[3], slot + 3);
        }

        if (IsIntrinsic(control[0], Intrinsic.Next) && control[1].IsTable && control[2].IsNil)
        {
            control[3].SetInteger(0);
        }

        return JitResult.Ok;
    }

    /// <summary>
    /// Steps a loop over <c>next</c> or <c>ipairs</c> without a call, if it can, leaving two results in the window after the
    /// control values.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryStep(Span<Value> slots)
    {
        if (!slots[1].IsTable)
        {
            return false;
        }

        Table table = slots[1].Table;
        if (HasCursor(slots))
        {
            table.Next(ref slots[3].Bits, out slots[4], out slots[5]);
            return true;
        }

        if (!slots[2].IsInteger || !IsIntrinsic(slots[0], Intrinsic.IPairsStep))
        {
            return false;
        }

        long index = slots[2].Integer + 1;
        slots[5].Set(table.Get(index));
        if (slots[5].IsNil)
        {
            slots[4].SetNil();
            return table.Metatable is null;
        }

        slots[4].SetInteger(index);
        return true;
    }

    /// <summary>Steps any loop. The results are in the window after the control values.</summary>
    public static JitResult Step(JitContext context, int slot)
    {
        Span<Value> slots = context.Stack.AsSpan(slot, 7);
        if (TryStep(slots))
        {
            context.ResultCount = 2;
            return JitResult.Ok;
        }

        slots[4].Set(slots[0]);
        slots[5].Set(slots[1]);
        slots[6].Set(slots[2]);
        return context.Call(slot + 4, 2);
    }
}
