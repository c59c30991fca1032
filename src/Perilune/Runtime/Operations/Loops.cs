using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The general meaning of numeric loops.</summary>
/// <remarks>An integer loop replaces its limit with the last value that it will take, so it ends on equality and never overflows.</remarks>
internal static class Loops
{
    /// <summary>Checks and converts the start, limit and step in three slots. True if the loop runs; false too on a panic.</summary>
    public static bool Prepare(JitContext context, int slot)
    {
        Span<Value> control = context.Stack.AsSpan(slot, 3);
        bool isInteger = control[0].IsInteger && control[2].IsInteger;
        Value start = Arithmetic.ToNumber(control[0]), limit = Arithmetic.ToNumber(control[1]), step = Arithmetic.ToNumber(control[2]);
        int invalid = isInteger && step.Integer == 0 ? -1 : limit.IsNil ? 1 : step.IsNil ? 2 : start.IsNil ? 0 : -1;
        if (invalid >= 0 || step.Number == 0)
        {
            string role = invalid == 0 ? "initial value" : invalid == 1 ? "limit" : "step";
            context.Fail(invalid < 0
                ? "'for' step is zero" : $"bad 'for' {role} (number expected, got {context.State.TypeNameOf(control[invalid])})");
            return false;
        }

        if (!isInteger)
        {
            (control[0], control[1], control[2]) = (start.Number, limit.Number, step.Number);
            return !(step.Number > 0 ? limit.Number < start.Number : start.Number < limit.Number);
        }

        if (!TryClip(limit, step.Integer, out long clipped) || !Runs(start.Integer, clipped, step.Integer))
        {
            return false;
        }

        control[1] = Last(start.Integer, clipped, step.Integer);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Runs(long start, long limit, long step) => step > 0 ? start <= limit : start >= limit;

    /// <summary>Whether a float loop goes on with a new index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Continues(double index, double limit, double step) => step > 0 ? index <= limit : limit <= index;

    /// <summary>The last value of a loop that runs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Last(long start, long limit, long step) =>
        step is 1 or -1 ? limit
        : step > 0 ? limit - (long)((ulong)(limit - start) % (ulong)step)
        : limit + (long)((ulong)(start - limit) % (ulong)-step);

    /// <summary>Rounds a limit towards the start. False if no integer can be within it.</summary>
    private static bool TryClip(Value limit, long step, out long clipped)
    {
        clipped = limit.Integer;
        if (limit.IsInteger || Numbers.TryToInteger(step < 0 ? Math.Ceiling(limit.Float) : Math.Floor(limit.Float), out clipped))
        {
            return true;
        }

        clipped = limit.Float > 0 ? long.MaxValue : long.MinValue;
        return limit.Float > 0 == step > 0;
    }
}
