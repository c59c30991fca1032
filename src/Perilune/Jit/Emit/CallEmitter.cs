using System.Reflection;
using System.Reflection.Emit;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Jit;

/// <summary>
/// Calls of helpers and of Lua functions. After each that can leave, one test of the result is all that the protocol costs.
/// </summary>
internal sealed class CallEmitter(Operands operands, ExitEmitter exits, Graph graph, CompiledCode code)
{
    private readonly IlWriter _il = operands.Il;
    private LocalBuilder? _entry;

    public void Emit(Node node)
    {
        if (node is { Op: Op.Call, OftenLeaves: true } && ExitEmitter.CanBeQuick(node.Exit!))
        {
            CallExpectingToLeave(node, node.Exit!);
            return;
        }

        Type returned = node.Op switch
        {
            Op.Invoke => Invoke(node.Helper.Method, node.Inputs),
            Op.TypedCall => CallTyped(node),
            Op.HostCall => CallHost(node),
            Op.Call => Call(node),
            _ => throw Unhandled.Case(node.Op),
        };
        if (returned == typeof(JitResult))
        {
            if (node.Exit is null)
            {
                _il.Op(OpCodes.Pop);
            }
            else
            {
                _il.Op(OpCodes.Brtrue, exits.LabelOf(node.Exit));
            }

            return;
        }

        if (returned != typeof(void))
        {
            if (returned == typeof(int))
            {
                _il.Op(OpCodes.Conv_I8);
            }

            operands.Pop(node, returned == typeof(Value) ? SlotKind.Unknown : Operands.FormOf(node));
        }

        if (node.Exit is not null)
        {
            _il.Argument(Operands.Context).Field(Members.Result).Op(OpCodes.Brtrue, exits.LabelOf(node.Exit));
        }
    }

    private void CallExpectingToLeave(Node node, Exit exit)
    {
        if (exits.RecordsAhead(exit))
        {
            exits.Record(exit);
        }

        Call(node);
        _il.Op(OpCodes.Brtrue, exits.QuickLabelOf(exit));
        if (exits.RecordsAhead(exit))
        {
            _il.Argument(Operands.Context).Call(Members.Helper(nameof(JitHelpers.DropCaller)));
        }
    }

    private Type Invoke(MethodInfo method, Node[] inputs)
    {
        int next = 0;

        if (!method.IsStatic)
        {
            operands.PushReference(inputs[next++]);
        }

        foreach (ParameterInfo parameter in method.GetParameters())
        {
            Type type = parameter.ParameterType;
            _ = type == typeof(JitContext) ? _il.Argument(Operands.Context)
                : type == typeof(int) || type.IsEnum ? operands.PushInt(inputs[next++])
                : operands.Push(inputs[next++], FormOf(type));
        }

        _il.Call(method);
        return method.ReturnType;
    }

    private static SlotKind FormOf(Type type) =>
        type == typeof(long) ? SlotKind.Int64
        : type == typeof(double) ? SlotKind.Float64
        : type == typeof(bool) ? SlotKind.Bool
        : type == typeof(Value) ? SlotKind.Unknown
        : SlotKind.Reference;

    private Type Call(Node node)
    {
        Node callee = node.Inputs[0];
        if (!callee.Is(Kinds.Closure))
        {
            _il.Argument(Operands.Context);
            operands.Push(callee, callee.Is(Kinds.Extern) ? SlotKind.Reference : SlotKind.Unknown);
            operands.PushInt(node.Inputs[1]);
            operands.PushInt(node.Inputs[2]).Call(
                callee is { IsConstant: true, Payload: Extern { Intrinsic: Intrinsic.Yield } } ? Members.Helper(nameof(JitHelpers.Yield))
                : callee.Is(Kinds.Extern) ? Members.Helper(nameof(JitHelpers.CallExtern))
                : Members.Helper(nameof(JitHelpers.Call)));
            return typeof(JitResult);
        }

        // A function with no code of its own is entered through a stand-in that asks the dispatcher.
        LocalBuilder entry = _entry ??= _il.NewLocal(typeof(GeneralEntry));
        Label compiled = _il.NewLabel();
        operands.PushReference(callee).Field(Members.Function).Field(Members.Entry).Store(entry).Load(entry).Op(OpCodes.Brtrue, compiled);
        operands.PushObject(JitHelpers.Uncompiled).Store(entry).Mark(compiled).Load(entry).Argument(Operands.Context);
        operands.PushReference(callee);
        operands.PushInt(node.Inputs[1]);
        operands.PushInt(node.Inputs[2]).Invoke(Members.InvokeEntry);
        return typeof(JitResult);
    }

    private Type CallHost(Node node)
    {
        TypedDelegate host = ((Extern)node.Payload!).Typed!;
        _il.Argument(Operands.Context);
        operands.PushObject(node.Payload!);
        operands.PushObject(host.Target);
        operands.PushInt(node.Inputs[0]);
        for (int i = 0; i < host.Parameters.Length; i++)
        {
            if (host.Parameters[i] == typeof(int))
            {
                operands.PushInt(node.Inputs[1 + i]);
            }
            else
            {
                operands.Push(node.Inputs[1 + i], FormOf(host.Parameters[i]));
            }
        }

        _il.Call(HostCallers.For(host));
        return host.Result;
    }

    private Type CallTyped(Node node)
    {
        var entry = (TypedEntry)node.Payload!;
        bool isRecursive = entry == graph.Typed;
        Delegate? bridge = isRecursive ? null : code.Bridges[entry] = Adapters.BridgeFor(entry.Descriptor);
        if (bridge is not null && graph.IsShared)
        {
            operands.PushReference(node.Inputs[0]);
            operands.PushObject(entry);
            operands.PushObject(bridge).Call(Members.SharedHelper(nameof(SharedHelpers.TypedTarget)));
        }
        else
        {
            _ = isRecursive ? _il.Argument(Operands.Constants) : operands.PushObject(entry).Field(Members.TypedTarget);
        }

        _il.Argument(Operands.Context);
        operands.PushReference(node.Inputs[0]);
        operands.PushInt(node.Inputs[1]);
        for (int i = 0; i < entry.Descriptor.Parameters.Length; i++)
        {
            operands.Push(node.Inputs[2 + i], SlotKinds.Of(entry.Descriptor.Parameters[i]));
        }

        _ = bridge is null ? _il.Call(_il.Method) : _il.Invoke(Adapters.InvokeOf(bridge));
        return Adapters.ReturnTypeOf(entry.Descriptor);
    }
}
