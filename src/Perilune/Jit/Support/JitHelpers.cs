using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Perilune.Interpreter;
using Perilune.Runtime;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Jit;

/// <summary>The glue between compiled code and the runtime's operations, where their signatures or their names do not suit it.</summary>
/// <remarks>.NET takes several times as long to inline a helper as to call it, so only those that gain much allow it.</remarks>
internal static class JitHelpers
{
    /// <summary>
    /// Only compiled code calls these, so .NET may as well optimize them at once. Left to its tiers, they would spend the first seconds
    /// of an application counting their branches, at a third of their speed.
    /// </summary>
    public const MethodImplOptions OutOfLine = NoInlining | AggressiveOptimization;

    public static readonly GeneralEntry Uncompiled = static (context, closure, window, count) =>
        context.CallUncompiled(closure, window, count);
    /// <summary>What a lookup gives if a metamethod has a say. No guard for a Lua value lets it through.</summary>
    public static readonly UpValue Undecided = new();

    [MethodImpl(OutOfLine)]
    public static JitResult Leave(object[] constants, JitContext context, int exit, LinkedFunction running, int window, int frameBase) =>
        Unsafe.As<DeoptInfo[]>(constants[0])[exit].Leave(context, running, window, frameBase);

    /// <summary>Records the frame of compiled code whose callee has left, or is about to.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void RecordCaller(JitContext context, Closure closure, int window, int pc, int frameBase, int top, int wanted)
    {
        ref ResumePoint frame = ref context.Fiber.Push(closure, window, frameBase);
        (frame.Pc, frame.Top, frame.Wanted, frame.State, frame.Flags) = (pc, top, (short)wanted, FrameState.Calling, FrameFlags.Compiled);
    }

    /// <summary>Takes back a frame that was recorded ahead of a call that then finished.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void DropCaller(JitContext context) => context.Fiber.Depth--;

    /// <summary>Raises what a host's delegate threw, and records the frame that its extern would have had.</summary>
    public static void FailInHost(Exception exception, JitContext context, Extern callee, int window)
    {
        HostErrors.Raise(context, exception);
        context.TakeSuspension(ref context.Fiber.Push(callee, window, window + 1));
    }

    public static Exception Unreachable() => new InternalErrorException("compiled code went where its types said that it could not");

    /// <summary>Hands the dispatcher results, which are in the window, that a typed call cannot carry.</summary>
    [MethodImpl(OutOfLine)]
    public static void Misfit(JitContext context, Closure closure, int window)
    {
        closure.Function.Link().NoteResults(context.Stack[window], context.ResultCount);
        context.State.OnMisfit(closure.Function);
        context.RequestContinue();
    }

    [MethodImpl(OutOfLine)]
    public static JitResult Bounce(JitContext context, Closure closure, int window, int count)
    {
        context.Stack[window] = closure;
        return context.RequestCall(window, count);
    }

    /// <summary>Reports a hot function. True if the compiled code on the native stack may go on.</summary>
    [MethodImpl(OutOfLine)]
    public static bool ReportHeat(JitContext context, Closure closure)
    {
        context.State.OnHotFunction(closure);
        return !context.Invalidated;
    }

    /// <summary>Starts a call in the interpreter, because its arguments do not fit the function's descriptor.</summary>
    [MethodImpl(OutOfLine)]
    public static JitResult Reject(JitContext context, Closure closure, int window, int count, object[] constants)
    {
        if (Frames.Enter(context, closure, window, count))
        {
            (context.Exit, context.ExitFunction, context.HasLeftCompiledCode) = ((DeoptInfo)constants[^1], closure.Function, true);
            context.Result = JitResult.Deopt;
        }

        return context.Result;
    }

    [MethodImpl(OutOfLine)]
    public static void PadArguments(JitContext context, int window, int count, int parameters) =>
        context.Stack.AsSpan(window + 1 + count, parameters - count).Clear();

    /// <summary>Copies the fixed arguments of a vararg function above the others, and gives its base.</summary>
    public static int EnterVararg(JitContext context, int window, int count, int parameters)
    {
        int frameBase = window + 1 + Math.Max(count, parameters);
        Slots.Copy(context.Stack, window + 1, context.Stack, frameBase, parameters);
        return frameBase;
    }

    public static Value Vararg(JitContext context, int slot, int end) => slot < end ? context.Stack[slot] : default;

