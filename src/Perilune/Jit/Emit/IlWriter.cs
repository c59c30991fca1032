using System.Globalization;
using System.Reflection;
using System.Reflection.Emit;
using System.Text;

namespace Perilune.Jit;

/// <summary>Writes the IL of one method, and its listing if that is wanted.</summary>
/// <remarks>
/// The IL is not verifiable. Every reference is held as an <c>object</c> and used without a cast, and arrays are indexed without
/// .NET's bounds checks. That is safe because the graph has a guard, or a proof, before each such use.
/// </remarks>
internal sealed class IlWriter(DynamicMethod method, StringBuilder? listing)
{
    private readonly ILGenerator _il = method.GetILGenerator(1024);

    public DynamicMethod Method => method;

    public LocalBuilder NewLocal(Type type) => _il.DeclareLocal(type);

    public Label NewLabel() => _il.DefineLabel();

    public IlWriter Mark(Label label)
    {
        _il.MarkLabel(label);
        listing?.Append(CultureInfo.InvariantCulture, $"L{label.Id}:\n");
        return this;
    }

    public IlWriter Op(OpCode op)
    {
        _il.Emit(op);
        return List(op, null);
    }

    public IlWriter Op(OpCode op, Label label)
    {
        _il.Emit(op, label);
        return List(op, listing is null ? null : $"L{label.Id}");
    }

    public IlWriter Op(OpCode op, FieldInfo field)
    {
        _il.Emit(op, field);
        return List(op, field);
    }

    public IlWriter Op(OpCode op, Type type)
    {
        _il.Emit(op, type);
        return List(op, type);
    }

    public IlWriter Field(FieldInfo field) => Op(OpCodes.Ldfld, field);

    public IlWriter SetField(FieldInfo field) => Op(OpCodes.Stfld, field);

    public IlWriter Goto(Label label) => Op(OpCodes.Br, label);

    public IlWriter Call(MethodInfo callee)
    {
        _il.Emit(OpCodes.Call, callee);
        return List(OpCodes.Call, callee);
    }

    public IlWriter Invoke(MethodInfo invoke)
    {
        _il.Emit(OpCodes.Callvirt, invoke);
        return List(OpCodes.Callvirt, invoke);
    }

    public IlWriter New(ConstructorInfo constructor)
    {
        _il.Emit(OpCodes.Newobj, constructor);
        return List(OpCodes.Newobj, constructor.DeclaringType);
    }

    public IlWriter Load(LocalBuilder local) => Op(OpCodes.Ldloc, local);

    public IlWriter Store(LocalBuilder local) => Op(OpCodes.Stloc, local);

    public IlWriter Address(LocalBuilder local) => Op(OpCodes.Ldloca, local);

    public IlWriter Argument(int index)
    {
        _il.Emit(OpCodes.Ldarg, (short)index);
        return List(OpCodes.Ldarg, listing is null ? null : index);
    }

    public IlWriter Int(int value)
    {
        _il.Emit(OpCodes.Ldc_I4, value);
        return List(OpCodes.Ldc_I4, listing is null ? null : value);
    }

    public IlWriter Long(long value)
    {
        _il.Emit(OpCodes.Ldc_I8, value);
        return List(OpCodes.Ldc_I8, listing is null ? null : value);
    }

    public IlWriter Double(double value)
    {
        _il.Emit(OpCodes.Ldc_R8, value);
        return List(OpCodes.Ldc_R8, listing is null ? null : value);
    }

    /// <summary>Adds a constant to the integer or the address on the stack.</summary>
    public IlWriter Plus(int amount) => amount == 0 ? this : Int(amount).Op(OpCodes.Add);

    public IlWriter BeginTry()
    {
        _il.BeginExceptionBlock();
        listing?.Append("try\n");
        return this;
    }

    public IlWriter BeginCatch(Type exception)
    {
        _il.BeginCatchBlock(exception);
        listing?.Append("catch\n");
        return this;
    }

    public IlWriter EndTry()
    {
        _il.EndExceptionBlock();
        listing?.Append("end\n");
        return this;
    }

    private IlWriter Op(OpCode op, LocalBuilder local)
    {
        _il.Emit(op, local);
        return List(op, listing is null ? null : local.LocalIndex);
    }

    private IlWriter List(OpCode op, object? operand)
    {
        listing?.Append("  ").Append(op.Name).Append(operand is null ? "" : " ")
            .Append(CultureInfo.InvariantCulture, $"{(operand as MemberInfo)?.Name ?? operand}").Append('\n');
        return this;
    }
}
