using Perilune.Compiler.Syntax;
using static Perilune.Compiler.Syntax.TokenKind;

namespace Perilune.Compiler;

/// <summary>Parses the blocks and control flow of one function.</summary>
internal sealed class StatementParser
{
    /// <summary>A function with more statements than this, as generated code has, gets its code in parts.</summary>
    private const int PartLength = 2048;

    private readonly ChunkParser _chunk;
    private readonly TokenStream _tokens;
    private readonly FunctionScope _scope;
    private readonly LabelScope _labels;
    private readonly ExpressionParser _expressions;
    private readonly AssignmentParser _assignments;
    private int _statementsInPart;

    public StatementParser(ChunkParser chunk, FunctionScope scope, LabelScope labels)
    {
        _chunk = chunk;
        _tokens = chunk.Tokens;
        _scope = scope;
        _labels = labels;
        _expressions = new ExpressionParser(chunk, scope);
        _assignments = new AssignmentParser(chunk, scope, _expressions);
    }

    /// <summary>Null unless the function has some of its code already.</summary>
    public StatementEmitter? Emitter { get; private set; }

    private bool AtBlockEnd => _tokens.Kind is End or Else or Elseif or Until or EndOfText;

    /// <summary>Parses the outermost block. It has only the statements that the <see cref="Emitter"/> has not had.</summary>
    public Block ParseBody() => ParseStatements(isOutermost: true);

    private Block ParseBlock()
    {
        int locals = _scope.Count;
        Block block = ParseStatements();
        _scope.Truncate(locals);
        return block;
    }

    /// <summary>Parses a block, and leaves its locals in scope.</summary>
    private Block ParseStatements(bool isOutermost = false)
    {
        int start = _chunk.Statements.Count, offset = _tokens.Offset, labels = _labels.Count, registerLevel = _scope.RegisterLevel;
        Label? endLabel = null;
        for (Statement? statement = null; !AtBlockEnd && statement is not ReturnStatement;)
        {
            if (_tokens.Kind == DoubleColon)
            {
                endLabel = ParseLabels(offset, registerLevel);
            }
            else if (!_tokens.Accept(Semicolon))
            {
                _tokens.Descend();
                statement = ParseStatement();
                _chunk.Statements.Add(statement);
                _tokens.Ascend();
                if (++_statementsInPart >= PartLength && isOutermost)
                {
                    EmitPart(start);
                }
            }
        }

        _labels.Truncate(labels);
        return new Block(_chunk.Statements.TakeFrom(start), endLabel, _tokens.LastLine);
    }

    private void EmitPart(int start)
    {
        _statementsInPart = 0;
        if (!_chunk.HasFailed && !_labels.HasWaitingJumps())
        {
            _scope.CaptureAll();
            (Emitter ??= _chunk.NewEmitter(_scope.Function, new CodeBuffers())).EmitStatements(_chunk.Statements.TakeFrom(start));
        }
    }

    private Statement ParseStatement()
    {
        int line = _tokens.Line, offset = _tokens.Offset;
        TokenKind keyword = _tokens.Kind;
        if (keyword is not (If or While or Do or For or Repeat or Function or Local or Return or Break or Goto))
        {
            return _assignments.ParseAssignmentOrCall();
        }

        _tokens.Advance();
        return keyword switch
        {
            If => ParseIf(line),
            While => ParseWhile(line),
            Do => ParseDo(line),
            For => ParseFor(line),
            Repeat => ParseRepeat(line),
            Function => _assignments.ParseFunctionStatement(line),
            Local => _tokens.Accept(Function) ? _assignments.ParseLocalFunction() : _assignments.ParseLocal(),
            Return => ParseReturn(),
            Break => _labels.Break(line),
            _ => ParseGoto(offset),
        };
    }

    /// <summary>Parses a run of labels and empty statements, which all mark one place. Returns it if it ends the block.</summary>
    private Label? ParseLabels(int blockOffset, int blockRegisterLevel)
    {
        var names = new Buffer<Symbol>();
        var lines = new Buffer<int>();
        while (_tokens.Kind is DoubleColon or Semicolon)
        {
            int line = _tokens.Line;
            if (!_tokens.Accept(Semicolon))
            {
                _tokens.Advance();
                names.Add(_tokens.ExpectName());
                lines.Add(line);
                _tokens.Expect(DoubleColon);
            }
        }

        // The condition after 'until' sees the block's locals.
        bool endsBlock = AtBlockEnd && _tokens.Kind != Until;
        var label = new Label(endsBlock ? blockRegisterLevel : _scope.RegisterLevel);

        // Last first, because Lua reports the later of two equal labels in a run as the earlier definition.
        for (int i = names.Count - 1; i >= 0; i--)
        {
            _labels.Define(names[i], lines[i], label, blockOffset, endsBlock);
        }

        if (endsBlock)
        {
            return label;
        }

        _chunk.Statements.Add(new LabelStatement(label));
        return null;
    }

