using System.Globalization;
using Perilune.Bytecode;
using Perilune.Runtime;
using Perilune.Values;

namespace Perilune.Execution;

/// <summary>Finishes the message of a <see cref="Fault"/> with what only the recorded frames know: positions and names.</summary>
internal static class ErrorMessages
{
    public static Value Compose(VirtualMachine machine, Fiber fiber, in Fault fault)
    {
        switch (fault.Kind)
        {
            case FaultKind.Handled:
            case FaultKind.Value when !fault.Value.IsString || fault.Number < 0:
                return fault.Value;
            case FaultKind.Value:
                LuaString message = WithPosition(fiber, fault.Number, fault.Value.String);
                machine.HostErrors?.Carry(fault.Value.String, message);
                return message;
            case FaultKind.Argument:
                return WithPosition(fiber, 1, LuaString.From(BadArgument(machine, fiber, fault.Number, fault.Text!, fault.Value.IsTruthy)));
            case FaultKind.Operation:
                return WithPosition(fiber, 0, LuaString.From(fault.Text!));
        }

        VariableName? name = fiber.Depth == 0 ? null
            : fault.Kind == FaultKind.Callee ? CallStack.NameOfCallee(fiber.Top)
            : fiber.Top.Function is not Closure closure ? null
            : fault.Kind == FaultKind.Variable ? LocalAt(closure.Function.Prototype, fiber.Top.Pc, fault.Number - fiber.Top.Base)
            : OperandAt(closure.Function.Prototype, fiber.Top.Pc, fault.Number);
        string naming = fault.Kind == FaultKind.Variable ? name?.Name.ToString() ?? "?"
            : name is { } known ? $" ({known.Kind} '{known.Name}')"
            : "";

        // The text can hold a script's __name, so only the last mark is ours.
        int mark = fault.Text!.LastIndexOf("{0}", StringComparison.Ordinal);
        return WithPosition(fiber, 0, LuaString.From(string.Concat(fault.Text.AsSpan(0, mark), naming, fault.Text.AsSpan(mark + 3))));
    }

    private static LuaString WithPosition(Fiber fiber, int level, LuaString message) =>
        CallStack.Position(fiber, CallStack.FrameAt(fiber, level)) is { } position && message.Length < LuaString.MaxLength - 1024
            ? LuaString.Concat(LuaString.Concat(position, " "u8), message.Span)
            : message;

    private static string BadArgument(VirtualMachine machine, Fiber fiber, int argument, string problem, bool isMethod)
    {
        VariableName? called = CallStack.NameOf(fiber, fiber.Depth - 1);
        string name = (called?.Name ?? CallStack.GlobalNameOf(machine, fiber.Top.Function))?.ToString() ?? "?";
        string hint = isMethod && (called?.Kind == "field" || (argument == 1 && called?.Kind != "method"))
            ? ", a method to call with ':' and not '.'"
            : "";
        return called?.Kind == "method" && --argument == 0
            ? $"calling '{name}' on bad self ({problem})"
            : string.Create(CultureInfo.InvariantCulture, $"bad argument #{argument} to '{name}'{hint} ({problem})");
    }

    private static VariableName? LocalAt(Prototype prototype, int pc, int register)
    {
        foreach (LocalVariable local in prototype.Locals)
        {
            if (local.Register == register && local.StartPc <= pc + 1 && pc < local.EndPc && local.Name is not null)
            {
                return new VariableName("local", local.Name);
            }
        }

        return null;
    }

    private static VariableName? OperandAt(Prototype prototype, int pc, int operand)
    {
        Instruction instruction = prototype.Code[pc];
        if (operand >= 0 && instruction.Op is OpCode.GetUpvalueField or OpCode.SetUpvalueField)
        {
            return VariableNames.OfUpvalue(prototype, instruction.Op == OpCode.GetUpvalueField ? instruction.B : instruction.A);
        }

        int register = operand < 0 ? -1 : instruction.Op switch
        {
            OpCode.SetField or OpCode.SetItem or OpCode.SetIndex => instruction.A,
            OpCode.Concat => instruction.A + operand,
            var op when OpTable.IsArithmetic(op) && OpTable.HasConstant(op) => operand == instruction.C ? instruction.B : -1,
            var op when OpTable.IsArithmetic(op) && !OpTable.OperatorOf(op).IsUnary() => operand == 0 ? instruction.B : instruction.C,
            _ => instruction.B,
        };
        return register < 0 ? null : VariableNames.OfRegister(prototype, pc, register);
    }
}
