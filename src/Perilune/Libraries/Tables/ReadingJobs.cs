using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>table.concat</c> in general: from the start, or from the element at which the direct loop gave up.</summary>
internal sealed class ConcatJob(ByteBuilder? text = null, LuaString? separator = null, long index = 0, long last = 0) : TableJob
{
    public static bool CheckArguments(ExternCall call, long length, out LuaString? separator, out long first, out long last)
    {
        first = last = 0;
        return call.OptionalString(2, out separator) && call.OptionalInteger(3, 1, out first) && call.OptionalInteger(4, length, out last);
    }

    public override void Trace(ITracer tracer) => tracer.Reach(text);

    protected override JitResult Run(ExternCall call)
    {
        if (text is null && !(Measure(call, out long length) && CheckArguments(call, length, out separator, out index, out last)))
        {
            return call.Leave;
        }

        for (text ??= ByteBuilder.Rent(call.State); index <= last && !text.HasFailed; index++)
        {
            if (!Read(call, index, out Value element))
            {
                return call.Leave;
            }

            if (!text.TryAppend(element))
            {
                return call.Error(
                    FormattableString.Invariant($"invalid value ({element.TypeName}) at index {index} in table for 'concat'"));
            }

            if (index == last)
            {
                break;
            }

            text.Append(separator ?? LuaString.Empty);
        }

        return text.Return(call);
    }
}

/// <summary><c>table.unpack</c> in general. The window moves up as it goes, so each element stays where it arrives.</summary>
internal sealed class UnpackJob(long first, long? last) : TableJob
{
    /// <summary>Makes room for the elements of a range, from the slot <paramref name="start"/>.</summary>
    public static bool ReserveResults(ExternCall call, int start, long first, long last, out int count)
    {
        count = first > last ? 0 : (int)Math.Min((ulong)(last - first), int.MaxValue - 1) + 1;
        if (call.Reserve((long)start + count))
        {
            return true;
        }

        call.Error("too many results to unpack");
        return false;
    }

    protected override JitResult Run(ExternCall call)
    {
        if (last is null)
        {
            if (!Measure(call, out long length))
            {
                return call.Leave;
            }

            last = length;
        }

        int start = call.Count + 2;
        if (!ReserveResults(call, start, first, last.Value, out int count))
        {
            return JitResult.Panic;
        }

        for (; Window - start < count; Window++)
        {
            if (!Read(call, first + (Window - start), out _))
            {
                return call.Leave;
            }
        }

        return call.ReturnSlots(start, count);
    }
}