    private GotoStatement ParseGoto(int offset)
    {
        int line = _tokens.Line;
        return _labels.Goto(_tokens.ExpectName(), line, offset);
    }

    private IfStatement ParseIf(int line)
    {
        var clauses = new Buffer<Clause>();
        do
        {
            Expression condition = _expressions.Parse();
            _tokens.Expect(Then);
            clauses.Add(new Clause(_expressions.Settle(condition), ParseBlock()));
        }
        while (_tokens.Accept(Elseif));

        if (_tokens.Accept(Else))
        {
            clauses.Add(new Clause(null, ParseBlock()));
        }

        _tokens.ExpectClosing(End, If, line);
        return new IfStatement(clauses.TakeFrom(0));
    }

    private DoStatement ParseDo(int line)
    {
        Block body = ParseBlock();
        _tokens.ExpectClosing(End, Do, line);
        return new DoStatement(body);
    }

    private WhileLoop ParseWhile(int line)
    {
        int locals = _scope.Count;
        Expression condition = _expressions.Parse();
        _tokens.Expect(Do);
        var exit = new Label(_scope.RegisterLevel);
        Block body = ParseLoopBody(exit);
        _scope.Truncate(locals);
        _tokens.ExpectClosing(End, While, line);
        return new WhileLoop(condition, body, exit) { Line = body.LastLine };
    }

    private RepeatLoop ParseRepeat(int line)
    {
        int locals = _scope.Count;
        var exit = new Label(_scope.RegisterLevel);
        Block body = ParseLoopBody(exit);
        _tokens.ExpectClosing(Until, Repeat, line);
        Expression condition = _expressions.Parse();
        _scope.Truncate(locals);
        return new RepeatLoop(body, condition, exit) { Line = _tokens.LastLine };
    }

    private ForLoop ParseFor(int line)
    {
        int locals = _scope.Count;
        Symbol first = _tokens.ExpectName();
        bool isNumeric = _tokens.Kind == Assign;
        if (!isNumeric && _tokens.Kind is not (Comma or In))
        {
            _tokens.Reject("'=' or 'in' expected");
        }

        int stateCount = DeclareLoopVariables(first, isNumeric);
        _tokens.Expect(isNumeric ? Assign : In);
        int loopLine = isNumeric ? line : _tokens.Line;
        Expression[] values = isNumeric ? ParseRange() : _expressions.ParseList();
        Variable[] state = _scope.Activate(stateCount);
        _tokens.Expect(Do);
        int doLine = _tokens.LastLine;

        // A break goes to the instruction that closes the loop's own state.
        var exit = new Label(_scope.RegisterLevel);
        Variable[] variables = _scope.Activate();
        Block body = ParseLoopBody(exit);
        _scope.Truncate(locals);
        _tokens.ExpectClosing(End, For, line);
        return new ForLoop
        {
            IsNumeric = isNumeric,
            State = state,
            Variables = variables,
            Values = values,
            Body = body,
            Exit = exit,
            Line = loopLine,
            DoLine = doLine,
            EndLine = _tokens.LastLine,
        };
    }

    /// <summary>Declares the hidden locals and then the named ones. Returns the number of hidden ones.</summary>
    private int DeclareLoopVariables(Symbol first, bool isNumeric)
    {
        Symbol hidden = _chunk.Symbols.Intern("(for state)"u8);
        _scope.Declare(hidden);
        _scope.Declare(hidden);
        _scope.Declare(hidden);
        if (!isNumeric)
        {
            _scope.Declare(hidden).Kind = VariableKind.ToBeClosed;
        }

        _scope.Declare(first);
        while (_tokens.Accept(Comma))
        {
            _scope.Declare(_tokens.ExpectName());
        }

        return isNumeric ? 3 : 4;
    }

    private Expression[] ParseRange()
    {
        Expression start = _expressions.Parse();
        _tokens.Expect(Comma);
        Expression limit = _expressions.Parse();
        Expression step = _tokens.Accept(Comma) ? _expressions.Parse() : _expressions.Settle(new Constant(1L));
        return [start, limit, step];
    }

    private Block ParseLoopBody(Label exit)
    {
        Label? outer = _labels.LoopExit;
        _labels.LoopExit = exit;
        Block body = ParseStatements();
        _labels.LoopExit = outer;
        return body;
    }

    private ReturnStatement ParseReturn()
    {
        Expression[] values = AtBlockEnd || _tokens.Kind == Semicolon ? [] : _expressions.ParseList();
        var statement = new ReturnStatement(values) { Line = _tokens.LastLine };
        _tokens.Accept(Semicolon);
        return statement;
    }
}
