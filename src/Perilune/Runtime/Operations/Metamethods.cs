using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>Calls of metamethods.</summary>
/// <remarks>
/// Every general operation takes a window of free slots and leaves <see cref="JitContext.Result"/> for its caller to test. If that
/// is not Ok, the caller records itself as calling into that window, and finds the metamethod's result there when it is resumed.
/// </remarks>
internal static class Metamethods
{
    /// <summary>Gives the handler's first result, if it finishes at once.</summary>
    public static Value Call(JitContext context, Value handler, Value first, Value second, int window)
    {
        Value[] stack = context.Stack;
        stack[window].Set(handler);
        stack[window + 1].Set(first);
        stack[window + 2].Set(second);
        return context.Call(window, 2) == JitResult.Ok && context.ResultCount > 0 ? context.Stack[window] : default;
    }

    /// <summary>What <c>getmetatable</c> shows of a metatable.</summary>
    public static Value Visible(Table? metatable) =>
        metatable?.Get(MetaNames.Metatable) is { IsNil: false } substitute ? substitute : metatable;

    /// <summary>The handler of a binary operation: the left operand's, or else the right one's.</summary>
    public static Value Find(GlobalState state, Value left, Value right, LuaString name) =>
        state.Metamethod(left, name) is { IsNil: false } handler ? handler : state.Metamethod(right, name);
}
