using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>Generates the code of expressions.</summary>
/// <remarks>
/// Operands are worked out in the registers from <see cref="CodeBuilder.Free"/> up, and only an instruction that gives the
/// final value writes the destination. So the destination may be a local that the expression reads, or the first free register.
/// </remarks>
internal sealed class ExpressionEmitter
{
    /// <summary>A count of values that means all of them.</summary>
    public const int Open = -1;

    /// <summary>What <see cref="Hold"/> gives for an operand that is not in a register yet.</summary>
    public const int Deferred = -1;

    private readonly CodeBuilder _code;
    private readonly Buffer<Chain> _links = new();
    private TableEmitter? _tables;

    public ExpressionEmitter(CodeBuilder code)
    {
        _code = code;
        Conditions = new ConditionEmitter(code, this);
    }

    public ConditionEmitter Conditions { get; }

    /// <summary>The register of a local that lives in no cell, or -1 for any other expression.</summary>
    public static int RegisterOf(Expression expression) =>
        expression is LocalUse { Variable: { IsCaptured: false } local } ? local.Register : -1;

    /// <summary>Evaluates into the first free register, and reserves it.</summary>
    public int Push(Expression expression)
    {
        Into(expression, _code.Free);
        _code.Offset = Math.Max(_code.Offset, expression.UseOffset);
        return _code.Reserve();
    }

    /// <summary>Gives a register with the value: a local's own, or a newly reserved one.</summary>
    public int ToRegister(Expression expression) => RegisterOf(expression) is >= 0 and int register ? register : Push(expression);

    /// <summary>
    /// Evaluates an operand that others follow. Lua reads a local only at the instruction that uses it, after the later
    /// operands, which may have assigned it. So a cell is left for <see cref="Collect"/> to read, as is a constant.
    /// </summary>
    public int Hold(Expression operand) => operand is LocalUse or Constant ? Deferred : Push(operand);

    /// <summary>The register of an operand, given what <see cref="Hold"/> returned for it.</summary>
    public int Collect(Expression operand, int held)
    {
        if (held != Deferred)
        {
            return held;
        }

        switch (operand)
        {
            case LocalUse { Variable: { IsCaptured: true } local }:
                _code.Emit(CodeBuilder.NextLine, OpCode.GetCell, _code.Free, local.Register);
                return _code.Reserve();
            case Constant constant:
                _code.EmitConstant(CodeBuilder.NextLine, _code.Free, constant.Value);
                return _code.Reserve();
            default:
                return ToRegister(operand);
        }
    }

    /// <summary>Gives a register with the last operand of the next instruction.</summary>
    public int LastOperand(Expression operand) => Collect(operand, Deferred);

    /// <summary>Pushes a list with all the values of its last item. Returns their number, or <see cref="Open"/>.</summary>
    public int PushAll(Expression[] list)
    {
        for (int i = 0; i < list.Length; i++)
        {
            if (i == list.Length - 1 && list[i].IsOpen)
            {
                PushResults(list[i], Open);
                return Open;
            }

            Push(list[i]);
        }

        return list.Length;
    }

    /// <summary>Evaluates a list, and leaves exactly so many values pushed.</summary>
    public void PushAdjusted(Expression[] list, int count, int line)
    {
        int end = _code.Free + count;
        for (int i = 0; i < list.Length; i++)
        {
            if (i == list.Length - 1 && list[i].IsOpen)
            {
                PushResults(list[i], Math.Max(0, count - i));
            }
            else
            {
                Push(list[i]);
            }
        }

        int missing = end - _code.Free;
        if (missing > 0)
        {
            _code.Emit(line, OpCode.LoadNil, _code.Reserve(missing), missing);
        }

        _code.Free = end;
    }

    /// <summary>Pushes so many values of a call or of <c>...</c>. An open list counts as one register.</summary>
    public void PushResults(Expression expression, int count)
    {
        if (expression is Call call)
        {
            EmitCall(call, call.Left, OpCode.Call, count + 1);
        }
        else
        {
            _code.Emit(expression.Line, OpCode.Vararg, _code.Free, c: count + 1);
        }

        _code.Offset = Math.Max(_code.Offset, expression.UseOffset);
        _code.Reserve(count == Open ? 1 : count);
    }

    /// <summary>Emits a call whose window starts at the first free register, and leaves that free.</summary>
    public void EmitCall(Call call, Expression callee, OpCode op, int c)
    {
        _code.EnsureStack();
        int window = _code.Free;
        if (call.Method is null)
        {
            Push(callee);
        }
        else
        {
            _code.Emit(call.MethodLine, OpCode.Self, window, LastOperand(callee), k: _code.Constant(call.Method));
            _code.Free = window;
            _code.Reserve(2);
        }

        bool isOpen = PushAll(call.Arguments) == Open;
        _code.Emit(call.Line, op, window, isOpen ? 0 : _code.Free - window, c);
        _code.Free = window;
    }

