using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The general operations, for an extern. One that says false has left: return <see cref="ExternCall.Leave"/>.</summary>
internal static class ExternOperations
{
    /// <summary>Puts <c>table[key]</c>, with metamethods, in <paramref name="slot"/>. It uses the three slots above too.</summary>
    public static bool GetIndex(this ExternCall call, Value table, Value key, int slot, int step) =>
        call.BeginCallback() && call.Finish(Indexing.Get(call.Context, table, key, call.Window + slot), slot, step);

    public static bool SetIndex(this ExternCall call, Value table, Value key, Value value, int slot, int step)
    {
        if (!call.BeginCallback())
        {
            return false;
        }

        Indexing.Set(call.Context, table, key, value, call.Window + slot);
        return call.EndCallback(slot, 0, step);
    }

    /// <summary>Puts <c>#value</c> in <paramref name="slot"/>.</summary>
    public static bool Length(this ExternCall call, Value value, int slot, int step) =>
        call.BeginCallback() && call.Finish(Indexing.Length(call.Context, value, call.Window + slot), slot, step);

    /// <summary>Puts a value in <paramref name="slot"/> whose truth is that of <c>left &lt; right</c>.</summary>
    public static bool Less(this ExternCall call, Value left, Value right, int slot, int step) =>
        call.BeginCallback() && call.Finish(Comparison.Less(call.Context, left, right, call.Window + slot), slot, step);

    /// <summary>Puts a value in <paramref name="slot"/> whose truth is that of <c>left == right</c>.</summary>
    public static bool Equal(this ExternCall call, Value left, Value right, int slot, int step) =>
        call.BeginCallback() && call.Finish(Comparison.Equal(call.Context, left, right, call.Window + slot), slot, step);

    private static bool Finish(this ExternCall call, Value result, int slot, int step)
    {
        if (!call.EndCallback(slot, 1, step))
        {
            return false;
        }

        call.Slot(slot) = result;
        return true;
    }
}
