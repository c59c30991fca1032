using System.Runtime.CompilerServices;
using Perilune.Values;

namespace Perilune.Runtime;

/// <summary>Where an exit finds one value: among the spills, as a constant, or by making an object that compiled code never made.</summary>
internal readonly struct ValueSource(int spill, Value constant, int made)
{
    public const int None = -1;

    public readonly Value Constant = constant;
    public readonly int Spill = spill;
    public readonly int Object = made;
}

/// <summary>An object to make at an exit, which compiled code had put off: a table of a layout, a closure or a cell.</summary>
internal sealed record ObjectRecipe(object? Model, int ListLength, ValueSource[] Inputs);

/// <summary>
/// The one owner of leaving compiled code: it turns raw locals back into values in windows, and records a frame for each function.
/// </summary>
/// <remarks>
/// The code itself only dumps its locals into <see cref="JitContext.Spills"/>. That keeps each exit a few instructions long.
/// </remarks>
internal sealed class DeoptInfo
{
    // Every yield and every wait comes this way, so the common sources have arrays of their own, which need no tests.
    private readonly SpillMove[] _spilled;
    private readonly SlotMove[] _others;
    private readonly ExitFrame[] _frames;
    private readonly ValueSource[] _functions;
    private readonly ObjectRecipe[] _objects;
    private readonly int _count;
    private readonly int? _tailWindow;

    public DeoptInfo(CompiledCode code, ExitPlan exit, ValueSource[] sources, ObjectRecipe[] objects)
    {
        (Code, Kind, Guards, _frames, _objects, _count, _tailWindow) =
            (code, exit.Kind, exit.Guards, exit.Frames, objects, exit.Count, exit.TailWindow);
        List<SpillMove> spilled = [];
        List<SlotMove> others = [];
        for (int i = 0; i < sources.Length; i++)
        {
            if (exit.Slots[i] != ExitPlan.NoSlot && sources[i].Spill != ValueSource.None)
            {
                spilled.Add(new SpillMove(exit.Slots[i], sources[i].Spill, sources[i].Constant.Reference));
            }
            else if (exit.Slots[i] != ExitPlan.NoSlot)
            {
                others.Add(new SlotMove(exit.Slots[i], sources[i]));
            }
        }

        (_spilled, _others) = ([.. spilled], [.. others]);
        _functions = Array.ConvertAll(_frames, frame => sources[frame.Function]);
    }

    public CompiledCode Code { get; }

    public ExitKind Kind { get; }

    public List<GuardSite> Guards { get; }

    public int FrameCount => _frames.Length;

    public int Failures { get; set; }

    /// <summary>Leaves compiled code whose outermost frame has this window and base.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public JitResult Leave(JitContext context, LinkedFunction running, int window, int frameBase)
    {
        Value[] stack = context.Stack, spills = context.Spills;
        foreach (ref readonly SpillMove move in _spilled.AsSpan())
        {
            ref Value from = ref spills[move.Spill];
            stack[frameBase + move.Slot].Set(move.Tag ?? from.Reference, from.Bits);
        }

        Value[]? made = _objects.Length == 0 ? null : new Value[_objects.Length];
        foreach (ref readonly SlotMove move in _others.AsSpan())
        {
            stack[frameBase + move.Slot].Set(ReferenceOf(context, move.Source, spills, made), move.Source.Constant.Bits);
        }

        FrameFlags resumption = FrameFlags.Compiled;
        if (context.Result == JitResult.Ok)
        {
            resumption = Decide(context, running, window, frameBase) ? FrameFlags.None : resumption;
        }
        else if (_tailWindow is int tail)
        {
            context.MarkTailCall(tail == ExitPlan.NoSlot ? window : frameBase + tail);
        }

        context.HasLeftCompiledCode = true;
        Fiber fiber = context.Fiber;
        for (int i = 0; i < _frames.Length; i++)
        {
            ref readonly ExitFrame frame = ref _frames[i];
            var function = Unsafe.As<Function>(ReferenceOf(context, _functions[i], spills, made)!);
            ref ResumePoint point =
                ref fiber.Push(function, frame.Window == ExitPlan.NoSlot ? window : frameBase + frame.Window, frameBase + frame.Base);
            point.Pc = frame.Pc;
            point.Top = frame.TopSource == TopSource.Fixed ? frameBase + frame.Top
                : frame.TopSource == TopSource.Context ? context.Top
                : frameBase + frame.Top + context.ResultCount;
            point.Wanted = frame.Wanted;
            point.State = frame.State;
            point.Flags = frame.Flags | resumption;
            fiber.Catchers += (frame.Flags & FrameFlags.Catching) != 0 ? 1 : 0;
            resumption = FrameFlags.Compiled;
        }

        return context.Result;
    }

