using System.Buffers.Binary;
using Perilune.Compiler;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary>The <c>string</c> library, and its functions that need no file of their own.</summary>
internal static class StringLibrary
{
    /// <summary>The bytes changed between two looks at the time limit.</summary>
    private const int BlockLength = 1 << 18;

    private static readonly FieldSet Functions = new FieldSet()
        .Add("byte"u8, Bytes, Intrinsic.StringByte)
        .Add("char"u8, Characters, Intrinsic.StringChar)
        .Add("dump"u8, Dump)
        .Add("find"u8, Searching.Find)
        .Add("format"u8, Formatting.Format)
        .Add("gmatch"u8, Searching.Iterate)
        .Add("gsub"u8, Substitution.Call)
        .Add("len"u8, Length, Intrinsic.StringLength)
        .Add("lower"u8, static call => Transform(call, Change.Lower))
        .Add("match"u8, Searching.Match)
        .Add("pack"u8, Packing.Pack)
        .Add("packsize"u8, Packing.Size)
        .Add("rep"u8, Repetition.Call)
        .Add("reverse"u8, static call => Transform(call, Change.Reverse))
        .Add("sub"u8, Sub, Intrinsic.StringSub)
        .Add("unpack"u8, Packing.Unpack)
        .Add("upper"u8, static call => Transform(call, Change.Upper));

    private enum Change
    {
        Lower,
        Upper,
        Reverse,
    }

    /// <summary>Makes the library, and the metatable that gives strings its functions as methods.</summary>
    public static Table Open(HostAccess host)
    {
        Table library = Functions.NewTable(host), metatable = StringArithmetic.Metamethods.NewTable(host);
        metatable.Set(MetaNames.Index, library);
        host.Machine.SetMetatable(LuaString.Empty, metatable);
        return library;
    }

    private static JitResult Length(ExternCall call) =>
        call.CheckString(1, out LuaString? text) ? call.Return(text.Length) : JitResult.Panic;

    private static JitResult Sub(ExternCall call) =>
        call.CheckString(1, out LuaString? text) && call.CheckInteger(2, out long first) && call.OptionalInteger(3, -1, out long last)
            ? text.Length < Quota.LargeSize || MayCopy(call.State, text, first, last)
                ? call.Return(Substrings.Sub(text, first, last))
                : call.StopAtLimit()
            : JitResult.Panic;

    private static bool MayCopy(GlobalState state, LuaString text, long first, long last)
    {
        long start = Substrings.StartOffset(first, text.Length), end = Substrings.EndOffset(last, text.Length);
        return start >= end || end - start == text.Length || state.TryAllocate(end - start);
    }

    private static JitResult Bytes(ExternCall call)
    {
        if (!call.CheckString(1, out LuaString? text) || !call.OptionalInteger(2, 1, out long first)
            || !call.OptionalInteger(3, first, out long last))
        {
            return JitResult.Panic;
        }

        long start = Substrings.StartOffset(first, text.Length), end = Substrings.EndOffset(last, text.Length);
        if (start >= end)
        {
            return call.Return();
        }

        if (!call.Reserve(end - start))
        {
            return call.Error("stack overflow (string slice too long)");
        }

        ReadOnlySpan<byte> bytes = text.Span[(int)start..(int)end];
        for (int i = 0; i < bytes.Length; i++)
        {
            call.Slot(i).SetInteger(bytes[i]);
        }

        return call.ReturnSlots(bytes.Length);
    }

    private static JitResult Characters(ExternCall call)
    {
        if (call.Count == 1 && call[1] is { IsInteger: true, Integer: >= 0 and <= byte.MaxValue and long only })
        {
            return call.Return(LuaString.FromByte((byte)only));
        }

        var text = ByteBuilder.Rent(call.State);
        for (int argument = 1; argument <= call.Count; argument++)
        {
            if (!call.CheckInteger(argument, out long code))
            {
                return JitResult.Panic;
            }

            if ((ulong)code > byte.MaxValue)
            {
                return call.ArgumentError(argument, "value out of range");
            }

            text.Append((byte)code);
        }

        return text.Return(call);
    }

    private static JitResult Dump(ExternCall call) =>
        !call[1].IsFunction ? call.TypeError(1, "function")
        : !call[1].Is(out Closure? closure) ? call.Error("unable to dump given function")
        : !call.State.TryAllocate(closure.Function.Prototype.Source.Text.Count) ? call.StopAtLimit()
        : call.Return(LuaString.Adopt(ChunkDump.Write(closure.Function.Prototype, call[2].IsTruthy)));

    private static JitResult Transform(ExternCall call, Change change)
    {
        if (!call.CheckString(1, out LuaString? text))
        {
            return JitResult.Panic;
        }

        if (text.Length <= LuaString.InlineLength && change == Change.Reverse)
        {
            Span<byte> block = stackalloc byte[text.Length];
            text.Span.CopyTo(block);
            block.Reverse();
            return call.Return(LuaString.From(block));
        }

        if (text.Length <= LuaString.HeadLength)
        {
            ulong low = ChangeCase(change, text.Head.Low), high = ChangeCase(change, text.Head.High);
            return call.Return(
                low == text.Head.Low && high == text.Head.High ? text
                : text.Length == 1 ? LuaString.FromByte((byte)(text.Span[0] ^ 0x20))
                : LuaString.FromHead(low, high, text.Length));
        }

        if (ByteBuilder.Allocate(call.State, text.Length) is not { } bytes)
        {
            return ByteBuilder.Refuse(call, text.Length);
        }

        for (int done = 0, block; done < bytes.Length; done += block)
        {
            if (!call.State.MayGoOn())
            {
                return call.StopAtLimit();
            }

            block = bytes.Length - done < 2 * BlockLength ? bytes.Length - done : BlockLength;
            text.Span.Slice(change == Change.Reverse ? bytes.Length - done - block : done, block).CopyTo(bytes.AsSpan(done));
            Apply(change, bytes.AsSpan(done, block));
        }

        return call.Return(LuaString.Adopt(bytes));
    }

    private static void Apply(Change change, Span<byte> bytes)
    {
        if (change == Change.Reverse)
        {
            bytes.Reverse();
            return;
        }

        // The last word may overlap the one before, since changing twice does no harm.
        for (int offset = 0; offset < bytes.Length; offset += sizeof(ulong))
        {
            Span<byte> word = bytes[Math.Min(offset, bytes.Length - sizeof(ulong))..];
            BinaryPrimitives.WriteUInt64LittleEndian(word, ChangeCase(change, BinaryPrimitives.ReadUInt64LittleEndian(word)));
        }
    }

    /// <summary>Changes eight bytes at once. The top bit of a byte of each sum says whether it is at or above the letter.</summary>
    private static ulong ChangeCase(Change change, ulong word)
    {
        const ulong Each = 0x0101010101010101, Top = 0x80 * Each;
        ulong fromFirst = (word & ~Top) + ((0x80UL - (change == Change.Lower ? 'A' : 'a')) * Each), pastLast = fromFirst - (26 * Each);
        return word ^ ((fromFirst & ~pastLast & ~word & Top) >> 2);
    }
}
