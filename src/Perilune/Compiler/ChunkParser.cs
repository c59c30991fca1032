using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;
using static Perilune.Compiler.Syntax.TokenKind;

namespace Perilune.Compiler;

/// <summary>Turns a chunk into a syntax tree in which every name is resolved and every jump has its label.</summary>
internal sealed class ChunkParser(Chunk chunk)
{
    private readonly Symbol _environment = chunk.Symbols.Intern("_ENV"u8);

    public TokenStream Tokens { get; } = new(chunk);

    public SymbolTable Symbols => chunk.Symbols;

    // Lists under construction. They nest, so one stack serves all lists of a type.
    public Buffer<Expression> Expressions { get; } = new();

    public Buffer<TableField> Fields { get; } = new();

    public Buffer<Statement> Statements { get; } = new();

    /// <summary>Parses the whole text as the function that <paramref name="source"/> describes.</summary>
    public FunctionSyntax Parse(FunctionSource source)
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

        Fill(function);
        return Tokens.Kind == EndOfText ? function : throw Tokens.Expected(EndOfText);
    }

    /// <summary>Parses from the parenthesis before the parameters to <c>end</c>.</summary>
    public FunctionLiteral ParseFunction(FunctionSyntax parent, FunctionForm form, int line)
    {
        var function = new FunctionSyntax(parent, form, line) { StartOffset = Tokens.Offset, FirstLine = Tokens.Line };
        Fill(function);
        return new FunctionLiteral(function) { Line = function.LastLine, UseLine = function.LastLine, UseOffset = Tokens.Offset };
    }

    private Variable BindOutside(LuaString name)
    {
        Symbol symbol = Symbols.Intern(name.Span);
        return symbol.Binding = new Variable(symbol, null);
    }

    private void Fill(FunctionSyntax function)
    {
        var scope = new FunctionScope(function, Tokens, _environment);
        var labels = new LabelScope(scope, Tokens);
        bool isChunk = function.Form == FunctionForm.Chunk;
        function.IsVararg = isChunk || ParseParameters(scope);
        function.Parameters = scope.Activate();
        function.Body = new StatementParser(this, scope, labels).ParseBlock();
        function.EndOffset = Tokens.Current.End;
        if (!isChunk)
        {
            Tokens.ExpectClosing(End, Function, function.LineDefined);
        }
        else if (Tokens.Kind != EndOfText)
        {
            throw Tokens.Expected(EndOfText);
        }

        function.LastLine = Tokens.LastLine;
        scope.Truncate(0);
        labels.CheckAllResolved();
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
            if (!isVararg)
            {
                scope.Declare(Tokens.Kind == Name ? Tokens.ExpectName() : throw Tokens.SyntaxError("<name> or '...' expected"));
            }
        }

        Tokens.Expect(CloseParenthesis);
        return isVararg;
    }
}
