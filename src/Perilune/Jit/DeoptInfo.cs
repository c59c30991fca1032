using System.Runtime.CompilerServices;
using Perilune.Interpreter;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>Where an exit finds one value: among the spills, as a constant, or by making an object that compiled code never made.</summary>
internal readonly record struct ValueSource(int Spill, SlotKind Kind, Value Constant, int Object)
{
    public const int None = -1;
}

/// <summary>An object to make at an exit, as the node that <see cref="Op.Virtual"/> stands for would have.</summary>
internal sealed record ObjectRecipe(object? Model, int ListLength, ValueSource[] Inputs);

/// <summary>The one owner of leaving compiled code: it turns raw locals back into values in windows, and records a frame for each function.</summary>
/// <remarks>The code itself only dumps its locals into <see cref="JitContext.Spills"/>. That keeps each exit a few instructions long.</remarks>
internal sealed class DeoptInfo(CompiledCode code, Exit exit, ValueSource[] sources, ObjectRecipe[] objects)
{
    private readonly ExitFrame[] _frames = exit.Frames;
    private readonly int[] _slots = exit.Slots;
    private readonly int _count = exit.Count;
    private readonly int? _tailWindow = exit.TailWindow;

    public CompiledCode Code { get; } = code;

    public ExitKind Kind { get; } = exit.Kind;

    public List<GuardSite> Guards { get; } = exit.Guards;

    public int Failures { get; set; }

    /// <summary>Leaves compiled code whose outermost frame has this window and base.</summary>
    public JitResult Leave(JitContext context, int window, int frameBase)
    {
        Value[] stack = context.Stack, spills = context.Spills;
        LuaObject?[]? made = objects.Length == 0 ? null : new LuaObject[objects.Length];
        for (int i = 0; i < _slots.Length; i++)
        {
            if (_slots[i] != Exit.NoSlot)
            {
                stack[frameBase + _slots[i]].Set(Read(sources[i], spills, made));
            }
        }

        if (_tailWindow is int tail && context.Result != JitResult.Ok)
        {
            context.MarkTailCall(tail == Exit.NoSlot ? window : frameBase + tail);
        }

        bool interprets = context.Result == JitResult.Ok && Decide(context, window, frameBase);
        context.Exit ??= this;
        foreach (ref readonly ExitFrame frame in _frames.AsSpan())
        {
            Function function = Read(sources[frame.Function], spills, made).As<Function>();
            ref ResumePoint point = ref context.Fiber.Push(function, frame.Window == Exit.NoSlot ? window : frameBase + frame.Window, frameBase + frame.Base);
            point.Pc = frame.Pc;
            point.Top = frame.TopSource == TopSource.Context ? context.Top : frameBase + frame.Top + (frame.TopSource == TopSource.Results ? context.ResultCount : 0);
            point.Wanted = 0;
            point.State = frame.State;
            point.Flags = frame.Flags | (interprets ? FrameFlags.None : FrameFlags.Compiled);
            context.Fiber.Catchers += (frame.Flags & FrameFlags.Catching) != 0 ? 1 : 0;
            interprets = false;
        }

        return context.Result;
    }

    /// <summary>Picks the result of an exit that no callee caused. True if the innermost frame must go on in the interpreter.</summary>
    private bool Decide(JitContext context, int window, int frameBase)
    {
        LinkedFunction function = Code.Function;
        if (Kind == ExitKind.Bounce)
        {
            context.RequestCall(window, _count);
            return false;
        }

        context.ResultCount = _count >= 0 ? _count : context.ResultCount;
        if (Kind == ExitKind.Result)
        {
            function.NoteResults(context.Stack[window], context.ResultCount);
        }
        else if (Kind == ExitKind.Entry && Code.Osr is null)
        {
            Feedback.NoteParameters(function, ref context.Stack[frameBase]);
        }

        // A loop polls through the exit of its first guards. If one of those failed too, it fails again after the dispatcher's turn.
        bool polled = Kind == ExitKind.Guard && _frames is [{ State: FrameState.Ready }, ..] && (context.Interrupted || (Code.Tier == 1 && function.LoopHeat < 0));
        context.RequestContinue();
        context.Result = polled || Kind == ExitKind.Interpret ? JitResult.Call : JitResult.Deopt;
        return !polled;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Value Read(in ValueSource source, Value[] spills, LuaObject?[]? made)
    {
        if (source.Spill == ValueSource.None)
        {
            return source.Object == ValueSource.None ? source.Constant : made![source.Object] ??= Make(objects[source.Object], spills, made);
        }

        // For a raw number or boolean, the constant supplies the tag.
        Value value = spills[source.Spill];
        value.Reference = source.Constant.Reference ?? value.Reference;
        return value;
    }

    private LuaObject Make(ObjectRecipe recipe, Value[] spills, LuaObject?[] made)
    {
        var inputs = new Value[recipe.Inputs.Length];
        for (int i = 0; i < inputs.Length; i++)
        {
            inputs[i] = Read(recipe.Inputs[i], spills, made);
        }

        switch (recipe.Model)
        {
            case LinkedFunction function:
                return new Closure(function, Array.ConvertAll(inputs, static cell => cell.As<UpValue>()));
            case Shape shape:
                Table table = InlineTables.Create(shape);
                table.MoveTo(shape);
                table.Metatable = inputs[0].IsNil ? null : inputs[0].Table;
                table.Metatable?.Flags |= ObjectFlags.Metatable;
                for (int slot = 0; slot < shape.Count; slot++)
                {
                    table.Slot(slot) = inputs[1 + slot];
                }

                table.InitializeList(recipe.ListLength, inputs.AsSpan(1 + shape.Count));
                return table;
            default:
                return new UpValue { Value = inputs[0] };
        }
    }
}
