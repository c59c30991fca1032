using System.Runtime.CompilerServices;
using Perilune.Runtime;
using Perilune.Values;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static System.Runtime.CompilerServices.Unsafe;

namespace Perilune.Interpreter;

/// <summary>The common cases of instructions, which are inlined into <see cref="InterpreterLoop"/> and are safe for its reasons.</summary>
internal static class FastPaths
{
    private const uint Integers = (uint)Kinds.Integer * 0x10001;
    private const uint Floats = (uint)Kinds.Float * 0x10001;

    /// <summary>The slot that the site's inline cache names for a value, or a null reference.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ref Value CachedSlot(ref Site site, ref Value target)
    {
        FieldAccess access = site.Access;
        if (target.Reference is not { } reference || Tags.HeaderOf(reference).LayoutId != access.SlotShapeId)
        {
            return ref NullRef<Value>();
        }

        return ref (access.Holder ?? As<Table>(reference)).Slot(access.Slot);
    }

    [MethodImpl(AggressiveInlining)]
    public static bool GetElement<TMode>(ref Site site, ref Value target, ref Value key, ref Value result)
        where TMode : struct, IMode
    {
        if (!key.IsInteger || !target.IsTable)
        {
            return false;
        }

        Table table = target.Table;
        long index = key.Bits - 1;
        if ((ulong)index < (uint)table.WideSize && table.Wide(index).Reference is not null)
        {
            result.Set(table.Wide(index));
            Note<TMode>(ref site, (uint)Paths.Wide, ref result);
            return true;
        }

        if ((ulong)index >= (uint)table.PackedSize || table.Packed(index) == ValueWord.Nil)
        {
            return false;
        }

        ValueWord.UnpackInto(table.Packed(index), ref result);
        Note<TMode>(ref site, (uint)Paths.Packed, ref result);
        return true;
    }

    [MethodImpl(AggressiveInlining)]
    public static bool SetElement<TMode>(ref Site site, ref Value target, ref Value key, ref Value value)
        where TMode : struct, IMode
    {
        if (!key.IsInteger || !target.IsTable || target.Table.Metatable is not null)
        {
            return false;
        }

        Table table = target.Table;
        long index = key.Bits - 1;
        if ((ulong)index < (uint)table.WideSize)
        {
            table.Wide(index).Set(value);
            Note<TMode>(ref site, (uint)Paths.Wide);
            return true;
        }

        if ((ulong)index >= (uint)table.PackedSize || !ValueWord.TryPack(value, out ulong word))
        {
            return false;
        }

        table.Packed(index) = word;
        Note<TMode>(ref site, (uint)Paths.Packed);
        return true;
    }

    [MethodImpl(AggressiveInlining)]
    public static bool Apply<TMode>(Operator op, ref Site site, ref Value registers, ref Value result)
        where TMode : struct, IMode => Apply<TMode>(op, ref site, ref registers, ref AddByteOffset(ref registers, site.C), ref result);

    [MethodImpl(AggressiveInlining)]
    public static bool ApplyConstant<TMode>(Operator op, ref Site site, ref Value registers, ref Value result)
        where TMode : struct, IMode => Apply<TMode>(op, ref site, ref registers, ref site.Constant, ref result);

    /// <summary>An operator, which is a constant at each use, on two integers or two floats.</summary>
    [MethodImpl(AggressiveInlining)]
    private static bool Apply<TMode>(Operator op, ref Site site, ref Value registers, ref Value right, ref Value result)
        where TMode : struct, IMode
    {
        ref Value left = ref AddByteOffset(ref registers, site.B);
        if (op != Operator.Divide && left.Reference == (object)Tags.Integer && right.Reference == (object)Tags.Integer
            && ((op != Operator.Modulo && op != Operator.FloorDivide) || right.Bits != 0))
        {
            result.Bits = Numbers.Apply(op, left.Bits, right.Bits);
            result.Reference = Tags.Integer;
            Note<TMode>(ref site, Integers);
            return true;
        }

        if ((op == Operator.Add || op == Operator.Subtract || op == Operator.Multiply || op == Operator.Divide)
            && left.Reference == (object)Tags.Float && right.Reference == (object)Tags.Float)
        {
            As<long, double>(ref result.Bits) = Numbers.Apply(op, As<long, double>(ref left.Bits), As<long, double>(ref right.Bits));
            result.Reference = Tags.Float;
            Note<TMode>(ref site, Floats);
            return true;
        }

        return false;
    }