    [MethodImpl(OutOfLine)]
    public static JitResult CopyVarargs(JitContext context, int first, int end, int target)
    {
        context.ResultCount = end - first;
        return Varargs.Copy(context, first, end, target, -1);
    }

    public static void CountOpenList(JitContext context, int first) => context.ResultCount = context.Top - first;

    [MethodImpl(OutOfLine)]
    public static void MoveSlots(JitContext context, int from, int to, int count) =>
        Slots.Copy(context.Stack, from, context.Stack, to, count);

    [MethodImpl(OutOfLine)]
    public static JitResult Call(JitContext context, Value callee, int window, int count)
    {
        if (callee.Kind == Kinds.Closure)
        {
            return CallClosure(context, callee.As<Closure>(), window, count);
        }

        if (callee.Kind == Kinds.Extern)
        {
            return context.CallExternInline(callee.As<Extern>(), window, count);
        }

        context.Stack[window] = callee;
        return context.Call(window, count);
    }

    /// <summary>The usual case of <c>coroutine.yield</c>: it records the frame that the extern would leave.</summary>
    [MethodImpl(OutOfLine)]
    public static JitResult Yield(JitContext context, Extern callee, int window, int count)
    {
        Fiber fiber = context.Fiber;
        if (!fiber.CanYield || context.NativeLimit == nuint.MaxValue)
        {
            return CallExtern(context, callee, window, count);
        }

        ref ResumePoint frame = ref fiber.Push(callee, window, window + 1 + count);
        (frame.Pc, frame.Top, frame.Wanted, frame.State) = (ExternCall.Forward, window, 0, FrameState.Calling);
        return context.Ask(CallRequest.Yield, window + 1, count);
    }

    /// <summary>Follows <c>__call</c>, leaving the function in the window and the number of its arguments as the result count.</summary>
    [MethodImpl(OutOfLine)]
    public static JitResult ResolveCallee(JitContext context, int window, int count)
    {
        context.ResultCount = Math.Max(context.ResolveCallee(window, count), 0);
        return context.Result;
    }

    [MethodImpl(OutOfLine)]
    public static JitResult CallExtern(JitContext context, Extern callee, int window, int count) =>
        context.CallExternInline(callee, window, count);

    [MethodImpl(AggressiveInlining)]
    public static JitResult CallClosure(JitContext context, Closure closure, int window, int count) =>
        closure.Function.Entry is { } entry ? entry(context, closure, window, count) : context.CallUncompiled(closure, window, count);

    /// <summary>Indexes any value. The properties of host objects come this way, so their case is first.</summary>
    [MethodImpl(OutOfLine)]
    public static Value Get(JitContext context, Value target, Value key, int window) =>
        target.Kind == Kinds.Userdata && Indexing.IndexHandler(target.As<Userdata>().Metatable) is { IsFunction: true } handler
            ? Metamethods.Call(context, handler, target, key, window)
            : Indexing.Get(context, target, key, window);

    [MethodImpl(OutOfLine)]
    public static Value GetField(JitContext context, Value target, FieldCache cache, int window)
    {
        Value value = LookUp(context, target, cache);
        return value.Reference != Undecided ? value : Indexing.Get(context, target, cache.Key, window);
    }

    /// <summary>Reads a field if that needs no metamethod; otherwise gives an object of <see cref="Kinds.Internal"/>.</summary>
    [MethodImpl(OutOfLine)]
    public static Value LookUp(JitContext context, Value target, FieldCache cache)
    {
        if (target.IsTable)
        {
            ref Value slot = ref cache.FindInlineSlot(target.Table);
            if (!Unsafe.IsNullRef(ref slot) && (!slot.IsNil || target.Table.Metatable is null))
            {
                return slot;
            }

            if (cache.IsSwamped && target.Table.Get(cache.Key) is var own && (!own.IsNil || target.Table.Metatable is null))
            {
                return own;
            }

            return Fields.TryGet(cache.Find(target.Table), target.Table, out Value value) ? value : Undecided;
        }

        return Fields.MethodOf(context.State, target, cache) is { IsNil: false } method ? method : Undecided;
    }

