using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The general meaning of the comparisons. <see cref="Metamethods"/> explains the window.</summary>
internal static class Comparison
{
    public static bool Equal(JitContext context, Value left, Value right, int window)
    {
        if (left.Reference == right.Reference || left.Kind != right.Kind || (left.Kind & (Kinds.Table | Kinds.Userdata)) == 0)
        {
            return Value.RawEquals(left, right);
        }

        if (left.IsTable && (context.State.Shapes.SeenInMetatables & SpecialKeys.Equal) == 0)
        {
            return false;
        }

        Value handler = Metamethods.Find(context.State, left, right, MetaNames.Equal);
        return !handler.IsNil && Metamethods.Call(context, handler, left, right, window).IsTruthy;
    }

    public static bool Less(JitContext context, Value left, Value right, int window) =>
        left.IsNumber && right.IsNumber ? Numbers.Less(left, right)
        : left.IsString && right.IsString ? LuaString.Compare(left.String, right.String) < 0
        : Order(context, MetaNames.Less, left, right, window);

    public static bool LessEqual(JitContext context, Value left, Value right, int window) =>
        left.IsNumber && right.IsNumber ? Numbers.LessEqual(left, right)
        : left.IsString && right.IsString ? LuaString.Compare(left.String, right.String) <= 0
        : Order(context, MetaNames.LessEqual, left, right, window);

    private static bool Order(JitContext context, LuaString name, Value left, Value right, int window)
    {
        Value handler = Metamethods.Find(context.State, left, right, name);
        if (!handler.IsNil)
        {
            return Metamethods.Call(context, handler, left, right, window).IsTruthy;
        }

        string first = context.State.TypeNameOf(left), second = context.State.TypeNameOf(right);
        context.Fail(first == second ? $"attempt to compare two {first} values" : $"attempt to compare {first} with {second}");
        return false;
    }
}
