using System.Reflection.Emit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>The code of a method's exits, and their <see cref="DeoptInfo"/>s.</summary>
/// <remarks>
/// Exits would otherwise be most of the IL. Each lists its values oldest first, so neighbours have a long prefix in common. The lists
/// form a tree, and an exit stores its way from its leaf to the root, where one call leaves.
/// </remarks>
internal sealed class ExitEmitter(Operands operands, CompiledCode code, Func<IlWriter> pushBase)
{
    private readonly IlWriter _il = operands.Il;
    private readonly Dictionary<Exit, LabelledExit> _labels = [];
    private readonly List<LabelledExit> _quickExits = [];

    public Label LabelOf(Exit exit) =>
        (_labels.TryGetValue(exit, out LabelledExit? known) ? known : _labels[exit] = new LabelledExit(exit, _il.NewLabel())).Label;

    /// <summary>Whether an exit's frames are plain enough for a call that often leaves to store and record them itself.</summary>
    public static bool CanBeQuick(Exit exit) =>
        exit.TailWindow is null && !Array.Exists(exit.Values, static value => value.Op == Op.Virtual)
        && Array.TrueForAll(exit.Frames, static frame => frame is { TopSource: TopSource.Fixed, Flags: FrameFlags.None });

    /// <summary>
    /// Whether a quick exit's frame is recorded before the call. OSR code is the outermost on the native stack, so its frame is then
    /// already below the callee's, and usually still there from the last time.
    /// </summary>
    public bool RecordsAhead(Exit exit) => code.Osr is not null && exit.Frames.Length == 1;

    public Label QuickLabelOf(Exit exit)
    {
        _quickExits.Add(new LabelledExit(exit, _il.NewLabel()));
        return _quickExits[^1].Label;
    }

    public void Record(Exit exit)
    {
        foreach (ExitFrame frame in exit.Frames)
        {
            _il.Argument(Operands.Context);
            operands.PushReference(exit.Values[frame.Function]);
            (frame.Window == Exit.NoSlot ? _il.Argument(Operands.Window) : pushBase().Plus(frame.Window)).Int(frame.Pc);
            pushBase().Plus(frame.Base);
            pushBase().Plus(frame.Top).Int(frame.Wanted).Call(Members.Helper(nameof(JitHelpers.RecordCaller)));
        }
    }

    /// <summary>
    /// Writes the quick exits. Each ends by leaving a <see cref="JitResult"/> on the stack for <paramref name="finish"/>.
    /// </summary>
    public void EmitQuickExits(Func<int, Action> slotAddress, Action beginBlock, Action finish)
    {
        foreach ((Exit exit, Label label) in _quickExits)
        {
            _il.Mark(label);
            beginBlock();
            for (int i = 0; i < exit.Values.Length; i++)
            {
                if (exit.Slots[i] != Exit.NoSlot)
                {
                    operands.StoreTo(exit.Values[i], slotAddress(exit.Slots[i]));
                }
            }

            if (RecordsAhead(exit))
            {
                _il.Argument(Operands.Context).Int(1).SetField(Members.HasRecordedAhead);
            }
            else
            {
                Record(exit);
            }

            _il.Argument(Operands.Context).Int(1).SetField(Members.HasLeft).Argument(Operands.Context).Field(Members.Result);
            finish();
        }
    }

