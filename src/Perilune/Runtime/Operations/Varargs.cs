using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The general meaning of <c>...</c>.</summary>
internal static class Varargs
{
    /// <summary>
    /// Copies the extra arguments, which fill the slots from <paramref name="first"/> up to <paramref name="end"/>, to
    /// <paramref name="target"/>. With -1 as <paramref name="wanted"/> it copies all, and sets <see cref="JitContext.Top"/>.
    /// </summary>
    public static JitResult Copy(JitContext context, int first, int end, int target, int wanted)
    {
        int count = wanted < 0 ? end - first : wanted;
        if (!context.Reserve(target + count + TieredFunction.ScratchSlots))
        {
            return JitResult.Panic;
        }

        Value[] stack = context.Stack;
        int present = Math.Min(count, end - first);
        Slots.Copy(stack, first, stack, target, present);
        for (int i = present; i < count; i++)
        {
            stack[target + i].SetNil();
        }

        context.Top = target + count;
        return JitResult.Ok;
    }
}
