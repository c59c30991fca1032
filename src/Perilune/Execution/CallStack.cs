using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>The recorded frames of a fiber. A frame is named by its index in the resume stack.</summary>
internal static class CallStack
{
    /// <summary>The size of the tables in which a function's name is looked for.</summary>
    private const int MaxSearchedBytes = 2 << 20;

    public static bool IsHidden(in ResumePoint frame) => frame.Function is Extern function && (function.Traits & ExternTraits.Hidden) != 0;

    /// <summary>The frame so many levels below the top; -1 if there is none.</summary>
    public static int FrameAt(Fiber fiber, long level)
    {
        for (int index = fiber.Depth - 1; index >= 0 && level >= 0; index--)
        {
            if (!IsHidden(fiber.Frames[index]) && level-- == 0)
            {
                return index;
            }
        }

        return -1;
    }

    /// <summary>"chunk:line:" for a closure's frame; otherwise null.</summary>
    public static LuaString? Position(Fiber fiber, int index)
    {
        if (index < 0 || fiber.Frames[index].Function is not Closure closure)
        {
            return null;
        }

        Prototype prototype = closure.Function.Prototype;
        string line = string.Create(NumberText.Invariant, $":{prototype.LineAt(fiber.Frames[index].Pc)}:");
        return LuaString.Concat(ChunkNames.ShortBytes(prototype.ChunkName), LuaString.From(line).Span);
    }

    /// <summary>
    /// What the caller's code calls the frame's function. A message handler counts as called by the instruction that failed.
    /// </summary>
    public static VariableName? NameOf(Fiber fiber, int index) =>
        index <= 0 || (fiber.Frames[index].Flags & FrameFlags.TailCalled) != 0 ? null
        : NameOfCallee(fiber.Frames[index - (Unwinding.IsHandlerCaller(fiber.Frames[index - 1]) ? 2 : 1)]);

    public static VariableName? NameOfCallee(in ResumePoint caller) =>
        caller.Function is Closure closure ? VariableNames.OfCallee(closure.Function.Prototype, caller.Pc)
        : Hooks.IsCaller(caller) ? new VariableName("hook", LuaString.FromByte((byte)'?'))
        : caller.Function == Finalizers.Runner ? new VariableName("metamethod", MetaNames.Finalizer)
        : null;

    /// <summary>
    /// Puts the frame of an extern above the running fiber's top frame, which is ready and goes on afterwards. False if the stack
    /// is full.
    /// </summary>
    public static bool TryInterpose(JitContext context, Extern function, ReadOnlySpan<Value> arguments)
    {
        int window = context.Fiber.FreeSlot, end = window + 1 + arguments.Length;
        if (end + Extern.Headroom > context.StackSize && !context.TryReserve(end + Extern.Headroom))
        {
            return false;
        }

        context.Stack[window] = function;
        for (int i = 0; i < arguments.Length; i++)
        {
            context.Stack[window + 1 + i].Set(arguments[i]);
        }

        context.Fiber.Push(function, window, end).Top = end;
        return true;
    }

    /// <summary>The name under which a loaded module holds a function, such as <c>string.rep</c>.</summary>
    public static LuaString? GlobalNameOf(VirtualMachine machine, Function function)
    {
        // A script can list one huge table under any number of names.
        long budget = MaxSearchedBytes - machine.Loaded.Size;
        for (long modules = 0; budget > 0 && machine.Loaded.Next(ref modules, out Value moduleName, out Value module);)
        {
            if (moduleName.IsString && module.Reference == function)
            {
                return moduleName.String;
            }

            if (!moduleName.IsString || !module.IsTable || module.Table.Size > budget)
            {
                continue;
            }

            budget -= module.Table.Size;
            if (module.Table.NameOf(function) is { } name && (long)moduleName.String.Length + name.Length < LuaString.MaxLength)
            {
                return moduleName.String.Span.SequenceEqual("_G"u8)
                    ? name
                    : LuaString.Adopt([.. moduleName.String.Span, (byte)'.', .. name.Span]);
            }
        }

        return null;
    }
}