    /// <summary>Evaluates to one value, and reserves nothing.</summary>
    public void Into(Expression expression, int destination)
    {
        _code.EnsureStack();
        int free = _code.Free;
        switch (expression)
        {
            case Chain chain:
                EmitChain(chain, destination);
                break;
            case Logical logical:
                Conditions.EmitValue(logical, destination);
                break;
            case TableConstructor table:
                (_tables ??= new TableEmitter(_code, this)).Emit(table, destination);
                break;
            case Unary unary:
                EmitUnary(unary, destination);
                break;
            case Concatenation concatenation:
                EmitConcatenation(concatenation, destination);
                break;
            case FunctionLiteral literal:
                _code.Emit(literal.Line, OpCode.Closure, destination, k: _code.AddChild(literal.Function!));
                break;
            default:
                EmitLeaf(expression, destination);
                break;
        }

        _code.Free = free;
    }

    private void EmitLeaf(Expression leaf, int destination)
    {
        switch (leaf)
        {
            case LocalUse { Variable: { IsCaptured: true } local }:
                _code.Emit(leaf.UseLine, OpCode.GetCell, destination, local.Register);
                break;
            case LocalUse local:
                _code.EmitMove(leaf.UseLine, destination, local.Variable.Register);
                break;
            case Constant constant:
                _code.EmitConstant(leaf.UseLine, destination, constant.Value);
                break;
            case UpvalueUse upvalue:
                _code.Emit(leaf.Line, OpCode.GetUpvalue, destination, upvalue.Index);
                break;
            case Varargs:
                _code.Emit(leaf.Line, OpCode.Vararg, destination, c: 2);
                break;
        }
    }

    /// <summary>Works from the innermost link outwards, with the value so far in the first free register.</summary>
    private void EmitChain(Chain chain, int destination)
    {
        int outer = _links.Count, free = _code.Free;
        for (; chain.Left is Chain inner; chain = inner)
        {
            _links.Add(chain);
        }

        Expression left = chain.Left;
        for (; _links.Count > outer; chain = _links[--_links.Count], left = ValueSoFar.Instance)
        {
            EmitLink(chain, left, free);
            _code.Free = free;
        }

        EmitLink(chain, left, destination);
    }

    private void EmitLink(Chain link, Expression left, int destination)
    {
        switch (link)
        {
            case Indexing indexing:
                Place.Hold(this, left, indexing.Key).EmitLoad(_code, this, indexing.Line, destination);
                break;
            case Call call:
                EmitCall(call, left, OpCode.Call, 2);
                _code.EmitMove(call.UseLine, destination, _code.Free);
                break;
            case Arithmetic arithmetic:
                EmitArithmetic(arithmetic, left, destination);
                break;
            case Comparison comparison:
                Conditions.EmitValue(comparison, left, destination);
                break;
        }
    }

    private void EmitArithmetic(Arithmetic node, Expression left, int destination)
    {
        OpCode withConstant = OpTable.OpCodeOf(node.Operator, hasConstant: true);
        if (node.Right is Constant { Value.IsNumber: true } right)
        {
            _code.Emit(node.Line, withConstant, destination, LastOperand(left), 0, _code.Constant(right.Value));
        }
        else if (left is Constant { Value.IsNumber: true } constant && node.Operator is Operator.Add or Operator.Multiply)
        {
            _code.Emit(node.Line, withConstant, destination, LastOperand(node.Right), 1, _code.Constant(constant.Value));
        }
        else
        {
            int held = Hold(left), second = LastOperand(node.Right);
            _code.Emit(node.Line, OpTable.OpCodeOf(node.Operator, hasConstant: false), destination, Collect(left, held), second);
        }
    }

    private void EmitUnary(Unary unary, int destination)
    {
        if (unary is { Operator: TokenKind.Not, Operand: Comparison })
        {
            Conditions.EmitTruth(unary, destination);
            return;
        }

        OpCode op = unary.Operator switch
        {
            TokenKind.Minus => OpCode.Negate,
            TokenKind.Tilde => OpCode.BitNot,
            TokenKind.Hash => OpCode.Length,
            _ => OpCode.Not,
        };
        _code.Emit(op == OpCode.Not ? unary.Operand.UseLine : unary.Line, op, destination, LastOperand(unary.Operand));
    }

    private void EmitConcatenation(Concatenation whole, int destination)
    {
        Concatenation last = whole;
        int first = Push(last.Left);
        while (last.Right is Concatenation next)
        {
            last = next;
            Push(last.Left);
        }

        Push(last.Right);
        _code.Emit(last.Line, OpCode.Concat, first, _code.Free - first);
        _code.EmitMove(whole.UseLine, destination, first);
    }

    /// <summary>Stands for the left side of a link. Its value is already in the first free register, so pushing it emits nothing.</summary>
    private sealed class ValueSoFar : Expression
    {
        public static readonly ValueSoFar Instance = new();
    }
}
