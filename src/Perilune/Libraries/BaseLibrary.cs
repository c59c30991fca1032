using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The basic functions that need nothing from the host.</summary>
internal static class BaseLibrary
{
    private static readonly Extern NextFunction = new(Next, ExternTraits.None, Intrinsic.Next);
    private static readonly Extern IPairsStepFunction = new(IPairsStep, ExternTraits.None, Intrinsic.IPairsStep);

    public static FieldSet NewFields() => new FieldSet()
        .Add("_VERSION"u8, LuaString.Literal("Lua 5.4"u8))
        .Add("assert"u8, Assert, Intrinsic.Assert)
        .Add("error"u8, Error)
        .Add("getmetatable"u8, GetMetatable, Intrinsic.GetMetatable)
        .Add("ipairs"u8, new Extern(IPairs, ExternTraits.None, Intrinsic.IPairs) { Iterator = IPairsStepFunction })
        .Add("next"u8, NextFunction)
        .Add("pairs"u8, new Extern(Pairs, ExternTraits.None, Intrinsic.Pairs) { Iterator = NextFunction })
        .Add("pcall"u8, new Extern(ProtectedCall, ExternTraits.Catches, Intrinsic.ProtectedCall))
        .Add("rawequal"u8, RawEqual, Intrinsic.RawEqual)
        .Add("rawget"u8, RawGet, Intrinsic.RawGet)
        .Add("rawlen"u8, RawLength, Intrinsic.RawLength)
        .Add("rawset"u8, RawSet)
        .Add("select"u8, Select, Intrinsic.Select)
        .Add("setmetatable"u8, SetMetatable, Intrinsic.SetMetatable)
        .Add("tonumber"u8, ToNumber)
        .Add("tostring"u8, ToText)
        .Add("type"u8, Type, Intrinsic.Type)
        .Add("xpcall"u8, NewProtectedCallWithHandler());

    /// <summary>A function like <c>xpcall</c>. One that no library holds has no name in a traceback.</summary>
    public static Extern NewProtectedCallWithHandler() => new(ProtectedCallWithHandler, ExternTraits.Catches | ExternTraits.HasHandler);

    private static JitResult Assert(ExternCall call) =>
        call[1].IsTruthy ? call.ReturnSlots(1, call.Count)
        : !call.CheckAny(1) ? JitResult.Panic
        : call.Count > 1 ? call.Context.Panic(new Fault(FaultKind.Value, call[2], Number: 1))
        : call.Error("assertion failed!");

    private static JitResult Error(ExternCall call) =>
        call.OptionalInteger(2, 1, out long level)
            ? call.Context.Panic(new Fault(FaultKind.Value, call[1], Number: level is > 0 and <= int.MaxValue ? (int)level : -1))
            : JitResult.Panic;

    private static JitResult GetMetatable(ExternCall call) =>
        call.CheckAny(1) ? call.Return(Metamethods.Visible(call.State.ExposeMetatableOf(call[1]))) : JitResult.Panic;

    private static JitResult SetMetatable(ExternCall call)
    {
        if (!call.CheckTable(1, out Table? table))
        {
            return JitResult.Panic;
        }

        if (call.Count < 2 || !(call[2].IsNil || call[2].IsTable))
        {
            return call.TypeError(2, "nil or table");
        }

        if (table.Metatable is { } old && !old.Get(MetaNames.Metatable).IsNil)
        {
            return call.Error("cannot change a protected metatable");
        }

        call.State.SetMetatable(table, call[2].IsNil ? null : call[2].Table);
        return call.Return(table);
    }

    private static JitResult IPairs(ExternCall call) => call.CheckAny(1) ? call.Return(IPairsStepFunction, call[1], 0) : JitResult.Panic;

    private static JitResult IPairsStep(ExternCall call)
    {
        if (!call.CheckInteger(2, out long previous))
        {
            return JitResult.Panic;
        }

        if (call.Step == 0 && !call.GetIndex(call[1], previous + 1, 3, step: 1))
        {
            return call.Leave;
        }

        return call.Slot(3).IsNil ? call.Return(Value.Nil) : call.Return(previous + 1, call.Slot(3));
    }

    private static JitResult Next(ExternCall call)
    {
        if (!call.CheckTable(1, out Table? table))
        {
            return JitResult.Panic;
        }

        long cursor = table.CursorAfter(call[2]);
        return cursor < 0 ? call.Context.Fail("invalid key to 'next'")
            : table.Next(ref cursor, out Value key, out Value value) ? call.Return(key, value)
            : call.Return(Value.Nil);
    }

