using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Text;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>The signatures of compiled code, and the small methods that convert between typed calls and general ones.</summary>
[UnconditionalSuppressMessage("AOT", "IL3050", Justification = "The tier manager compiles nothing where dynamic code is not supported.")]
internal static class Adapters
{
    private static readonly Type[] Common = [typeof(object[]), typeof(JitContext), typeof(Closure), typeof(int)];
    private static readonly Dictionary<string, Delegate> Bridges = [];

    private static readonly Type[] DelegateTypes =
    [
        typeof(Func<,,,>), typeof(Func<,,,,>), typeof(Func<,,,,,>), typeof(Func<,,,,,,>), typeof(Func<,,,,,,,>),
        typeof(Func<,,,,,,,,>), typeof(Func<,,,,,,,,,>), typeof(Func<,,,,,,,,,,>), typeof(Func<,,,,,,,,,,,>),
    ];

    public static Type ReturnTypeOf(FrameDescriptor? descriptor) =>
        descriptor?.Form == ResultForm.Single ? Operands.TypeOf(SlotKinds.Of(descriptor.Result)) : typeof(JitResult);

    /// <summary>A method with a typed signature, or with that of <see cref="GeneralEntry"/> for null.</summary>
    public static IlWriter NewMethod(string name, FrameDescriptor? descriptor, StringBuilder? listing = null) =>
        new(new DynamicMethod(name, ReturnTypeOf(descriptor), [.. Common, .. ParametersOf(descriptor)], typeof(Adapters).Module,
            skipVisibility: true)
        { InitLocals = false }, listing);