    /// <summary>
    /// Writes the other exits. The last thing written leaves a <see cref="JitResult"/> on the stack; false if there are none.
    /// </summary>
    public bool Emit()
    {
        if (_labels.Count == 0)
        {
            return false;
        }

        List<DeoptInfo> infos = [];
        LocalBuilder index = _il.NewLocal(typeof(int)), spills = _il.NewLocal(typeof(Value).MakeByRefType());
        var root = new Spill(null, null!, -1, _il.NewLabel());
        List<LabelledExit> exits = [.. _labels.Values];
        List<Spill> leaves = [];
        foreach ((Exit exit, _) in exits)
        {
            List<Node> values = [];
            Collect(exit.Values, values);
            values.Sort((left, right) => operands.HomeOf(left).Age - operands.HomeOf(right).Age);
            Spill leaf = root;
            values.ForEach(value => leaf = leaf.Child(value, operands));
            leaves.Add(leaf);
            code.SpillCount = Math.Max(code.SpillCount, values.Count);
            infos.Add(Describe(exit, values));
        }

        for (int i = 0; i < leaves.Count; i++)
        {
            Spill spill = leaves[i];
            _il.Mark(exits[i].Label).Int(i).Store(index);

            if (spill != root)
            {
                _il.Argument(Operands.Context).Field(Members.Spills).Op(OpCodes.Ldflda, Members.FirstElement).Store(spills);
            }

            for (; spill != root && !spill.IsWritten; spill = spill.Parent!)
            {
                spill.IsWritten = true;
                _il.Mark(spill.Label);
                int offset = spill.Index * Operands.ValueSize;
                operands.StoreTo(spill.Value, () => _il.Load(spills).Plus(offset), hasTag: true);
            }

            _il.Goto(spill.Label);
        }

        operands.Pool[0] = infos.ToArray();
        _il.Mark(root.Label).Argument(Operands.Constants).Argument(Operands.Context).Load(index);
        operands.PushRunning(code.Function).Argument(Operands.Window);
        pushBase();
        _il.Call(Members.Helper(nameof(JitHelpers.Leave)));
        return true;
    }

    private static bool IsFixed(Node value) => value.IsConstant || value.Kinds == Kinds.Nil;

    private void Collect(Node[] values, List<Node> found)
    {
        foreach (Node value in values)
        {
            if (value.Op == Op.Virtual)
            {
                Collect(value.Inputs, found);
            }
            else if (!IsFixed(value) && IndexOf(value, found) < 0)
            {
                found.Add(value);
            }
        }
    }

    private int IndexOf(Node value, List<Node> spilled)
    {
        Operands.Home home = operands.HomeOf(value);
        int index = spilled.Count - 1;
        while (index >= 0 && operands.HomeOf(spilled[index]) != home)
        {
            index--;
        }

        return index;
    }

    private DeoptInfo Describe(Exit exit, List<Node> spilled)
    {
        List<Node> virtuals = [];
        List<ObjectRecipe> recipes = [];
        ValueSource[] sources = Array.ConvertAll(exit.Values, SourceOf);
        return new DeoptInfo(code, exit, sources, [.. recipes]);

        ValueSource SourceOf(Node value)
        {
            if (value.Op != Op.Virtual)
            {
                SlotKind form = Operands.FormOf(value);
                Value tag = form == SlotKind.Int64 ? 0 : form == SlotKind.Float64 ? (Value)0.0 : form == SlotKind.Bool ? false : Value.Nil;
                return IsFixed(value)
                    ? new ValueSource(ValueSource.None, value.IsConstant ? value.Value : default, ValueSource.None)
                    : new ValueSource(IndexOf(value, spilled), tag, ValueSource.None);
            }

            if (!virtuals.Contains(value))
            {
                var recipe = new ObjectRecipe(value.Payload, (int)value.Number, Array.ConvertAll(value.Inputs, SourceOf));
                virtuals.Add(value);
                recipes.Add(recipe);
            }

            return new ValueSource(ValueSource.None, default, virtuals.IndexOf(value));
        }
    }

    /// <summary>
    /// A class, because the framework has no precompiled collection of labels, and the first compilation would wait for one.
    /// </summary>
    private sealed record LabelledExit(Exit Exit, Label Label);

    private sealed class Spill(Spill? parent, Node value, int index, Label label)
    {
        private readonly List<Spill> _children = [];

        public Spill? Parent => parent;

        public Node Value => value;

        public int Index => index;

        public Label Label => label;

        public bool IsWritten { get; set; }

        public Spill Child(Node next, Operands operands)
        {
            Spill? child = _children.Find(other => operands.HomeOf(other.Value) == operands.HomeOf(next));
            if (child is null)
            {
                _children.Add(child = new Spill(this, next, index + 1, operands.Il.NewLabel()));
            }

            return child;
        }
    }
}
