using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;
using static Perilune.Compiler.Syntax.TokenKind;

namespace Perilune.Compiler;

/// <summary>Turns each function of a chunk into a syntax tree, has its code generated at its end, and drops the tree.</summary>
internal sealed class ChunkParser(Chunk chunk, bool strip)
{
    private readonly CodeBuffers _buffers = new();

    private readonly Symbol _environment = chunk.Symbols.Intern("_ENV"u8);

    public TokenStream Tokens { get; } = new(chunk);

    public bool HasFailed => chunk.Failure is not null;

    public SymbolTable Symbols => chunk.Symbols;

    public DataParser Data => field ??= new DataParser(Tokens, chunk.Text.Length);

    // Lists under construction. They nest, so one stack serves all lists of a type.
    public Buffer<Expression> Expressions { get; } = new();

    public Buffer<TableField> Fields { get; } = new();

    public Buffer<Statement> Statements { get; } = new();

    /// <summary>Parses the whole text as the function that <paramref name="source"/> describes. Null if it is not valid.</summary>
    public Prototype? Parse(FunctionSource source)
    {
        var function = new FunctionSyntax(null, source.Form, source.LineDefined) { FirstLine = source.FirstLine };
        foreach (LuaString name in source.UpvalueNames)
        {
            Variable upvalue = BindOutside(name);
            upvalue.Register = function.Upvalues.Count;
            function.Upvalues.Add(upvalue);
        }

        foreach ((LuaString name, Value value) in source.OuterConstants)
        {
            Variable constant = BindOutside(name);
            constant.Kind = VariableKind.Constant;
            constant.ConstantValue = value.IsString ? Symbols.Intern(value.String.Span).Text : value;
        }

        Prototype? prototype = Fill(function);
        Tokens.RejectAllBut(EndOfText);

        return HasFailed ? null : prototype;
    }

    /// <summary>Parses from the parenthesis before the parameters to <c>end</c>.</summary>
    public FunctionLiteral ParseFunction(FunctionSyntax parent, FunctionForm form, int line)
    {
        var function = new FunctionSyntax(parent, form, line) { StartOffset = Tokens.Offset, FirstLine = Tokens.Line };
        return new FunctionLiteral(Fill(function)) { Line = function.LastLine, UseLine = function.LastLine, UseOffset = Tokens.Offset };
    }

    public StatementEmitter NewEmitter(FunctionSyntax function, CodeBuffers buffers) =>
        new(new CodeBuilder(chunk, buffers, function, strip), function.Parameters);

    private Variable BindOutside(LuaString name)
    {
        Symbol symbol = Symbols.Intern(name.Span);
        return symbol.Binding = new Variable(symbol, null);
    }

    private Prototype? Fill(FunctionSyntax function)
    {
        var scope = new FunctionScope(function, Tokens, _environment);
        var labels = new LabelScope(scope, Tokens);
        bool isChunk = function.Form == FunctionForm.Chunk;
        function.IsVararg = isChunk || ParseParameters(scope);
        function.Parameters = scope.Activate();
        var statements = new StatementParser(this, scope, labels);
        Block body = statements.ParseBody();
        function.EndOffset = Tokens.Current.End;
        if (!isChunk)
        {
            Tokens.ExpectClosing(End, Function, function.LineDefined);
        }
        else
        {
            Tokens.RejectAllBut(EndOfText);
        }

        function.LastLine = Tokens.LastLine;
        scope.Truncate(0);
        labels.CheckAllResolved();
        return HasFailed ? null : (statements.Emitter ?? NewEmitter(function, _buffers)).Finish(function, body);
    }

    /// <summary>Declares the parameters, and tells whether they end in <c>...</c>.</summary>
    private bool ParseParameters(FunctionScope scope)
    {
        Tokens.Expect(OpenParenthesis);
        if (scope.Function.Form == FunctionForm.Method)
        {
            scope.Declare(Symbols.Intern("self"u8));
        }

        bool isVararg = false;
        for (bool more = Tokens.Kind != CloseParenthesis; more; more = !isVararg && Tokens.Accept(Comma))
        {
            isVararg = Tokens.Accept(Ellipsis);
            if (!isVararg && Tokens.Kind == Name)
            {
                scope.Declare(Tokens.ExpectName());
            }
            else if (!isVararg)
            {
                Tokens.Reject("<name> or '...' expected");
            }
        }

        Tokens.Expect(CloseParenthesis);
        return isVararg;
    }
}
