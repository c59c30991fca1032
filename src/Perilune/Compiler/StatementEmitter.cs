using Perilune.Bytecode;
using Perilune.Compiler.Syntax;

namespace Perilune.Compiler;

/// <summary>Generates the blocks and control flow of one function. Between statements only locals occupy registers.</summary>
internal sealed class StatementEmitter
{
    /// <summary>The iterator and its two arguments.</summary>
    private const int IteratorWindow = 3;

    private readonly CodeBuilder _code;
    private readonly ExpressionEmitter _expressions;
    private readonly AssignmentEmitter _assignments;

    public StatementEmitter(CodeBuilder code, Variable[] parameters)
    {
        _code = code;
        _expressions = new ExpressionEmitter(code);
        _assignments = new AssignmentEmitter(code, _expressions);
        _assignments.Receive(parameters);
    }

    /// <summary>Generates the rest of the function's outermost block.</summary>
    public Prototype Finish(FunctionSyntax function, Block body)
    {
        // The last return is inside the scope of the body's locals, unless a goto may get there past their declarations.
        EmitStatements(body.Statements);
        if (body.EndLabel is not null)
        {
            EndBlock(body, function.Parameters.Length);
        }

        EmitReturn(function.LastLine, 0, 0);
        return _code.Finish();
    }

    public void EmitStatements(Statement[] statements)
    {
        _code.EnsureStack();
        foreach (Statement statement in statements)
        {
            EmitStatement(statement);
            _code.Free = _code.LocalCount;
        }
    }

    private void EmitBlock(Block block)
    {
        int level = _code.LocalCount;
        EmitStatements(block.Statements);
        EndBlock(block, level);
    }

    private void EndBlock(Block block, int level)
    {
        _code.EmitClose(block.LastLine, level);
        _code.EndScopes(level);
        if (block.EndLabel is { } label)
        {
            _code.Bind(label);
        }
    }

    private void EmitStatement(Statement statement)
    {
        switch (statement)
        {
            case Assignment assignment:
                _assignments.Emit(assignment);
                break;
            case LocalDeclaration declaration:
                _assignments.Emit(declaration);
                break;
            case LocalFunction declaration:
                _assignments.Emit(declaration);
                break;
            case CallStatement call:
                _expressions.PushResults(call.Call, 0);
                break;
            case IfStatement choice:
                EmitIf(choice.Clauses);
                break;
            case ReturnStatement exit:
                EmitReturn(exit);
                break;
            case DoStatement block:
                EmitBlock(block.Body);
                break;
            case WhileLoop loop:
                EmitWhile(loop);
                break;
            case RepeatLoop loop:
                EmitRepeat(loop);
                break;
            case ForLoop loop:
                EmitFor(loop);
                break;
            case GotoStatement jump:
                _code.EmitClose(jump.Line, jump.Target!.RegisterLevel);
                _code.EmitJump(jump.Line, jump.Target, OpCode.Jump);
                break;
            case LabelStatement label:
                _code.Bind(label.Label);
                break;
        }
    }

    private void EmitIf(Clause[] clauses)
    {
        var end = new Label();
        for (int i = 0; i < clauses.Length; i++)
        {
            (Expression? condition, Block body) = clauses[i];
            if (condition is null)
            {
                EmitBlock(body);
            }
            else if (DirectTarget(condition, body) is { } target)
            {
                _expressions.Conditions.EmitBranch(condition, true, target);
            }
            else
            {
                var next = new Label();
                _expressions.Conditions.EmitBranch(condition, false, next);
                EmitBlock(body);
                if (i < clauses.Length - 1 && _code.IsReachable)
                {
                    _code.EmitJump(body.LastLine, end, OpCode.Jump);
                }

                _code.Bind(next);
            }
        }

        _code.Bind(end);
    }

    /// <summary>Where a body that is nothing but a forward jump goes, if the test can go there itself without a hook noticing.</summary>
    private Label? DirectTarget(Expression condition, Block body) =>
        condition is not Constant && body is { EndLabel: null, Statements: [GotoStatement { Target: { Pc: < 0 } target } jump] }
        && (jump.IsBreak || jump.Line == condition.UseLine) && !_code.NeedsClose(target.RegisterLevel)
            ? target
            : null;

    private void EmitWhile(WhileLoop loop)
    {
        Label start = _code.Bind(new Label());
        _expressions.Conditions.EmitBranch(loop.Condition, false, loop.Exit);
        EmitBlock(loop.Body);
        _code.EmitJump(loop.Line, start, OpCode.Loop);
        _code.Bind(loop.Exit);
    }

    private void EmitRepeat(RepeatLoop loop)
    {
        int level = _code.LocalCount;
        Label start = _code.Bind(new Label());
        EmitStatements(loop.Body.Statements);
        if (loop.Condition is not Constant { Value.IsTruthy: true })
        {
            var finished = new Label();
            _expressions.Conditions.EmitBranch(loop.Condition, true, finished);
            _code.EmitClose(loop.Line, level);
            _code.EmitJump(loop.Line, start, OpCode.Loop);
            _code.Bind(finished);
        }

        _code.EmitClose(loop.Line, level);
        _code.EndScopes(level);
        _code.Bind(loop.Exit);
    }

    private void EmitFor(ForLoop loop)
    {
        int state = _code.Free;
        _expressions.PushAdjusted(loop.Values, loop.State.Length, loop.Values[^1].UseLine);
        _assignments.BeginScopes(loop.State);
        var entry = new Label();
        _code.EmitJump(loop.DoLine, loop.IsNumeric ? loop.Exit : entry, loop.IsNumeric ? OpCode.ForPrepare : OpCode.IteratorPrepare, state);

        Label body = _code.Bind(new Label());
        _assignments.Receive(loop.Variables);
        EmitBlock(loop.Body);
        _code.EndScopes(state + loop.State.Length);
        if (!loop.IsNumeric)
        {
            _code.Bind(entry);
            _code.Reserve(IteratorWindow);
            _code.Emit(loop.Line, OpCode.IteratorCall, state, c: loop.Variables.Length);
        }

        _code.EmitJump(loop.Line, body, loop.IsNumeric ? OpCode.ForLoop : OpCode.IteratorLoop, state);
        _code.Bind(loop.Exit);
        _code.EmitClose(loop.EndLine, state);
        _code.EndScopes(state);
    }

    private void EmitReturn(ReturnStatement statement)
    {
        Expression[] values = statement.Values;
        int first = _code.Free;
        if (values is [Call { IsOpen: true } call] && !_code.NeedsClose(0))
        {
            _expressions.EmitCall(call, call.Left, OpCode.TailCall, 0);
            EmitReturn(statement.Line, first, ExpressionEmitter.Open);
        }
        else if (AreConsecutiveLocals(values))
        {
            EmitReturn(statement.Line, values.Length == 0 ? 0 : ExpressionEmitter.RegisterOf(values[0]), values.Length);
        }
        else
        {
            EmitReturn(statement.Line, first, _expressions.PushAll(values));
        }
    }

    private static bool AreConsecutiveLocals(Expression[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            int register = ExpressionEmitter.RegisterOf(values[i]);
            if (register < 0 || register != ExpressionEmitter.RegisterOf(values[0]) + i)
            {
                return false;
            }
        }

        return true;
    }

    private void EmitReturn(int line, int first, int count) =>
        _code.Emit(line, OpCode.Return, first, count + 1, _code.NeedsClose(0) ? 1 : 0);
}
