using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>table</c> library.</summary>
/// <remarks>
/// Each function does the usual case at once. Whatever may meet a metamethod or take long goes to a <see cref="TableJob"/>.
/// </remarks>
internal static class TableLibrary
{
    /// <summary>From this many, <c>concat</c> measures first, which costs less than growing a large buffer.</summary>
    private const int ManyElements = 32 * 1024;

    private const SpecialKeys Read = SpecialKeys.Index, Write = SpecialKeys.NewIndex, Measure = SpecialKeys.Length;

    private static readonly LuaString CountName = LuaString.Literal("n"u8);

    private static readonly FieldSet Functions = new FieldSet()
        .Add("concat"u8, Concat)
        .Add("insert"u8, Insert, Intrinsic.TableInsert)
        .Add("move"u8, Move)
        .Add("pack"u8, Pack)
        .Add("remove"u8, Remove, Intrinsic.TableRemove)
        .Add("sort"u8, Sort)
        .Add("unpack"u8, Unpack);

    public static Table Open(HostAccess host) => Functions.NewTable(host);

    private static JitResult Insert(ExternCall call)
    {
        if (call.Step != 0)
        {
            return TableJob.Resume(call);
        }

        if (Without(Write | Measure, call[1]) is { } table)
        {
            if (call.Count == 2)
            {
                Sequences.Append(table, call[2]);
                return call.Return();
            }

            if (call.Count == 3 && CanShiftFrom(table, call[2]))
            {
                Sequences.Insert(table, call[2].Integer, call[3]);
                return call.Return();
            }
        }

        return CheckList(call, 1, Read | Write | Measure) ? new InsertJob().Start(call) : JitResult.Panic;
    }

    private static JitResult Remove(ExternCall call)
    {
        if (call.Step != 0)
        {
            return TableJob.Resume(call);
        }

        if (Without(Write | Measure, call[1]) is { } table)
        {
            if (call[2].IsNil && (Sequences.Lacks(table, Read) || table.Length() > 0))
            {
                return call.Return(Sequences.Pop(table));
            }

            if (CanShiftFrom(table, call[2]))
            {
                return call.Return(Sequences.Remove(table, call[2].Integer));
            }
        }

        return CheckList(call, 1, Read | Write | Measure) ? new RemoveJob().Start(call) : JitResult.Panic;
    }

    private static JitResult Move(ExternCall call)
    {
        if (call.Step != 0)
        {
            return TableJob.Resume(call);
        }

        int target = call[5].IsNil ? 1 : 5;
        if (!call.CheckInteger(2, out long from) || !call.CheckInteger(3, out long last) || !call.CheckInteger(4, out long to)
            || !CheckList(call, 1, Read) || !CheckList(call, target, Write))
        {
            return JitResult.Panic;
        }

        if (last < from)
        {
            return call.Return(call[target]);
        }

        long count = last - from + 1;
        if (count <= 0)
        {
            return call.ArgumentError(3, "too many elements to move");
        }

        if (to + (count - 1) < to)
        {
            return call.ArgumentError(4, "destination wrap around");
        }

        if (count <= TableJob.BlockLength && Without(Read, call[1]) is { } source && Without(Write, call[target]) is { } destination)
        {
            Sequences.Move(source, from, destination, to, count);
            return call.Return(destination);
        }

        return new MoveJob(from, to, count, target).Start(call);
    }

    private static JitResult Concat(ExternCall call)
    {
        if (call.Step != 0)
        {
            return TableJob.Resume(call);
        }

        if (Without(Measure, call[1]) is not { } table)
        {
            return CheckList(call, 1, Read | Measure) ? new ConcatJob().Start(call) : JitResult.Panic;
        }

        if (!ConcatJob.CheckArguments(call, table.Length(), out LuaString? separator, out long index, out long last))
        {
            return JitResult.Panic;
        }

        var text = ByteBuilder.Rent(call.State);
        if (last <= table.WideSize && index > 0 && index <= last && last - index >= ManyElements)
        {
            text.Expect(JoinedLength(call.Context, table.WideElements[((int)index - 1)..(int)last], separator?.Length ?? 0));
        }

        for (; index <= last; index++)
        {
            if (call.Context.Interrupted || text.HasFailed || !text.TryAppend(table.Get(index)))
            {
                return new ConcatJob(text, separator, index, last).Start(call);
            }

            if (index == last)
            {
                break;
            }

            if (separator is not null)
            {
                text.Append(separator);
            }
        }

        return text.Return(call);
    }

    /// <summary>The length of the elements when joined; 0 if one is no string, or if there is no time to count.</summary>
    private static long JoinedLength(JitContext context, ReadOnlySpan<Value> elements, int separatorLength)
    {
        long length = (elements.Length - 1L) * separatorLength;
        foreach (Value element in elements)
        {
            if (!element.IsString || context.Interrupted)
            {
                return 0;
            }

            length += element.String.Length;
        }

        return length;
    }

    private static JitResult Pack(ExternCall call)
    {
        Table table = call.State.NewTable(expectedFields: 1);
        table.SetList(0, call.Slots(1, call.Count));
        table.Set(CountName, call.Count);
        return call.Return(table);
    }

    private static JitResult Unpack(ExternCall call)
    {
        if (call.Step != 0)
        {
            return TableJob.Resume(call);
        }

        if (!call.OptionalInteger(2, 1, out long first) || !call.OptionalInteger(3, 0, out long last))
        {
            return JitResult.Panic;
        }

        if (Without(Read | Measure, call[1]) is not { } table)
        {
            return new UnpackJob(first, call[3].IsNil ? null : last).Start(call);
        }

        if (!UnpackJob.ReserveResults(call, 0, first, call[3].IsNil ? table.Length() : last, out int count))
        {
            return JitResult.Panic;
        }

        Span<Value> results = call.Slots(0, count);
        for (int i = 0; i < results.Length; i++)
        {
            results[i].Set(table.Get(first + i));
        }

        return call.ReturnSlots(count);
    }

    private static JitResult Sort(ExternCall call) =>
        call.Step != 0 ? TableJob.Resume(call) : CheckList(call, 1, Read | Write | Measure) ? new SortJob().Start(call) : JitResult.Panic;

    /// <summary>The value, if it is a table with none of these metamethods.</summary>
    private static Table? Without(SpecialKeys keys, Value value) =>
        value.IsTable && Sequences.Lacks(value.Table, keys) ? value.Table : null;

    private static bool CanShiftFrom(Table table, Value position) =>
        position is { IsInteger: true, Integer: > 0 } && Sequences.Lacks(table, Read)
        && table.Length() - position.Integer is >= -1 and <= Sequences.MaxShift;

    /// <summary>Accepts a table, or any value that has the metamethods for these uses.</summary>
    private static bool CheckList(ExternCall call, int argument, SpecialKeys uses)
    {
        bool Allows(SpecialKeys use, LuaString name) => (uses & use) == 0 || !call.State.Metamethod(call[argument], name).IsNil;

        if (call[argument].IsTable
            || (Allows(Read, MetaNames.Index) && Allows(Write, MetaNames.NewIndex) && Allows(Measure, MetaNames.Length)))
        {
            return true;
        }

        call.TypeError(argument, "table");
        return false;
    }
}