    /// <summary>Closes a method over its constants, and makes its machine code now, on this thread.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2055", Justification = "Func has no constraints, and its Invoke is always kept.")]
    public static Delegate Finish(IlWriter il, FrameDescriptor? descriptor, object?[] constants)
    {
        Type type = descriptor is null
            ? typeof(GeneralEntry)
            : DelegateTypes[descriptor.Parameters.Length].MakeGenericType(
                [.. Common.AsSpan(1), .. ParametersOf(descriptor), ReturnTypeOf(descriptor)]);
        Delegate finished = il.Method.CreateDelegate(type, constants);
        RuntimeHelpers.PrepareDelegate(finished);
        return finished;
    }

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "A delegate's Invoke is always kept.")]
    public static MethodInfo InvokeOf(Delegate target) => target.GetType().GetMethod(nameof(Action.Invoke))!;

    /// <summary>
    /// Returns from a method that has a <see cref="JitResult"/> other than Ok on the stack. A typed caller finds it in the context.
    /// </summary>
    public static void ReturnAfterLeaving(Operands operands, FrameDescriptor? descriptor)
    {
        if (descriptor?.Form == ResultForm.Single)
        {
            operands.Il.Op(OpCodes.Pop);
            operands.Push(new Node(Op.Constant, Kinds.Nil, []), SlotKinds.Of(descriptor.Result));
        }

        operands.Il.Op(OpCodes.Ret);
    }

    /// <summary>
    /// The general entry of typed code. It shares the code's constants, whose last is the exit for arguments that do not fit.
    /// </summary>
    public static GeneralEntry AdapterFor(string name, FrameDescriptor descriptor, DynamicMethod body, object?[] constants)
    {
        IlWriter il = NewMethod(name + " (adapter)", null);
        var operands = new Operands(il);
        var conditions = new ConditionEmitter(operands, new NumberEmitter(operands));
        Label bounce = il.NewLabel(), reject = il.NewLabel(), padded = il.NewLabel(), left = il.NewLabel();
        int parameters = descriptor.Parameters.Length;
        il.Argument(Operands.Count).Int(parameters).Op(OpCodes.Bge, padded);
        conditions.JumpIfNoRoom(parameters + 1, addsCount: false, bounce);
        il.Argument(Operands.Context).Argument(Operands.Window).Argument(Operands.Count).Int(parameters)
            .Call(Members.Helper(nameof(JitHelpers.PadArguments))).Mark(padded);
        Func<int, Action> slot = LocateWindow(operands);
        var arguments = new Node[parameters];
        for (int i = 0; i < parameters; i++)
        {
            arguments[i] = Load(operands, conditions, descriptor.Parameters[i], slot(i + 1), reject);
        }

        il.Argument(Operands.Constants).Argument(Operands.Context).Argument(Operands.Closure).Argument(Operands.Window);
        Array.ForEach(arguments, argument => operands.Push(argument, Operands.FormOf(argument)));
        il.Call(body);
        if (descriptor.Form != ResultForm.Window)
        {
            var result = new Node(Op.TypedCall, descriptor.Result, []);
            if (descriptor.Form == ResultForm.Single)
            {
                operands.Pop(result, Operands.FormOf(result));
                il.Argument(Operands.Context).Field(Members.Result).Op(OpCodes.Brtrue, left);
                operands.StoreTo(result, LocateWindow(operands)(0));
            }
            else
            {
                il.Op(OpCodes.Brtrue, left);
            }

            il.Argument(Operands.Context).Int(descriptor.Form == ResultForm.Single ? 1 : 0).SetField(Members.ResultCount)
                .Int((int)JitResult.Ok);
        }

        il.Op(OpCodes.Ret).Mark(left).Argument(Operands.Context).Field(Members.Result).Op(OpCodes.Ret);
        PushCall(il.Mark(bounce)).Argument(Operands.Count).Call(Members.Helper(nameof(JitHelpers.Bounce))).Op(OpCodes.Ret);
        PushCall(il.Mark(reject)).Argument(Operands.Count).Argument(Operands.Constants).Call(Members.Helper(nameof(JitHelpers.Reject)))
            .Op(OpCodes.Ret);
        return (GeneralEntry)Finish(il, null, constants);
    }

    /// <summary>
    /// Typed code that makes a general call, for a callee that has no tier 2 code. All functions with one descriptor share it.
    /// </summary>
    public static Delegate BridgeFor(FrameDescriptor descriptor)
    {
        string signature =
            $"{descriptor.Form} {(int)descriptor.Result} {string.Concat(Array.ConvertAll(ParametersOf(descriptor), static type => type.Name))}";
        lock (Bridges)
        {
            return Bridges.TryGetValue(signature, out Delegate? bridge) ? bridge : Bridges[signature] = NewBridge(descriptor);
        }
    }

    private static Delegate NewBridge(FrameDescriptor descriptor)
    {
        IlWriter il = NewMethod("bridge", descriptor);
        var operands = new Operands(il);
        Label misfit = il.NewLabel(), left = il.NewLabel();
        Func<int, Action> slot = LocateWindow(operands);
        for (int i = 0; i < descriptor.Parameters.Length; i++)
        {
            // Any kinds of the same form will do, so that the bridge suits every descriptor with this signature.
            SlotKind form = SlotKinds.Of(descriptor.Parameters[i]);
            var argument = new Node(Op.Parameter, form == SlotKind.Reference ? Kinds.Any & ~Kinds.Scalar : descriptor.Parameters[i], []);
            il.Argument(Operands.FirstTyped + i);
            operands.Pop(argument, form);
            operands.StoreTo(argument, slot(i + 1));
        }

        PushCall(il).Int(descriptor.Parameters.Length).Call(Members.Helper(nameof(JitHelpers.CallClosure)));
        if (descriptor.Form != ResultForm.Window)
        {
            il.Op(OpCodes.Brtrue, left).Argument(Operands.Context).Field(Members.ResultCount)
                .Int(descriptor.Form == ResultForm.Single ? 1 : 0).Op(OpCodes.Bne_Un, misfit);
            Node? result = descriptor.Form == ResultForm.Nothing ? null
                : Load(operands, new ConditionEmitter(operands, new NumberEmitter(operands)), descriptor.Result,
                    LocateWindow(operands)(0), misfit);
            (result is null ? il.Int((int)JitResult.Ok) : operands.Push(result, Operands.FormOf(result))).Op(OpCodes.Ret);
            PushCall(il.Mark(misfit)).Call(Members.Helper(nameof(JitHelpers.Misfit))).Mark(left).Argument(Operands.Context)
                .Field(Members.Result);
        }

        ReturnAfterLeaving(operands, descriptor);
        return Finish(il, descriptor, []);
    }

    private static Type[] ParametersOf(FrameDescriptor? descriptor) =>
        descriptor is null ? [typeof(int)] : Array.ConvertAll(descriptor.Parameters, static kinds => Operands.TypeOf(SlotKinds.Of(kinds)));

    private static IlWriter PushCall(IlWriter il) => il.Argument(Operands.Context).Argument(Operands.Closure).Argument(Operands.Window);

    /// <summary>Finds the window in the stack as it is now, and gives a way to push the address of each of its slots.</summary>
    private static Func<int, Action> LocateWindow(Operands operands)
    {
        IlWriter il = operands.Il;
        il.Argument(Operands.Context).Field(Members.Stack).Call(Members.ValuesData).Argument(Operands.Window);
        il.Op(OpCodes.Conv_I).Int(Operands.ValueSize).Op(OpCodes.Mul).Op(OpCodes.Add).Store(operands.TemporaryAddress);
        return slot => () => il.Load(operands.TemporaryAddress).Plus(slot * Operands.ValueSize);
    }

    private static Node Load(Operands operands, ConditionEmitter conditions, Kinds kinds, Action pushAddress, Label otherwise)
    {
        conditions.JumpOnKind(PushReference, Kinds.Any, kinds, false, otherwise);
        var value = new Node(Op.LoadSlot, kinds, []);
        operands.LoadFrom(value, pushAddress);
        return value;

        void PushReference()
        {
            pushAddress();
            operands.Il.Field(Members.Reference);
        }
    }
}
