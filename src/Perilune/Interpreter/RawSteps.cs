using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Perilune.Interpreter;

/// <summary>
/// The cases of instructions that are too rare or too long for the interpreter's loop, but call nothing and cannot fail, so
/// the loop keeps its references. One that says false has changed nothing, and <see cref="GeneralStep"/> takes over.
/// </summary>
internal static class RawSteps
{
    [MethodImpl(NoInlining)]
    public static bool GetField(JitContext context, LinkedFunction function, ref Site site, Value target, ref Value result)
    {
        FieldAccess access = site.Access;
        Value value;
        if (target.IsTable)
        {
            if (access.ShapeId != target.Table.LayoutId)
            {
                access = Recache(function, ref site,
                    (access.Cache ??= context.State.Shapes.CacheFor(access.Key, false)).Find(target.Table));
            }

            if (!Fields.TryGet(access, target.Table, out value))
            {
                site.Seen |= (uint)Paths.Delegated;
                return false;
            }
        }
        else
        {
            site.Seen |= (uint)(target.IsString ? Paths.StringReceiver : Paths.OtherReceiver);
            value = Fields.MethodOf(context.State, target, access.Cache ??= context.State.Shapes.CacheFor(access.Key, false));
            if (value.IsNil)
            {
                site.Seen |= (uint)Paths.Delegated;
                return false;
            }
        }

        site.Seen |= (uint)value.Kind;
        result.Set(value);
        return true;
    }

    [MethodImpl(NoInlining)]
    public static bool SetField(JitContext context, LinkedFunction function, ref Site site, Value target, ref Value value)
    {
        if (!target.IsTable)
        {
            site.Seen |= (uint)Paths.OtherReceiver;
            return false;
        }

        FieldAccess access = site.Access;
        if (access.ShapeId != target.Table.LayoutId)
        {
            site.Seen |= Site.Ran;
            access = Recache(function, ref site, (access.Cache ??= context.State.Shapes.CacheFor(access.Key, true)).Find(target.Table));
        }

        if (Fields.TrySet(access, target.Table, value))
        {
            return true;
        }

        site.Seen |= (uint)Paths.Delegated;
        return false;
    }

    [MethodImpl(NoInlining)]
    public static bool GetIndex(ref Site site, ref Value target, ref Value key, ref Value result)
    {
        if (!target.IsTable)
        {
            site.Seen |= (uint)Paths.OtherReceiver;
            return false;
        }

        Table table = target.Table;
        Value value = table.Get(key);
        bool delegates = value.IsNil && table.Metatable is not null;
        site.Seen |= (uint)Recording.PathOf(table, key) | (delegates ? (uint)Paths.Delegated : (uint)value.Kind);
        if (!delegates)
        {
            result.Set(value);
        }

        return !delegates;
    }

    [MethodImpl(NoInlining)]
    public static bool SetIndex(ref Site site, ref Value target, ref Value key, ref Value value)
    {
        if (!target.IsTable || key.IsNil || (key.IsFloat && double.IsNaN(key.Float)))
        {
            site.Seen |= (uint)Paths.OtherReceiver;
            return false;
        }

        Table table = target.Table;
        Paths path = Recording.PathOf(table, key);
        bool delegates = Indexing.MayIntercept(table);
        site.Seen |= (uint)(path | (delegates ? Paths.Delegated : 0)
            | (path == Paths.Packed && !ValueWord.TryPack(value, out _) ? Paths.Outside : 0));
        if (!delegates)
        {
            table.Set(key, value);
        }

        return !delegates;
    }

    [MethodImpl(NoInlining)]
    public static bool Apply(ref Site site, ref Value registers, ref Value result)
    {
        bool hasConstant = OpTable.HasConstant(site.Op);
        Operator op = OpTable.OperatorOf(site.Op);
        Value left = Unsafe.AddByteOffset(ref registers, site.B);
        Value right = hasConstant ? site.Constant : op.IsUnary() ? left : Unsafe.AddByteOffset(ref registers, site.C);
        site.Seen |= Site.Pair(left.Kind, right.Kind);
        if (!Numbers.TryApply(op, left, right, out Value value))
        {
            return false;
        }

        result.Set(value);
        return true;
    }