    [MethodImpl(OutOfLine)]
    public static JitResult SetField(JitContext context, Value target, FieldCache cache, Value value, int window)
    {
        ref Value slot = ref target.IsTable ? ref cache.FindInlineSlot(target.Table) : ref Unsafe.NullRef<Value>();
        if (!Unsafe.IsNullRef(ref slot) && (!slot.IsNil || target.Table.Metatable is null))
        {
            slot.Set(value);
            return JitResult.Ok;
        }

        return target.IsTable && !cache.IsSwamped && Fields.TrySet(cache.Find(target.Table), target.Table, value)
            ? context.LeaveIfInvalidated()
            : Indexing.Set(context, target, cache.Key, value, window, isComputed: false);
    }

    [MethodImpl(OutOfLine)]
    public static Value GetAny(Table table, Value key) => table.Get(key);

    [MethodImpl(OutOfLine)]
    public static Value GetString(Table table, LuaString key) => table.GetString(key);

    [MethodImpl(OutOfLine)]
    public static Value GetHashed(Table table, LuaString key) => table.GetHashed(key);

    [MethodImpl(OutOfLine)]
    public static Value GetInteger(Table table, long key) => table.Get(key);

    [MethodImpl(OutOfLine)]
    public static void SetInteger(Table table, long key, Value value) => table.Set(key, value);

    [MethodImpl(OutOfLine)]
    public static void SetHashed(Table table, LuaString key, Value value) => table.SetHashed(key, value);

    [MethodImpl(OutOfLine)]
    public static JitResult SetAny(JitContext context, Table table, Value key, Value value) =>
        Indexing.RawSet(context, table, key, value) == JitResult.Ok ? context.LeaveIfInvalidated() : JitResult.Panic;

    [MethodImpl(OutOfLine)]
    public static void SetList(JitContext context, Table table, int offset, int first, int count) =>
        table.SetList(offset, context.Stack.AsSpan(first, count));

    [MethodImpl(OutOfLine)]
    public static Table CreateTable(JitContext context, TableSite site, int first, int count) =>
        site.Create(context.Stack.AsSpan(first, count));

    [MethodImpl(OutOfLine)]
    public static long TableLength(Table table) => table.Length();

    [MethodImpl(OutOfLine)]
    public static void Append(Table table, Value value) => Sequences.Append(table, value);

    [MethodImpl(OutOfLine)]
    public static Value Pop(Table table) => Sequences.Pop(table);

    /// <summary>Whether <c>ipairs</c> stops at a key without asking a metamethod.</summary>
    [MethodImpl(OutOfLine)]
    public static bool EndsAt(Table table, long key) => table.Get(key).IsNil && Sequences.Lacks(table, SpecialKeys.Index);

    [MethodImpl(OutOfLine)]
    public static Value KeyAt(Table table, long cursor) => table.KeyAt(cursor);

    [MethodImpl(OutOfLine)]
    public static Value ValueAt(Table table, long cursor) => table.ValueAt(cursor);

    [MethodImpl(OutOfLine)]
    public static void EnsureOverflow(Table table, int count) => table.EnsureOverflow(count);

    public static long StringLength(LuaString text) => text.Length;

    /// <summary>The byte at a position from 1 that is within the string.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long ByteAt(LuaString text, long position) => text.Span[(int)position - 1];

    [MethodImpl(AggressiveInlining)]
    public static LuaString Character(long code) => LuaString.FromByte((byte)code);

    [MethodImpl(OutOfLine)]
    public static long CompareStrings(LuaString left, LuaString right) => LuaString.Compare(left, right);

    [MethodImpl(OutOfLine)]
    public static LuaString? JoinTwo(JitContext context, Value first, Value second, int window) =>
        first.IsString && second.IsString && LuaString.TryConcatShort(first.String, second.String) is { } joined
            ? joined
            : Concatenation.JoinText(context, [first, second], window);

    [MethodImpl(OutOfLine)]
    public static LuaString? JoinThree(JitContext context, Value first, Value second, Value third, int window) =>
        Concatenation.JoinText(context, [first, second, third], window);

    [MethodImpl(OutOfLine)]
    public static LuaString? JoinSlots(JitContext context, int first, int count) =>
        Concatenation.JoinText(context, context.Stack.AsSpan(first, count), first + 2);

    [MethodImpl(OutOfLine)]
    public static bool RawEquals(Value left, Value right) => Value.RawEquals(left, right);

