using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;
using static System.Runtime.CompilerServices.Unsafe;

namespace Perilune.Interpreter;

/// <summary>Tier 0. It runs the top frame, and the interpreted frames that this calls or returns to, in one native frame.</summary>
/// <remarks>
/// The loop holds only the common case of each instruction, and few locals, so that .NET keeps them in registers.
/// Its unchecked references are safe because all bytecode comes from our compiler: operands are below the frame's size,
/// which was reserved on entry, and jumps stay inside the function. They are made anew after anything that can move the stack.
/// </remarks>
internal static class InterpreterLoop
{
    public const int PollInterval = 1024;
    public const int CallCost = 16;

    /// <summary>Runs the top frame, which is a closure's and is ready. On Ok some frame has returned, and is popped.</summary>
    [SkipLocalsInit]
    public static JitResult Run<TMode>(JitContext context)
        where TMode : struct, IMode
    {
        int count, window, outcome;
        ref Value left = ref NullRef<Value>();
        ref Value right = ref NullRef<Value>();
        ref Value target = ref NullRef<Value>();

    Reload:
        ref ResumePoint frame = ref context.Fiber.Top;
        Closure closure = As<Closure>(frame.Function);
        ref Site site = ref closure.Function.Link().Sites[frame.Pc];
        ref Value registers = ref context.Stack[frame.Base];
        context.Top = frame.Top;
        goto Dispatch;

    Jump:
        site = ref AddByteOffset(ref site, site.Distance);
        goto Dispatched;

    Next:
        site = ref Add(ref site, 1);

    Dispatched:
        if (TMode.Steps && context.Fiber.Hook!.Arrive(closure.Function.Prototype, Recording.PcOf(closure.Function, ref site), site.Op))
        {
            goto Pause;
        }

    Dispatch:
        target = ref AddByteOffset(ref registers, site.A);
        switch (site.Op)
        {
            case OpCode.Move:
                target.Set(AddByteOffset(ref registers, site.B));
                goto Next;
            case OpCode.LoadConstant:
                target.Set(site.Constant);
                goto Next;
            case OpCode.LoadNil:
                for (count = 0; count < site.B; count += Site.Scale)
                {
                    AddByteOffset(ref target, count).Reference = null;
                }

                goto Next;
            case OpCode.NewCell:
                target.Reference = new UpValue { Value = AddByteOffset(ref registers, site.B) };
                goto Next;
            case OpCode.GetCell:
                right = ref AddByteOffset(ref registers, site.B).As<UpValue>().Value;
                goto Load;
            case OpCode.GetUpvalue:
                right = ref closure.Cell(site.B / Site.Scale).Value;
                goto Load;
            case OpCode.SetCell:
                target.As<UpValue>().Set(context.State, AddByteOffset(ref registers, site.B));
                goto Next;
            case OpCode.SetUpvalue:
                closure.Cell(site.A / Site.Scale).Set(context.State, AddByteOffset(ref registers, site.B));
                goto Next;

            case OpCode.GetUpvalueField:
                left = ref closure.Cell(site.B / Site.Scale).Value;
                goto GetField;
            case OpCode.Self:
                left = ref AddByteOffset(ref registers, site.B);
                Add(ref target, 1).Set(left);
                goto GetField;
            case OpCode.GetField:
                left = ref AddByteOffset(ref registers, site.B);
            GetField:
                right = ref FastPaths.CachedSlot(ref site, ref left);
                if (!IsNullRef(ref right) && right.Reference is not null)
                {
                    goto Load;
                }

                if (RawSteps.GetField(context, closure.Function, ref site, left, ref target))
                {
                    goto Next;
                }

                goto General;

            case OpCode.SetUpvalueField:
                target = ref closure.Cell(site.A / Site.Scale).Value;
                goto case OpCode.SetField;
            case OpCode.SetField:
                right = ref AddByteOffset(ref registers, site.C);
                left = ref FastPaths.CachedSlot(ref site, ref target);
                if (!IsNullRef(ref left) && left.Reference is not null)
                {
                    left.Set(right);
                    goto Next;
                }

                if (RawSteps.SetField(context, closure.Function, ref site, target, ref right))
                {
                    goto Next;
                }

                goto General;

            case OpCode.GetItem:
                right = ref site.Constant;
                goto GetIndex;
            case OpCode.GetIndex:
                right = ref AddByteOffset(ref registers, site.C);
            GetIndex:
                left = ref AddByteOffset(ref registers, site.B);
                if (FastPaths.GetElement<TMode>(ref site, ref left, ref right, ref target)
                    || RawSteps.GetIndex(ref site, ref left, ref right, ref target))
                {
                    goto Next;
                }

                goto General;

            case OpCode.SetItem:
                left = ref site.Constant;
                goto SetIndex;
            case OpCode.SetIndex:
                left = ref AddByteOffset(ref registers, site.B);
            SetIndex:
                right = ref AddByteOffset(ref registers, site.C);
                if (FastPaths.SetElement<TMode>(ref site, ref target, ref left, ref right)
                    || RawSteps.SetIndex(ref site, ref target, ref left, ref right))
                {
                    goto Next;
                }

                goto General;

            case OpCode.NewTable:
                RawSteps.NewTable(ref site, ref target);
                goto Next;
            case OpCode.Closure:
                RawSteps.NewClosure(closure, ref site, ref registers, ref target);
                goto Next;

            case OpCode.Add when FastPaths.Apply<TMode>(Operator.Add, ref site, ref registers, ref target):
            case OpCode.Subtract when FastPaths.Apply<TMode>(Operator.Subtract, ref site, ref registers, ref target):
            case OpCode.Multiply when FastPaths.Apply<TMode>(Operator.Multiply, ref site, ref registers, ref target):
            case OpCode.Divide when FastPaths.Apply<TMode>(Operator.Divide, ref site, ref registers, ref target):
            case OpCode.Modulo when FastPaths.Apply<TMode>(Operator.Modulo, ref site, ref registers, ref target):
            case OpCode.FloorDivide when FastPaths.Apply<TMode>(Operator.FloorDivide, ref site, ref registers, ref target):
            case OpCode.BitAnd when FastPaths.Apply<TMode>(Operator.BitAnd, ref site, ref registers, ref target):
            case OpCode.BitOr when FastPaths.Apply<TMode>(Operator.BitOr, ref site, ref registers, ref target):
            case OpCode.BitXor when FastPaths.Apply<TMode>(Operator.BitXor, ref site, ref registers, ref target):
            case OpCode.ShiftLeft when FastPaths.Apply<TMode>(Operator.ShiftLeft, ref site, ref registers, ref target):
            case OpCode.ShiftRight when FastPaths.Apply<TMode>(Operator.ShiftRight, ref site, ref registers, ref target):
            case OpCode.AddConstant when FastPaths.ApplyConstant<TMode>(Operator.Add, ref site, ref registers, ref target):
            case OpCode.SubtractConstant when FastPaths.ApplyConstant<TMode>(Operator.Subtract, ref site, ref registers, ref target):
            case OpCode.MultiplyConstant when FastPaths.ApplyConstant<TMode>(Operator.Multiply, ref site, ref registers, ref target):
            case OpCode.DivideConstant when FastPaths.ApplyConstant<TMode>(Operator.Divide, ref site, ref registers, ref target):
            case OpCode.ModuloConstant when FastPaths.ApplyConstant<TMode>(Operator.Modulo, ref site, ref registers, ref target):
            case OpCode.FloorDivideConstant when FastPaths.ApplyConstant<TMode>(Operator.FloorDivide, ref site, ref registers, ref target):
            case OpCode.BitAndConstant when FastPaths.ApplyConstant<TMode>(Operator.BitAnd, ref site, ref registers, ref target):
            case OpCode.BitOrConstant when FastPaths.ApplyConstant<TMode>(Operator.BitOr, ref site, ref registers, ref target):
            case OpCode.BitXorConstant when FastPaths.ApplyConstant<TMode>(Operator.BitXor, ref site, ref registers, ref target):
            case OpCode.ShiftLeftConstant when FastPaths.ApplyConstant<TMode>(Operator.ShiftLeft, ref site, ref registers, ref target):
            case OpCode.ShiftRightConstant when FastPaths.ApplyConstant<TMode>(Operator.ShiftRight, ref site, ref registers, ref target):
                goto Next;
            case OpCode.Add or OpCode.Subtract or OpCode.Multiply or OpCode.Modulo or OpCode.Power or OpCode.Divide or OpCode.FloorDivide
                or OpCode.BitAnd or OpCode.BitOr or OpCode.BitXor or OpCode.ShiftLeft or OpCode.ShiftRight or OpCode.Negate or OpCode.BitNot
                or OpCode.AddConstant or OpCode.SubtractConstant or OpCode.MultiplyConstant or OpCode.ModuloConstant or OpCode.PowerConstant
                or OpCode.DivideConstant or OpCode.FloorDivideConstant or OpCode.BitAndConstant or OpCode.BitOrConstant or OpCode.BitXorConstant
                or OpCode.ShiftLeftConstant or OpCode.ShiftRightConstant:
                if (RawSteps.Apply(ref site, ref registers, ref target))
                {
                    goto Next;
                }

                goto General;

            case OpCode.Not:
                target.SetBoolean(!AddByteOffset(ref registers, site.B).IsTruthy);
                goto Next;
            case OpCode.Length when RawSteps.Length(ref site, ref AddByteOffset(ref registers, site.B), ref target):
                goto Next;

            case OpCode.Jump:
                goto Jump;
            case OpCode.Loop:
                goto BackEdge;
            case OpCode.Test:
                outcome = target.IsTruthy ? 1 : 0;
                goto Branch;

            case OpCode.EqualConstant:
                right = ref site.Constant;
                goto Equal;
            case OpCode.Equal:
                right = ref AddByteOffset(ref registers, site.B);
            Equal:
                outcome = FastPaths.Equal<TMode>(context, ref site, ref target, ref right);
                goto Branch;
            case OpCode.Less:
                outcome = FastPaths.Order<TMode>(context, false, ref site, ref target, ref AddByteOffset(ref registers, site.B));
                goto Branch;
            case OpCode.LessEqual:
                outcome = FastPaths.Order<TMode>(context, true, ref site, ref target, ref AddByteOffset(ref registers, site.B));
                goto Branch;
            case OpCode.LessConstant:
                outcome = FastPaths.Order<TMode>(context, false, ref site, ref target, ref site.Constant);
                goto Branch;
            case OpCode.LessEqualConstant:
                outcome = FastPaths.Order<TMode>(context, true, ref site, ref target, ref site.Constant);
                goto Branch;
            case OpCode.GreaterConstant:
                outcome = FastPaths.Order<TMode>(context, false, ref site, ref site.Constant, ref target);
                goto Branch;
            case OpCode.GreaterEqualConstant:
                outcome = FastPaths.Order<TMode>(context, true, ref site, ref site.Constant, ref target);
            Branch:
                if (outcome == site.Flag)
                {
                    goto Jump;
                }

                if (outcome >= 0)
                {
                    goto Next;
                }

                goto General;

            case OpCode.ForPrepare:
                outcome = FastPaths.PrepareLoop<TMode>(ref site, ref target);
                goto Branch;
            case OpCode.ForLoop:
                if (FastPaths.StepLoop<TMode>(ref site, ref target))
                {
                    goto BackEdge;
                }

                goto Next;
            case OpCode.IteratorLoop:
                if (Add(ref target, 4).Reference is null)
                {
                    goto Next;
                }

                Add(ref target, 2).Set(Add(ref target, 4));
                goto BackEdge;
            case OpCode.Close when context.Fiber.Closables is null:
                goto Next;

            case OpCode.IteratorCall:
                if (TMode.Profiles)
                {
                    Recording.NoteCallee(closure.Function, ref site, target.Reference);
                }

                if (RawSteps.Iterate<TMode>(ref site, ref target))
                {
                    goto Next;
                }

                count = 2;
                target = ref Add(ref target, 4);
                goto Call;

            case OpCode.Call or OpCode.TailCall:
                if (TMode.Profiles)
                {
                    Recording.NoteCallee(closure.Function, ref site, target.Reference);
                }

                count = site.B != 0 ? (site.B / Site.Scale) - 1 : context.Top - SlotOf(context, ref target) - 1;
            Call:
                window = SlotOf(context, ref target);
                frame = ref context.Fiber.Top;
                frame.Pc = Recording.PcOf(closure.Function, ref site);
                frame.Top = window;
                frame.State = FrameState.Calling;
                if (!TMode.Steps && site.Op != OpCode.TailCall && Closure.In(target) is { } callee
                    && FastPaths.IsPlainCall(context, callee.Function, window))
                {
                    closure = callee;
                    registers = ref Add(ref target, 1);
                    site = ref MemoryMarshal.GetArrayDataReference(closure.Function.Sites);
                    context.Fiber.Push(closure, window, window + 1);
                    for (; count < closure.Function.ParameterCount; count++)
                    {
                        Add(ref registers, count).Reference = null;
                    }

                    if (TMode.Profiles)
                    {
                        closure.Function.Feedback!.NoteCall(ref registers);
                    }

                    if ((context.Budget -= CallCost) < 0)
                    {
                        goto Poll;
                    }

                    goto Dispatch;
                }

                switch (Calls.Start<TMode>(context, window, count, site.Op == OpCode.TailCall))
                {
                    case CallProgress.Entered:
                        goto Reload;
                    case CallProgress.Returned:
                        goto Returned;
                    default:
                        return context.Result;
                }

            case OpCode.Return when site.Flag == 0 || !context.Fiber.HasClosableFrom(context.Fiber.Top.Base):
                count = site.B != 0 ? (site.B / Site.Scale) - 1 : context.Top - SlotOf(context, ref target);
                if (TMode.Profiles)
                {
                    site.Seen = Site.Ran;
                    closure.Function.Feedback!.NoteResults(target, count);
                }

                left = ref context.Stack[context.Fiber.Top.Window];
                for (window = 0; window < count; window++)
                {
                    Add(ref left, window).Set(Add(ref target, window));
                }

                context.ResultCount = count;
                context.Fiber.Depth--;
                goto Returned;

            default:
                goto General;
        }

    Load:
        if (TMode.Profiles)
        {
            site.Seen |= (uint)right.Kind;
        }

        target.Set(right);
        goto Next;

    Returned:
        // A long chain of returns has no back edge and no call.
        if (TMode.Steps || context.Fiber.Depth == 0 || context.Interrupted)
        {
            return JitResult.Ok;
        }

        frame = ref context.Fiber.Top;
        if (frame.Function.Kind != Kinds.Closure || (frame.Flags & FrameFlags.Compiled) != 0 || frame.State != FrameState.Calling)
        {
            return JitResult.Ok;
        }

        closure = As<Closure>(frame.Function);
        site = ref closure.Function.Link().Sites[frame.Pc];
        if (site.Op == OpCode.Call && site.Flag != 0)
        {
            registers = ref context.Stack[frame.Base];
            target = ref AddByteOffset(ref registers, site.A);
            for (count = context.ResultCount; count < site.Flag - 1; count++)
            {
                Add(ref target, count).Reference = null;
            }

            if (TMode.Profiles)
            {
                site.Seen |= Site.Pair(site.Flag > 1 ? target.Kind : Kinds.Nil, site.Flag > 2 ? Add(ref target, 1).Kind : Kinds.None);
            }

            goto Next;
        }

        if (Frames.Finish(context) != JitResult.Ok)
        {
            return context.Result;
        }

        goto Reload;

    General:
        context.Fiber.Top.Pc = Recording.PcOf(closure.Function, ref site);
        context.Fiber.Top.State = FrameState.Ready;
        if (GeneralStep.Run(context) != JitResult.Ok)
        {
            return context.Result;
        }

        if (TMode.Steps || context.Interrupted)
        {
            return context.RequestContinue();
        }

        goto Reload;

    BackEdge:
        context.Budget += (site.Distance / SizeOf<Site>()) - 1;
        if (TMode.Profiles && --site.Countdown < 0 && Calls.ShouldEnterLoop(context, closure, ref site))
        {
            return context.RequestContinue();
        }

        if (context.Budget >= 0)
        {
            goto Jump;
        }

        site = ref AddByteOffset(ref site, site.Distance);

    Poll:
        // .NET replaces precompiled code with optimized code only at a call, so the loop leaves even if nothing interrupts it.
        context.Budget = PollInterval;
        context.State.Poll();

    Pause:
        frame = ref context.Fiber.Top;
        frame.Pc = Recording.PcOf(closure.Function, ref site);
        frame.Top = 0;
        frame.State = FrameState.Ready;
        return context.RequestContinue();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SlotOf(JitContext context, ref Value value) =>
        (int)((nuint)ByteOffset(ref MemoryMarshal.GetArrayDataReference(context.Stack), ref value) / Site.Scale);
}