    /// <summary>1 or 0; -1 if a metamethod may have a say.</summary>
    [MethodImpl(NoInlining)]
    public static int Equal(JitContext context, ref Value left, ref Value right)
    {
        Kinds both = left.Kind | right.Kind;
        if (both == Kinds.String)
        {
            return left.String.Equals(right.String) ? 1 : 0;
        }

        bool mayAsk = both == Kinds.Userdata || (both == Kinds.Table && (context.State.Shapes.SeenInMetatables & SpecialKeys.Equal) != 0);
        return Value.RawEquals(left, right) ? 1 : mayAsk ? -1 : 0;
    }

    /// <summary>1 or 0; -1 unless both are numbers or both are strings.</summary>
    [MethodImpl(NoInlining)]
    public static int Order(JitContext context, bool orEqual, ref Site site, ref Value left, ref Value right)
    {
        site.Seen |= Site.Pair(left.Kind, right.Kind);
        return !(left.IsNumber && right.IsNumber) && !(left.IsString && right.IsString) ? -1
            : (orEqual ? Comparison.LessEqual(context, left, right, 0) : Comparison.Less(context, left, right, 0)) ? 1 : 0;
    }

    [MethodImpl(NoInlining)]
    public static bool Length(ref Site site, ref Value target, ref Value result)
    {
        site.Seen |= (uint)target.Kind;
        if (target.IsTable && (target.Table.Metatable is not { } metatable || (metatable.Shape.SpecialKeys & SpecialKeys.Length) == 0))
        {
            result.SetInteger(target.Table.Length());
            return true;
        }

        if (target.IsString)
        {
            result.SetInteger(target.String.Length);
            return true;
        }

        site.Seen |= (uint)Paths.Delegated;
        return false;
    }

    [MethodImpl(NoInlining)]
    public static void NewTable(ref Site site, ref Value first)
    {
        site.Seen = Site.Ran;
        first = site.Constructor.Create(MemoryMarshal.CreateReadOnlySpan(ref first, site.B / Site.Scale));
    }

    [MethodImpl(NoInlining)]
    public static void NewClosure(Closure parent, ref Site site, ref Value registers, ref Value result)
    {
        site.Seen = Site.Ran;
        result = parent.Function.ChildAt((int)site.Child)
            .Instantiate(parent, MemoryMarshal.CreateReadOnlySpan(ref registers, parent.Function.FrameSize));
    }

    /// <summary>
    /// An <see cref="OpCode.IteratorCall"/> that needs no call; otherwise it fills the call's window. The site after it records the
    /// paths of <c>ipairs</c>.
    /// </summary>
    [MethodImpl(NoInlining)]
    public static bool Iterate<TMode>(ref Site site, ref Value control)
        where TMode : struct, IMode
    {
        Span<Value> slots = MemoryMarshal.CreateSpan(ref control, 6);
        if (TMode.Steps && Iteration.HasCursor(slots))
        {
            // A hook hears of each call of the iterator, so the rest of this loop goes by its keys.
            slots[3].SetNil();
        }

        bool stepped = !TMode.Steps && Iteration.TryStep(slots);
        if (stepped)
        {
            MemoryMarshal.CreateSpan(ref Unsafe.Add(ref control, 6), Math.Max(site.Flag - 2, 0)).Clear();
        }
        else
        {
            slots[4].Set(slots[0]);
            slots[5].Set(slots[1]);
            Unsafe.Add(ref control, 6).Set(slots[2]);
        }

        if (TMode.Profiles)
        {
            Paths path = !stepped ? Paths.Delegated
                : slots[3].IsInteger ? Paths.Cursor | (Recording.PathOf(slots[1].Table, slots[3]) & ~Paths.Outside)
                : slots[4].IsNil ? Paths.None
                : Recording.PathOf(slots[1].Table, slots[2].Integer + 1);
            Unsafe.Add(ref site, 1).Seen |= (uint)path;
            site.Seen |= !stepped ? 0 : Site.Pair(slots[4].Kind, slots[4].IsNil ? Kinds.None : slots[5].Kind);
        }

        return stepped;
    }

    private static FieldAccess Recache(LinkedFunction function, ref Site site, FieldAccess access)
    {
        site.Access = access;
        if ((site.Seen & (uint)Paths.ManyShapes) == 0)
        {
            SiteProfile profile = function.Feedback!.ProfileAt(Recording.PcOf(function, ref site));
            profile.Note(access);
            site.Seen |= profile.IsMegamorphic ? (uint)Paths.ManyShapes : 0;
        }

        return access;
    }
}