    /// <summary>1 or 0; -1 if the general operation has to decide.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int Equal<TMode>(JitContext context, ref Site site, ref Value left, ref Value right)
        where TMode : struct, IMode
    {
        if (left.IsInteger && right.IsInteger)
        {
            Note<TMode>(ref site, Integers);
            return left.Bits == right.Bits ? 1 : 0;
        }

        if (TMode.Profiles)
        {
            site.Seen |= Site.Pair(left.Kind, right.Kind);
        }

        return right.Reference is null ? (left.Reference is null ? 1 : 0) : RawSteps.Equal(context, ref left, ref right);
    }

    /// <summary>1 or 0; -1 if the general operation has to decide.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int Order<TMode>(JitContext context, bool orEqual, ref Site site, ref Value left, ref Value right)
        where TMode : struct, IMode
    {
        if (left.Reference == (object)Tags.Integer && right.Reference == (object)Tags.Integer)
        {
            Note<TMode>(ref site, Integers);
            return (orEqual ? left.Bits <= right.Bits : left.Bits < right.Bits) ? 1 : 0;
        }

        if (left.Reference == (object)Tags.Float && right.Reference == (object)Tags.Float)
        {
            Note<TMode>(ref site, Floats);
            return (orEqual ? left.Float <= right.Float : left.Float < right.Float) ? 1 : 0;
        }

        return RawSteps.Order(context, orEqual, ref site, ref left, ref right);
    }

    /// <summary>0 to skip the loop and 1 to run it; -1 unless all three control values are integers.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int PrepareLoop<TMode>(ref Site site, ref Value start)
        where TMode : struct, IMode
    {
        ref Value limit = ref Add(ref start, 1);
        ref Value step = ref Add(ref start, 2);
        if (TMode.Profiles)
        {
            site.Seen |= Site.Pair(start.Kind | step.Kind, limit.Kind);
        }

        if (!start.IsInteger || !limit.IsInteger || !step.IsInteger || step.Bits == 0)
        {
            return -1;
        }

        if (!Loops.Runs(start.Bits, limit.Bits, step.Bits))
        {
            return 0;
        }

        limit.Bits = Loops.Last(start.Bits, limit.Bits, step.Bits);
        Add(ref start, 3).SetInteger(start.Bits);
        return 1;
    }

    [MethodImpl(AggressiveInlining)]
    public static bool StepLoop<TMode>(ref Site site, ref Value index)
        where TMode : struct, IMode
    {
        if (Add(ref index, 2).IsInteger)
        {
            Note<TMode>(ref site, (uint)Kinds.Integer);
            if (index.Bits == Add(ref index, 1).Bits)
            {
                return false;
            }

            Add(ref index, 3).SetInteger(index.Bits += Add(ref index, 2).Bits);
            return true;
        }

        Note<TMode>(ref site, (uint)Kinds.Float);
        index.SetFloat(index.Float + Add(ref index, 2).Float);
        Add(ref index, 3).SetFloat(index.Float);
        return Loops.Continues(index.Float, Add(ref index, 1).Float, Add(ref index, 2).Float);
    }

    /// <summary>Whether a call needs nothing but a new frame. It counts the call if so.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool IsPlainCall(JitContext context, LinkedFunction callee, int window)
    {
        if (callee.Entry is not null || callee.Heat <= 0 || callee.Sites is null || callee.IsVararg
            || window + callee.FrameSize >= context.StackSize)
        {
            return false;
        }

        callee.Heat--;
        return true;
    }

    [MethodImpl(AggressiveInlining)]
    private static void Note<TMode>(ref Site site, uint seen)
        where TMode : struct, IMode
    {
        if (TMode.Profiles)
        {
            site.Seen |= seen;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Note<TMode>(ref Site site, uint seen, ref Value result)
        where TMode : struct, IMode
    {
        if (TMode.Profiles)
        {
            site.Seen |= seen | (uint)Tags.HeaderOf(result.Reference!).Kind;
        }
    }
}