    private static JitResult Pairs(ExternCall call)
    {
        if (call.Step == 0)
        {
            if (!call.CheckAny(1))
            {
                return JitResult.Panic;
            }

            call.Slot(0) = call.State.Metamethod(call[1], MetaNames.Pairs);
            if (call.Slot(0).IsNil)
            {
                return call.Return(NextFunction, call[1], Value.Nil);
            }

            (call.Slot(2), call.Slot(3)) = (call.Slot(0), call[1]);
            if (!call.CallBackYieldable(2, 1, 3, step: 1))
            {
                return call.Leave;
            }
        }

        return call.ReturnSlots(2, 3);
    }

    private static JitResult ProtectedCall(ExternCall call) =>
        call.Step == 0 && !(call.CheckAny(1) && call.CallBackYieldable(ProtectedFrame.CalleeSlot, call.Count - 1, 0, ProtectedFrame.Step))
            ? call.Leave
            : Conclude(call);

    private static JitResult ProtectedCallWithHandler(ExternCall call)
    {
        if (call.Step == 0)
        {
            if (!call[2].IsFunction)
            {
                return call.TypeError(2, "function");
            }

            (call.Slot(1), call.Slot(2)) = (call[2], call[1]);
            if (!call.CallBackYieldable(2, call.Count - 2, 0, step: 1))
            {
                return call.Leave;
            }
        }

        if (call.Step >= 0)
        {
            Slots.Copy(call.Context.Stack, call.Window + 2, call.Context.Stack, call.Window + 1, call.Context.ResultCount);
        }

        return Conclude(call);
    }

    private static JitResult Conclude(ExternCall call)
    {
        if (call.Step < 0)
        {
            return Unwinding.CloseFrom(call, call.Window) ? call.Return(false, call.Slot(0)) : call.Leave;
        }

        call.Slot(0).SetBoolean(true);
        return call.ReturnSlots(call.Context.ResultCount + 1);
    }

    private static JitResult RawEqual(ExternCall call) =>
        call.CheckAny(1) && call.CheckAny(2) ? call.Return(Value.RawEquals(call[1], call[2])) : JitResult.Panic;

    private static JitResult RawGet(ExternCall call) =>
        call.CheckTable(1, out Table? table) && call.CheckAny(2) ? call.Return(table.Get(call[2])) : JitResult.Panic;

    private static JitResult RawLength(ExternCall call) =>
        call[1].IsTable ? call.Return(call[1].Table.Length())
            : call[1].IsString ? call.Return(call[1].String.Length)
            : call.TypeError(1, "table or string");

    private static JitResult RawSet(ExternCall call) =>
        call.CheckTable(1, out Table? table) && call.CheckAny(2) && call.CheckAny(3)
            && Indexing.RawSet(call.Context, table, call[2], call[3]) == JitResult.Ok
            ? call.Return(table)
            : JitResult.Panic;

    private static JitResult Select(ExternCall call)
    {
        if (call[1].IsString && call[1].String.Span.StartsWith((byte)'#'))
        {
            return call.Return(call.Count - 1);
        }

        if (!call.CheckInteger(1, out long index))
        {
            return JitResult.Panic;
        }

        index = index < 0 ? call.Count + index : Math.Min(index, call.Count);
        return index < 1 ? call.ArgumentError(1, "index out of range") : call.ReturnSlots((int)index + 1, call.Count - (int)index);
    }

    private static JitResult ToNumber(ExternCall call)
    {
        if (call[2].IsNil)
        {
            return call.CheckAny(1) ? call.Return(Arithmetic.ToNumber(call[1])) : JitResult.Panic;
        }

        return !call.CheckInteger(2, out long radix) ? JitResult.Panic
            : !call[1].IsString ? call.TypeError(1, "string")
            : radix is < 2 or > 36 ? call.ArgumentError(2, "base out of range")
            : call.Return(ParseInRadix(call[1].String.Span.Trim(" \f\n\r\t\v"u8), radix));
    }

    private static Value ParseInRadix(ReadOnlySpan<byte> text, long radix)
    {
        bool negative = text.StartsWith((byte)'-');
        ReadOnlySpan<byte> digits = negative || text.StartsWith((byte)'+') ? text[1..] : text;
        long number = 0;
        foreach (char letter in digits)
        {
            int digit = char.IsAsciiDigit(letter) ? letter - '0' : char.IsAsciiLetter(letter) ? (letter | 0x20) - 'a' + 10 : int.MaxValue;
            if (digit >= radix)
            {
                return Value.Nil;
            }

            number = (number * radix) + digit;
        }

        return digits.IsEmpty ? Value.Nil : negative ? -number : number;
    }

    private static JitResult ToText(ExternCall call)
    {
        LuaString? text = call.Step != 0 ? ValueText.Converted(call, 2)
            : call.CheckAny(1) ? ValueText.Convert(call, call[1], 2, step: 1)
            : null;
        return text is null ? call.Leave : call.Return(text);
    }

    private static JitResult Type(ExternCall call) => call.CheckAny(1) ? call.Return(TypeNames.Of(call[1].Kind)) : JitResult.Panic;
}
