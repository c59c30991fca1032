using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using static Perilune.Compiler.Syntax.TokenKind;

namespace Perilune.Compiler;

/// <summary>Parses the statements that declare or assign variables, and notes what they tell about those.</summary>
internal sealed class AssignmentParser(ChunkParser chunk, FunctionScope scope, ExpressionParser expressions)
{
    private readonly TokenStream _tokens = chunk.Tokens;

    public Statement ParseAssignmentOrCall()
    {
        Expression first = expressions.ParseSuffixed();
        if (_tokens.Kind is not (Assign or Comma))
        {
            if (first is Call { IsParenthesized: false } call)
            {
                return new CallStatement(call);
            }

            _tokens.Reject("syntax error");
        }

        int start = chunk.Expressions.Count;
        chunk.Expressions.Add(AsTarget(first));
        while (_tokens.Accept(Comma))
        {
            // Lua counts each further target as a level of nesting.
            _tokens.Descend();
            chunk.Expressions.Add(AsTarget(expressions.ParseSuffixed()));
        }

        Expression[] targets = chunk.Expressions.TakeFrom(start);
        _tokens.Expect(Assign);
        Expression[] values = expressions.ParseList();
        _tokens.Ascend(targets.Length - 1);
        return new Assignment(targets, values) { Line = _tokens.LastLine };
    }

    public Assignment ParseFunctionStatement(int line)
    {
        Expression target = scope.Resolve(_tokens.ExpectName());
        FunctionForm form = FunctionForm.Function;
        while (form == FunctionForm.Function && _tokens.Kind is Dot or Colon)
        {
            form = _tokens.Kind == Colon ? FunctionForm.Method : form;
            target = expressions.ParseField(target);
        }

        FunctionLiteral value = chunk.ParseFunction(scope.Function, form, line);
        return new Assignment([AsTarget(target)], [value]) { Line = line };
    }

    public LocalFunction ParseLocalFunction()
    {
        Variable variable = scope.Declare(_tokens.ExpectName());
        scope.Activate();
        FunctionLiteral value = chunk.ParseFunction(scope.Function, FunctionForm.Function, _tokens.Line);
        return new LocalFunction(variable, value, variable.IsCaptured) { Line = value.Line };
    }

    public LocalDeclaration ParseLocal()
    {
        Variable last;
        int count = 0;
        bool hasToBeClosed = false;
        do
        {
            last = scope.Declare(_tokens.ExpectName());
            last.Kind = ParseAttribute();
            if (last.Kind == VariableKind.ToBeClosed && hasToBeClosed)
            {
                _tokens.RejectMeaning("multiple to-be-closed variables in local list");
            }

            hasToBeClosed |= last.Kind == VariableKind.ToBeClosed;

            count++;
        }
        while (_tokens.Accept(Comma));

        Expression[] values = _tokens.Accept(Assign) ? expressions.ParseList() : [];
        if (last.Kind == VariableKind.ReadOnly && values.Length == count && values[^1] is Constant constant)
        {
            last.Kind = VariableKind.Constant;
            last.ConstantValue = constant.Value;
            Array.Resize(ref values, count - 1);
        }

        Variable[] variables = scope.Activate();
        for (int i = 0; i < variables.Length && i < values.Length; i++)
        {
            // A call such as setmetatable({}, Class) is likely to return its first argument.
            variables[i].Table = (values[i] is Call { Arguments: [Expression argument, ..] } ? argument : values[i]) as TableConstructor;
        }

        return new LocalDeclaration(variables, values) { Line = _tokens.LastLine };
    }

    private VariableKind ParseAttribute()
    {
        if (!_tokens.Accept(Less))
        {
            return VariableKind.Plain;
        }

        Symbol attribute = _tokens.ExpectName();
        _tokens.Expect(Greater);
        bool isConstant = attribute.Text.Span.SequenceEqual("const"u8);
        if (!isConstant && !attribute.Text.Span.SequenceEqual("close"u8))
        {
            _tokens.RejectMeaning($"unknown attribute '{attribute}'");
        }

        return isConstant ? VariableKind.ReadOnly : VariableKind.ToBeClosed;
    }

    /// <summary>Checks that an expression can be assigned, and records that it is.</summary>
    private Expression AsTarget(Expression target)
    {
        if (target.IsParenthesized || target is Call)
        {
            _tokens.Reject("syntax error");
        }

        if (((target as LocalUse)?.Variable ?? (target as UpvalueUse)?.Variable ?? (target as Constant)?.Origin) is { } variable)
        {
            if (variable.Kind != VariableKind.Plain)
            {
                _tokens.RejectMeaning($"attempt to assign to const variable '{variable.Name}'");
            }

            variable.NoteAssignment();
        }
        else if (target is Indexing { Left: LocalUse { Variable.Table: { } table }, Key: Constant { Value.IsString: true } key })
        {
            (table.LaterFields ??= []).Add(key.Value.String);
        }

        return target;
    }
}
