using Perilune.Bytecode;
using Perilune.Compiler.Syntax;

namespace Perilune.Compiler;

/// <summary>Generates declarations of locals, and assignments.</summary>
internal sealed class AssignmentEmitter(CodeBuilder code, ExpressionEmitter expressions)
{
    public void Emit(LocalDeclaration declaration)
    {
        Variable[] variables = declaration.Variables;
        if (variables is [{ IsCaptured: true } only] && declaration.Values is [Expression value]
            && ExpressionEmitter.RegisterOf(value) >= 0)
        {
            code.Emit(declaration.Line, OpCode.NewCell, code.Reserve(), ExpressionEmitter.RegisterOf(value));
            code.BeginScope(only);
        }
        else
        {
            expressions.PushAdjusted(declaration.Values, variables.Length, declaration.Line);
            EmitCells(variables, code.LastLine);
            BeginScopes(variables);
        }

        foreach (Variable variable in variables)
        {
            if (variable.Kind == VariableKind.ToBeClosed)
            {
                code.Emit(declaration.Line, OpCode.ToBeClosed, variable.Register);
            }
        }
    }

    public void Emit(LocalFunction declaration)
    {
        int register = declaration.Variable.Register, line = declaration.Line;
        if (declaration.IsRecursive)
        {
            code.Emit(line, OpCode.LoadNil, code.Reserve(), 1);
            code.Emit(line, OpCode.NewCell, register, register);
            code.Emit(line, OpCode.SetCell, register, expressions.Push(declaration.Value));
        }
        else
        {
            expressions.Push(declaration.Value);
            EmitCells([declaration.Variable], line);
        }

        code.BeginScope(declaration.Variable);
    }

    /// <summary>Starts the scope of parameters or loop variables, whose values are in the next registers when control arrives.</summary>
    public void Receive(Variable[] variables)
    {
        code.Reserve(variables.Length);
        BeginScopes(variables);
        EmitCells(variables, CodeBuilder.NextLine);
    }

    public void BeginScopes(Variable[] variables)
    {
        foreach (Variable variable in variables)
        {
            code.BeginScope(variable);
        }
    }

    /// <summary>Evaluates the targets' tables and keys, then the values, and stores from right to left.</summary>
    public void Emit(Assignment assignment)
    {
        Expression[] targets = assignment.Targets, values = assignment.Values;
        var places = new Place[targets.Length];
        for (int i = 0; i < targets.Length; i++)
        {
            if (targets[i] is Indexing slot)
            {
                places[i] = HoldTarget(slot, targets, i + 1);
            }
        }

        int first = code.Free, pushed = targets.Length;
        if (values.Length == targets.Length)
        {
            pushed--;
            for (int i = 0; i < pushed; i++)
            {
                expressions.Push(values[i]);
            }

            // The last value is stored first, so it needs no register of its own.
            if (ExpressionEmitter.RegisterOf(targets[pushed]) is >= 0 and int local)
            {
                expressions.Into(values[pushed], local);
            }
            else
            {
                EmitStore(targets[pushed], places[pushed], expressions.LastOperand(values[pushed]), assignment.Line);
            }
        }
        else
        {
            expressions.PushAdjusted(values, pushed, assignment.Line);
        }

        while (pushed-- > 0)
        {
            code.Free = first + pushed + 1;
            EmitStore(targets[pushed], places[pushed], first + pushed, assignment.Line);
        }
    }

    private static Variable? VariableOf(Expression expression) =>
        (expression as LocalUse)?.Variable ?? (expression as UpvalueUse)?.Variable;

    private static bool IsAssignedFrom(Expression operand, Expression[] targets, int start)
    {
        for (int i = start; i < targets.Length; i++)
        {
            if (VariableOf(targets[i]) is { } assigned && assigned == VariableOf(operand))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>In <c>t[i], i = ...</c> the store to <c>i</c> comes first, so the slot needs a copy of the old value.</summary>
    private Place HoldTarget(Indexing slot, Expression[] targets, int later)
    {
        var place = Place.Hold(expressions, slot.Left, slot.Key);
        if (place.HeldTable == ExpressionEmitter.Deferred && IsAssignedFrom(slot.Left, targets, later))
        {
            place = place with { HeldTable = expressions.Push(slot.Left) };
        }

        if (place.HeldKey == ExpressionEmitter.Deferred && IsAssignedFrom(slot.Key, targets, later))
        {
            place = place with { HeldKey = expressions.Push(slot.Key) };
        }

        return place;
    }

    private void EmitStore(Expression target, in Place place, int source, int line)
    {
        switch (target)
        {
            case LocalUse { Variable: { IsCaptured: true } local }:
                code.Emit(line, OpCode.SetCell, local.Register, source);
                break;
            case LocalUse local:
                code.EmitMove(line, local.Variable.Register, source);
                break;
            case UpvalueUse upvalue:
                code.Emit(line, OpCode.SetUpvalue, upvalue.Index, source);
                break;
            default:
                place.EmitStore(code, expressions, line, source);
                break;
        }
    }

    private void EmitCells(Variable[] variables, int line)
    {
        foreach (Variable variable in variables)
        {
            if (variable.IsCaptured)
            {
                code.Emit(line, OpCode.NewCell, variable.Register, variable.Register);
            }
        }
    }
}