    /// <summary>Picks the result of an exit that no callee caused. True if the innermost frame must go on in the interpreter.</summary>
    private bool Decide(JitContext context, LinkedFunction function, int window, int frameBase)
    {
        if (Kind == ExitKind.Bounce)
        {
            context.RequestCall(window, _count);
            return false;
        }

        (context.Exit, context.ExitFunction) = (this, function);
        context.ResultCount = _count >= 0 ? _count : context.ResultCount;
        if (Kind == ExitKind.Result)
        {
            function.Link().NoteResults(context.Stack[window], context.ResultCount);
        }
        else if (Kind == ExitKind.Entry && Code.Osr is null)
        {
            function.Link().NoteCall(ref context.Stack[frameBase]);
        }

        // A loop polls through the exit of its first guards. If one of those failed too, it fails again after the dispatcher's turn.
        bool polled = Kind == ExitKind.Guard && _frames is [{ State: FrameState.Ready }, ..]
            && (context.Interrupted || (Code.CountsHeat && function.LoopHeat < 0));
        context.RequestContinue();
        context.Result = polled || Kind == ExitKind.Interpret ? JitResult.Call : JitResult.Deopt;
        return !polled;
    }

    /// <summary>For a raw number or boolean among the spills, the constant supplies the tag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private object? ReferenceOf(JitContext context, in ValueSource source, Value[] spills, Value[]? made) =>
        source.Object != ValueSource.None ? made![source.Object].Reference ??= Make(context, _objects[source.Object], spills, made)
        : source.Spill == ValueSource.None ? source.Constant.Reference
        : source.Constant.Reference ?? spills[source.Spill].Reference;

    private LuaObject Make(JitContext context, ObjectRecipe recipe, Value[] spills, Value[] made)
    {
        var inputs = new Value[recipe.Inputs.Length];
        for (int i = 0; i < inputs.Length; i++)
        {
            ValueSource source = recipe.Inputs[i];
            inputs[i].Set(ReferenceOf(context, source, spills, made),
                source.Spill == ValueSource.None ? source.Constant.Bits : spills[source.Spill].Bits);
        }

        switch (recipe.Model)
        {
            case TieredFunction:
                return ((LinkedFunction)inputs[0].Reference!).Enclose(inputs, 1);
            case Layout layout:
                Table? metatable = inputs[0].IsNil ? null : inputs[0].Table;
                Shape shape = layout as Shape
                    ?? (metatable is null
                        ? context.Shapes.ShapeOf((SharedLayout)layout) : context.Shapes.ShapeOf((SharedLayout)layout, metatable));
                var table = Table.Create(shape);
                table.Metatable = metatable;
                table.Flags = shape.IsBornMetatable ? ObjectFlags.Metatable : ObjectFlags.None;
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

    private readonly struct SpillMove(int slot, int spill, object? tag)
    {
        public readonly object? Tag = tag;
        public readonly int Slot = slot;
        public readonly int Spill = spill;
    }

    private readonly struct SlotMove(int slot, ValueSource source)
    {
        public readonly ValueSource Source = source;
        public readonly int Slot = slot;
    }
}
