using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>The general meaning of indexing and of <c>#</c>. <see cref="Metamethods"/> explains the window.</summary>
internal static class Indexing
{
    public const int MaxChainLength = JitContext.MaxChainLength;

    public static Value Get(JitContext context, Value target, Value key, int window)
    {
        for (int links = 0; links < MaxChainLength; links++)
        {
            Table? metatable;
            if (target.IsTable)
            {
                Value value = target.Table.Get(key);
                metatable = target.Table.Metatable;
                if (!value.IsNil || metatable is null)
                {
                    return value;
                }
            }
            else
            {
                metatable = context.State.MetatableOf(target);
            }

            Value handler = IndexHandler(metatable);
            if (handler.IsFunction)
            {
                return Metamethods.Call(context, handler, target, key, window);
            }

            if (handler.IsNil)
            {
                if (!target.IsTable)
                {
                    context.FailOnType("index", target, links == 0 ? 0 : -1);
                }

                return default;
            }

            target = handler;
        }

        context.Fail("'__index' chain too long; possible loop");
        return default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Value IndexHandler(Table? metatable) =>
        metatable is { Shape.IndexSlot: >= 0 and int slot } ? metatable.Slot(slot) : default;

    /// <summary>Whether assigning to an absent key of the table may have to go through <c>__newindex</c>.</summary>
    public static bool MayIntercept(Table table) =>
        table.Metatable is { } metatable && (metatable.Shape.SpecialKeys & SpecialKeys.NewIndex) != 0;

    /// <summary>Assigns. A key that is spelled as a field name in the program passes <paramref name="isComputed"/> as false.</summary>
    public static JitResult Set(JitContext context, Value target, Value key, Value value, int window, bool isComputed = true)
    {
        for (int links = 0; links < MaxChainLength; links++)
        {
            bool isRaw = target.IsTable && (!MayIntercept(target.Table) || !target.Table.Get(key).IsNil);
            Value handler = isRaw ? default : context.State.Metamethod(target, MetaNames.NewIndex);
            if (handler.IsFunction)
            {
                Value[] stack = context.Stack;
                (stack[window], stack[window + 1], stack[window + 2], stack[window + 3]) = (handler, target, key, value);
                return context.Call(window, 3);
            }

            if (!handler.IsNil)
            {
                target = handler;
                continue;
            }

            if (!target.IsTable)
            {
                return context.FailOnType("index", target, links == 0 ? 0 : -1);
            }

            if (key.IsString)
            {
                target.Table.Set(key.String, value, isComputed);
            }
            else if (RawSet(context, target.Table, key, value) != JitResult.Ok)
            {
                return JitResult.Panic;
            }

            context.ResultCount = 0;
            return context.LeaveIfInvalidated();
        }

        return context.Fail("'__newindex' chain too long; possible loop");
    }

    /// <summary>Assigns without metamethods, refusing the keys that no table can have.</summary>
    public static JitResult RawSet(JitContext context, Table table, Value key, Value value)
    {
        if (key.IsNil || (key.IsFloat && double.IsNaN(key.Float)))
        {
            return context.Fail(key.IsNil ? "table index is nil" : "table index is NaN");
        }

        table.Set(key, value);
        return JitResult.Ok;
    }

    public static Value Length(JitContext context, Value target, int window)
    {
        if (target.IsString)
        {
            return target.String.Length;
        }

        Table? metatable = context.State.MetatableOf(target);
        if (metatable is not null && (metatable.Shape.SpecialKeys & SpecialKeys.Length) != 0
            && metatable.Get(MetaNames.Length) is { IsNil: false } handler)
        {
            return Metamethods.Call(context, handler, target, target, window);
        }

        if (target.IsTable)
        {
            return target.Table.Length();
        }

        context.FailOnType("get length of", target, 0);
        return default;
    }
}
