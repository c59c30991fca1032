using Perilune.Bytecode;
using Perilune.Compiler.Syntax;

namespace Perilune.Compiler;

/// <summary>Generates comparisons, <c>and</c>, <c>or</c> and <c>not</c> as jumps, whether they decide a branch or give a value.</summary>
internal sealed class ConditionEmitter(CodeBuilder code, ExpressionEmitter expressions)
{
    /// <summary>Jumps forwards if the condition's truth is <paramref name="when"/>, and otherwise falls through.</summary>
    public void EmitBranch(Expression condition, bool when, Label target) => EmitBranch(condition, when, target, condition.UseLine);

    public void EmitValue(Logical logical, int destination)
    {
        var done = new Label();
        List<Expression> operands = logical.Operands;
        for (int i = 0; i < operands.Count - 1; i++)
        {
            EmitEarlyResult(operands[i], logical.IsOr, destination, done, operands[i].UseLine);
        }

        expressions.Into(operands[^1], destination);
        code.Bind(done);
    }

    public void EmitValue(Comparison comparison, Expression left, int destination)
    {
        var isTrue = new Label();
        EmitComparison(comparison, left, true, isTrue);
        EmitBooleans(isTrue, destination, comparison.UseLine);
    }

    /// <summary>Gives the truth of a condition as a boolean.</summary>
    public void EmitTruth(Expression condition, int destination)
    {
        var isTrue = new Label();
        EmitBranch(condition, true, isTrue);
        EmitBooleans(isTrue, destination, condition.UseLine);
    }

    private void EmitBooleans(Label isTrue, int destination, int line)
    {
        var done = new Label();
        code.EmitConstant(line, destination, false);
        code.EmitJump(line, done, OpCode.Jump);
        code.Bind(isTrue);
        code.EmitConstant(line, destination, true);
        code.Bind(done);
    }

    private void EmitBranch(Expression condition, bool when, Label target, int line)
    {
        code.EnsureStack();
        int free = code.Free;
        switch (condition)
        {
            case Comparison comparison:
                EmitComparison(comparison, comparison.Left, when, target);
                break;
            case Unary { Operator: TokenKind.Not } negation:
                EmitBranch(negation.Operand, !when, target, line);
                break;
            case Logical logical:
                Label decided = logical.IsOr == when ? target : new Label();
                EmitLeadingBranches(logical, decided);
                EmitBranch(logical.Operands[^1], when, target, line);
                if (decided != target)
                {
                    code.Bind(decided);
                }

                break;
            case Constant constant:
                if (constant.Value.IsTruthy == when)
                {
                    code.EmitDecidedBranch(line, target);
                }

                break;
            default:
                code.EmitJump(line, target, OpCode.Test, expressions.LastOperand(condition), c: when ? 1 : 0);
                break;
        }

        code.Free = free;
    }

    /// <summary>Jumps if an operand before the last ends the evaluation.</summary>
    private void EmitLeadingBranches(Logical logical, Label decided)
    {
        for (int i = 0; i < logical.Operands.Count - 1; i++)
        {
            EmitBranch(logical.Operands[i], logical.IsOr, decided);
        }
    }

    /// <summary>If the operand's truth is <paramref name="when"/>, makes it the result and jumps to <paramref name="done"/>.</summary>
    private void EmitEarlyResult(Expression operand, bool when, int destination, Label done, int line)
    {
        code.EnsureStack();
        int free = code.Free;
        var next = new Label();
        switch (operand)
        {
            case Logical logical when logical.IsOr == when:
                foreach (Expression inner in logical.Operands)
                {
                    EmitEarlyResult(inner, when, destination, done, inner.UseLine);
                }

                break;
            case Logical logical:
                EmitLeadingBranches(logical, next);
                EmitEarlyResult(logical.Operands[^1], when, destination, done, line);
                break;
            case Comparison or Unary { Operator: TokenKind.Not }:
                EmitBranch(operand, !when, next, line);
                code.EmitConstant(code.LastLine, destination, when);
                code.EmitJump(code.LastLine, done, OpCode.Jump);
                break;
            case Constant constant:
                if (constant.Value.IsTruthy == when)
                {
                    code.EmitConstant(line, destination, constant.Value);
                    code.EmitJump(line, done, OpCode.Jump);
                }

                break;
            default:
                // A local must keep its old value until the result is certain; a free register can take each candidate.
                int candidate = destination == free ? expressions.Push(operand) : expressions.LastOperand(operand);
                bool isInPlace = candidate == destination;
                code.EmitJump(line, isInPlace ? done : next, OpCode.Test, candidate, c: isInPlace == when ? 1 : 0);
                if (!isInPlace)
                {
                    code.EmitMove(line, destination, candidate);
                    code.EmitJump(line, done, OpCode.Jump);
                }

                break;
        }

        code.Bind(next);
        code.Free = free;
    }

    private void EmitComparison(Comparison comparison, Expression left, bool when, Label target)
    {
        TokenKind op = comparison.Operator;
        Expression right = comparison.Right;
        bool isEquality = op is TokenKind.Equal or TokenKind.NotEqual;
        bool isStrict = op is TokenKind.Less or TokenKind.Greater;
        bool isReversed = op is TokenKind.Greater or TokenKind.GreaterEqual;
        int c = when != (op == TokenKind.NotEqual) ? 1 : 0;

        Constant? constant = AsOperand(right, isEquality) ?? AsOperand(left, isEquality);
        if (constant is not null)
        {
            bool isConstantLarger = (constant == right) != isReversed;
            OpCode withConstant = isEquality ? OpCode.EqualConstant
                : isConstantLarger ? isStrict ? OpCode.LessConstant : OpCode.LessEqualConstant
                : isStrict ? OpCode.GreaterConstant : OpCode.GreaterEqualConstant;
            int other = expressions.LastOperand(constant == right ? left : right);
            code.EmitJump(comparison.Line, target, withConstant, other, 0, c, code.Constant(constant.Value));
            return;
        }

        int held = expressions.Hold(left), second = expressions.LastOperand(right), first = expressions.Collect(left, held);
        OpCode general = isEquality ? OpCode.Equal : isStrict ? OpCode.Less : OpCode.LessEqual;
        code.EmitJump(comparison.Line, target, general, isReversed ? second : first, isReversed ? first : second, c);
    }

    private static Constant? AsOperand(Expression operand, bool isEquality) =>
        operand is Constant constant && (isEquality || constant.Value.IsNumber) ? constant : null;
}
