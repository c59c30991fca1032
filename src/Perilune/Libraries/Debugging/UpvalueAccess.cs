using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The functions of <c>debug</c> that work on upvalues. An extern has at most one, which cannot be changed.</summary>
internal static class UpvalueAccess
{
    private static readonly LuaString Unnamed = LuaString.Literal("(no name)"u8);
    private static readonly ConditionalWeakTable<LuaObject, LightUserdata> Identities = [];

    /// <summary>A library function that only refers to its state's host would have no upvalue in reference Lua.</summary>
    public static int CountOf(Function function) =>
        function is Closure closure ? closure.Upvalues.Length
            : function is Extern { Upvalue: null or HostLibrary } ? 0
            : 1;

    public static JitResult Get(ExternCall call) =>
        !Check(call, 1, out Function function, out int index) ? JitResult.Panic
        : index < 0 ? call.Return()
        : function is Closure closure ? call.Return(NameOf(closure, index), closure.Upvalues[index].Value)
        : call.Return(LuaString.Empty, DebugLibrary.Visible(((Extern)function).Upvalue));

    public static JitResult Set(ExternCall call)
    {
        if (!call.CheckAny(3) || !Check(call, 1, out Function function, out int index))
        {
            return JitResult.Panic;
        }

        if (index < 0 || function is not Closure closure)
        {
            return call.Return();
        }

        closure.Upvalues[index].Set(call.State, call[3]);
        return call.Return(NameOf(closure, index));
    }

    public static JitResult Identify(ExternCall call) =>
        !Check(call, 1, out Function function, out int index) ? JitResult.Panic
        : index < 0 ? call.Return(Value.Nil)
        : call.Return(Identities.GetValue(function is Closure closure ? closure.Upvalues[index] : function,
            static _ => new LightUserdata()));

    public static JitResult Join(ExternCall call)
    {
        if (!CheckExisting(call, 1, out Function target, out int targetIndex)
            || !CheckExisting(call, 3, out Function source, out int sourceIndex))
        {
            return JitResult.Panic;
        }

        if (target is not Closure joined || source is not Closure owner)
        {
            return call.ArgumentError(target is Closure ? 3 : 1, "Lua function expected");
        }

        joined.Function.Facts.KeepsCells.Break();
        joined.Upvalues[targetIndex] = owner.Upvalues[sourceIndex];
        return call.Return();
    }

    private static LuaString NameOf(Closure closure, int index) => closure.Function.Prototype.Upvalues[index].Name ?? Unnamed;

    /// <summary>Checks a function and the number after it. The index is -1 if the function has no such upvalue.</summary>
    private static bool Check(ExternCall call, int argument, out Function function, out int index)
    {
        (function, index) = (null!, -1);
        if (!call.CheckInteger(argument + 1, out long number) || !call.Check(argument, "function", out Function? given))
        {
            return false;
        }

        (function, index) = (given, number >= 1 && number <= CountOf(given) ? (int)number - 1 : -1);
        return true;
    }

    private static bool CheckExisting(ExternCall call, int argument, out Function function, out int index)
    {
        if (Check(call, argument, out function, out index) && index < 0)
        {
            call.ArgumentError(argument + 1, "invalid upvalue index");
        }

        return index >= 0;
    }
}