    [MethodImpl(OutOfLine)]
    public static bool SameObject(object? left, object? right) =>
        left == right || (IsText(left) && IsText(right) && Unsafe.As<LuaString>(left).Equals(Unsafe.As<LuaString>(right)));

    private static bool IsText([NotNullWhen(true)] object? reference) => new Value { Reference = reference }.IsString;

    [MethodImpl(AggressiveInlining)]
    public static bool SameText(LuaString left, LuaString right) => left.Equals(right);

    [MethodImpl(AggressiveInlining)]
    public static long IntegerMagnitude(long number) => (number ^ (number >> 63)) - (number >> 63);

    [MethodImpl(OutOfLine)]
    public static bool HasPairs(Table table) => table.Metatable is { } metatable && !GetString(metatable, MetaNames.Pairs).IsNil;

    [MethodImpl(AggressiveInlining)]
    public static bool IsProtected(Table table) => table.Metatable is { } metatable && !GetString(metatable, MetaNames.Metatable).IsNil;

    [MethodImpl(OutOfLine)]
    public static bool IsPackable(Value value) => ValueWord.TryPack(value, out _);

    [MethodImpl(OutOfLine)]
    public static ulong Pack(Value value) => ValueWord.TryPack(value, out ulong word) ? word : ValueWord.Nil;

    [MethodImpl(AggressiveInlining)]
    public static ulong PackNumber(Value number) =>
        number.IsInteger ? (ulong)number.Bits + ValueWord.IntegerBias : ValueWord.PackFloat(number.Float);

    [MethodImpl(OutOfLine)]
    public static Value Unpack(ulong word) => ValueWord.Unpack(word);

    /// <summary>A float's integer value, if <see cref="IsInteger"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static long Truncate(double number) => double.ConvertToIntegerNative<long>(number);

    [MethodImpl(AggressiveInlining)]
    public static bool IsInteger(double number) => Truncate(number) == number && number < -(double)long.MinValue;

    [MethodImpl(AggressiveInlining)]
    public static LuaString TypeName(Value value) => TypeNames.Of(value.Kind);

    [MethodImpl(OutOfLine)]
    public static Value VisibleMetatable(JitContext context, Value value) => Metamethods.Visible(context.State.ExposeMetatableOf(value));

    /// <summary>What <c>setmetatable</c> does to a table whose metatable is not protected.</summary>
    [MethodImpl(OutOfLine)]
    public static JitResult SetMetatable(JitContext context, Table table, Table metatable, int window)
    {
        context.State.SetMetatable(table, metatable);
        return context.Invalidated ? LeaveWith(context, table, window) : JitResult.Ok;
    }

    [MethodImpl(OutOfLine)]
    public static JitResult SetCell(JitContext context, UpValue cell, Value value)
    {
        cell.Set(context.State, value);
        return context.LeaveIfInvalidated();
    }

    [MethodImpl(OutOfLine)]
    public static Closure Instantiate(JitContext context, LinkedFunction function, int firstCell, int window)
    {
        function.CountClosure();
        Closure closure = function.Enclose(context.Stack, firstCell);
        if (context.Invalidated)
        {
            LeaveWith(context, closure, window);
        }

        return closure;
    }

    /// <summary>Closes a frame's variables above its open list of results.</summary>
    [MethodImpl(OutOfLine)]
    public static JitResult CloseAboveResults(JitContext context, int frameBase, int first)
    {
        int count = context.ResultCount;
        if (Closing.CloseFrom(context, frameBase, first + count) == JitResult.Ok)
        {
            context.ResultCount = count;
        }

        context.Top = first + count;
        return context.Result;
    }

    /// <summary>Under <c>--jit=stress</c>: now and then moves the stack, asks for a side exit, or says to deoptimize.</summary>
    [MethodImpl(OutOfLine)]
    public static bool Disturb(JitContext context)
    {
        int roll = context.Stress!.Next(64);
        if (roll == 0 && context.Stack.Length < 4096)
        {
            context.Fiber.Stack = [.. context.Stack];
            context.Stack.AsSpan().Clear();
            context.Enter(context.Fiber);
        }
        else if (roll == 1)
        {
            context.Interrupt();
        }

        return roll == 2;
    }

    private static JitResult LeaveWith(JitContext context, Value result, int window)
    {
        context.Stack[window] = result;
        context.ResultCount = 1;
        return context.RequestContinue();
    }
}
