using Perilune.Bytecode;
using Perilune.Execution;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Libraries;

/// <summary><c>debug.getinfo</c>.</summary>
internal static class FunctionInfo
{
    private static readonly LuaString Source = LuaString.Literal("source"u8);
    private static readonly LuaString ShortSource = LuaString.Literal("short_src"u8);
    private static readonly LuaString LineDefined = LuaString.Literal("linedefined"u8);
    private static readonly LuaString LastLineDefined = LuaString.Literal("lastlinedefined"u8);
    private static readonly LuaString What = LuaString.Literal("what"u8);
    private static readonly LuaString CurrentLine = LuaString.Literal("currentline"u8);
    private static readonly LuaString UpvalueCount = LuaString.Literal("nups"u8);
    private static readonly LuaString ParameterCount = LuaString.Literal("nparams"u8);
    private static readonly LuaString IsVararg = LuaString.Literal("isvararg"u8);
    private static readonly LuaString Name = LuaString.Literal("name"u8);
    private static readonly LuaString NameKind = LuaString.Literal("namewhat"u8);
    private static readonly LuaString FirstTransferred = LuaString.Literal("ftransfer"u8);
    private static readonly LuaString TransferredCount = LuaString.Literal("ntransfer"u8);
    private static readonly LuaString IsTailCall = LuaString.Literal("istailcall"u8);
    private static readonly LuaString ActiveLines = LuaString.Literal("activelines"u8);
    private static readonly LuaString FunctionKey = LuaString.Literal("func"u8);
    private static readonly LuaString ExternSource = LuaString.Literal("=[C]"u8);

    public static JitResult Get(ExternCall call)
    {
        (Fiber fiber, int first) = DebugLibrary.Target(call);
        if (!call.OptionalString(first + 1, out LuaString? given))
        {
            return JitResult.Panic;
        }

        ReadOnlySpan<byte> options = given is null ? "Slunrtf"u8 : given.Span;
        if (options.StartsWith((byte)'>'))
        {
            return call.ArgumentError(first + 1, "invalid option '>'");
        }

        int index = -1;
        if (!call[first].Is(out Function? function))
        {
            if (!call.CheckInteger(first, out long level))
            {
                return JitResult.Panic;
            }

            if ((index = CallStack.FrameAt(fiber, level)) < 0)
            {
                return call.Return(Value.Nil);
            }

            function = fiber.Frames[index].Function;
        }

        Table info = call.State.NewTable(given is null ? 16 : 6);
        foreach (byte option in options)
        {
            if (!AddOfFunction(call.State, info, option, function) && !AddOfFrame(info, option, fiber, index))
            {
                return call.ArgumentError(first + 1, "invalid option");
            }
        }

        return call.Return(info);
    }

    private static bool AddOfFunction(GlobalState state, Table info, byte option, Function function)
    {
        Prototype? prototype = (function as Closure)?.Function.Prototype;
        switch ((char)option)
        {
            case 'S':
                LuaString source = prototype?.ChunkName ?? ExternSource;
                info.Set(Source, source);
                info.Set(ShortSource, ChunkNames.ShortBytes(source));
                info.Set(LineDefined, prototype?.LineDefined ?? -1);
                info.Set(LastLineDefined, prototype?.LastLineDefined ?? -1);
                info.Set(What, LuaString.From(prototype is null ? "C"u8 : prototype.LineDefined == 0 ? "main"u8 : "Lua"u8));
                return true;
            case 'u':
                info.Set(UpvalueCount, UpvalueAccess.CountOf(function));
                info.Set(ParameterCount, prototype?.ParameterCount ?? 0);
                info.Set(IsVararg, prototype?.IsVararg ?? true);
                return true;
            case 'L':
                info.Set(ActiveLines, prototype is null ? null : LinesOf(state, prototype));
                return true;
            case 'f':
                info.Set(FunctionKey, function);
                return true;
            default:
                return false;
        }
    }

    /// <summary>The index is -1 for a function that was given as a value.</summary>
    private static bool AddOfFrame(Table info, byte option, Fiber fiber, int index)
    {
        ResumePoint frame = index < 0 ? default : fiber.Frames[index];
        switch ((char)option)
        {
            case 'l':
                info.Set(CurrentLine, (frame.Function as Closure)?.Function.Prototype.LineAt(frame.Pc) ?? -1);
                return true;
            case 'n':
                VariableName? name = CallStack.NameOf(fiber, index);
                info.Set(NameKind, LuaString.From(name?.Kind ?? ""));
                info.Set(Name, name?.Name);
                return true;
            case 'r':
                // The frame that calls the hook is the one above, and a depth is one more than an index.
                (int first, int count) = index >= 0 && fiber.Hook is { } hook && hook.PausedAt == index + 2 ? hook.Transfer : default;
                info.Set(FirstTransferred, first);
                info.Set(TransferredCount, count);
                return true;
            case 't':
                info.Set(IsTailCall, (frame.Flags & FrameFlags.TailCalled) != 0);
                return true;
            default:
                return false;
        }
    }

    private static Table LinesOf(GlobalState state, Prototype prototype)
    {
        Table lines = state.NewTable();
        foreach (int line in prototype.Lines)
        {
            lines.Set(line, true);
        }

        return lines;
    }
}
