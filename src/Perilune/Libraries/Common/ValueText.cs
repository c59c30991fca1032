using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>Values as <c>tostring</c> writes them.</summary>
internal static class ValueText
{
    private static readonly LuaString Nil = LuaString.Literal("nil"u8);
    private static readonly LuaString True = LuaString.Literal("true"u8);
    private static readonly LuaString False = LuaString.Literal("false"u8);

    /// <summary>
    /// Converts a value, through its <c>__tostring</c> if it has one, with a window at <paramref name="slot"/>. Null means that the
    /// extern must leave; if it is resumed at <paramref name="step"/>, it gets the text from <see cref="Converted"/>.
    /// </summary>
    public static LuaString? Convert(ExternCall call, Value value, int slot, int step)
    {
        Value handler = call.State.Metamethod(value, MetaNames.ToText);
        if (handler.IsNil)
        {
            return Plain(call.State, value);
        }

        call.Slot(slot) = handler;
        call.Slot(slot + 1) = value;
        return call.CallBack(slot, 1, 1, step) ? Converted(call, slot) : null;
    }

    /// <summary>What a <c>__tostring</c> returned; null, with the error raised, if it is no text.</summary>
    public static LuaString? Converted(ExternCall call, int slot)
    {
        Value text = call.Slot(slot);
        if (text.IsString || text.IsNumber)
        {
            return Plain(call.State, text);
        }

        call.Error("'__tostring' must return a string");
        return null;
    }

    /// <summary>The text of a value that has no <c>__tostring</c>.</summary>
    public static LuaString Plain(GlobalState state, Value value) => value.Kind switch
    {
        Kinds.String => value.String,
        Kinds.Integer or Kinds.Float => NumberText.Format(value),
        Kinds.Nil => Nil,
        Kinds.Boolean => value.IsTruthy ? True : False,
        _ => LuaString.From($"{state.TypeNameOf(value)}: {state.AddressOf(value.As<LuaObject>())}"),
    };
}
