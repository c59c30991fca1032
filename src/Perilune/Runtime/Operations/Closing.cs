using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>To-be-closed variables.</summary>
internal static class Closing
{
    /// <summary>Marks the variable in a slot of a frame of <paramref name="function"/>.</summary>
    public static JitResult Mark(JitContext context, LinkedFunction function, Value value, int slot)
    {
        value = value.Is(out UpValue? cell) ? cell.Value : value;
        if (!value.IsTruthy)
        {
            return JitResult.Ok;
        }

        function.Facts.ClosesNothing.Break();
        if (context.State.Metamethod(value, MetaNames.Close).IsNil)
        {
            return context.Panic(new Fault(FaultKind.Variable, default, "variable '{0}' got a non-closable value", slot));
        }

        (context.Fiber.Closables ??= []).Add((slot, value));
        return context.LeaveIfInvalidated();
    }

    /// <summary>Closes the variables from a slot up. A caller that has to leave calls this again when it is resumed.</summary>
    public static JitResult CloseFrom(JitContext context, int slot, int window)
    {
        while (context.Fiber.HasClosableFrom(slot))
        {
            if (!context.Reserve(window + TieredFunction.ScratchSlots))
            {
                return JitResult.Panic;
            }

            PrepareNext(context, window, default);
            if (context.Call(window, 2) != JitResult.Ok)
            {
                return context.Result;
            }
        }

        return JitResult.Ok;
    }

    /// <summary>Takes the newest variable off the list, and puts the call of its handler, with two arguments, in a window.</summary>
    public static void PrepareNext(JitContext context, int window, Value error)
    {
        List<(int Slot, Value Value)> closables = context.Fiber.Closables!;
        Value value = closables[^1].Value;
        closables.RemoveAt(closables.Count - 1);
        Value[] stack = context.Stack;
        (stack[window], stack[window + 1], stack[window + 2]) = (context.State.Metamethod(value, MetaNames.Close), value, error);
    }
}
