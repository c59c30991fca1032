using System.Diagnostics;
using System.Runtime.CompilerServices;
using Perilune.Bytecode;
using Perilune.Compiler.Syntax;
using Perilune.Values;

namespace Perilune.Compiler;

/// <summary>Collects the instructions of one function, with its registers, constants and scopes.</summary>
internal sealed class CodeBuilder(Chunk chunk, CodeBuffers buffers, FunctionSyntax function, bool strip)
{
    /// <summary>
    /// The line for an instruction that reference Lua has no need for. It takes that of the next, so hooks do not see it.
    /// </summary>
    public const int NextLine = 0;

    private readonly Buffer<Instruction> _code = buffers.Code;
    private readonly Buffer<int> _lines = buffers.Lines;
    private readonly ConstantPool _constants = buffers.Constants;
    private readonly Buffer<TableTemplate> _templates = buffers.Templates;
    private readonly Buffer<Prototype> _children = buffers.Children;
    private readonly Buffer<LocalVariable> _locals = buffers.Locals;

    /// <summary>For each register that a local occupies, its index in <see cref="_locals"/>.</summary>
    private readonly Buffer<int> _inScope = buffers.InScope;
    private readonly Buffer<int> _toBeClosed = buffers.ToBeClosed;

    /// <summary>The jumps that stand for a whole condition, so that a line hook must see them.</summary>
    private HashSet<int>? _decidedBranches;
    private int _registerCount = 2;
    private int _lastJoinPc = -1;

    public int Pc => _code.Count;

    /// <summary>The first register that holds neither a local nor a pending value. Lowering it releases registers.</summary>
    public int Free { get; set; }

    /// <summary>The number of registers that locals occupy.</summary>
    public int LocalCount => _inScope.Count;

    /// <summary>The token to blame if a limit is exceeded now.</summary>
    public int Offset { get; set; } = function.StartOffset;

    public int LastLine => Pc == 0 ? NextLine : _lines.Last;

    /// <summary>False if control surely cannot get to the next instruction.</summary>
    public bool IsReachable => Pc == 0 || _lastJoinPc == Pc || OpTable.FallsThrough(_code.Last.Op);

    public void Emit(int line, OpCode op, int a, int b = 0, int c = 0, int k = 0, int target = 0)
    {
        chunk.Step();
        _code.Add(new Instruction(op, (byte)a, (byte)b, (byte)c, k, target));
        _lines.Add(line);
    }

    public void EmitJump(int line, Label label, OpCode op, int a = 0, int b = 0, int c = 0, int k = 0)
    {
        if (label.Pc >= 0)
        {
            Emit(line, op == OpCode.Jump ? OpCode.Loop : op, a, b, c, k, label.Pc);
            return;
        }

        Emit(line, op, a, b, c, k, label.LastWaitingJump);
        label.LastWaitingJump = Pc - 1;
    }

    /// <summary>Emits the jump of a constant condition.</summary>
    public void EmitDecidedBranch(int line, Label label)
    {
        (_decidedBranches ??= []).Add(Pc);
        EmitJump(line, label, OpCode.Jump);
    }

    /// <summary>Places a label before the next instruction.</summary>
    public Label Bind(Label label)
    {
        label.Pc = _lastJoinPc = Pc;
        while (label.LastWaitingJump >= 0)
        {
            ref Instruction jump = ref _code[label.LastWaitingJump];
            label.LastWaitingJump = jump.Target;
            jump = jump with { Target = Pc };
        }

        return label;
    }

    public void EmitMove(int line, int destination, int source)
    {
        if (destination != source)
        {
            Emit(line, OpCode.Move, destination, source);
        }
    }

    public void EmitConstant(int line, int destination, Value value)
    {
        if (value.IsNil)
        {
            Emit(line, OpCode.LoadNil, destination, 1);
        }
        else
        {
            Emit(line, OpCode.LoadConstant, destination, k: Constant(value));
        }
    }

    public int Constant(Value value) => _constants.IndexOf(value) is var index and < Limits.Constants
        ? index
        : throw chunk.ErrorAt(Offset, $"too many constants (limit is {Limits.Constants})");

    public int AddTemplate(TableTemplate template) => _templates.Add(template);

    public int AddChild(Prototype child) => _children.Add(child);

    /// <summary>Takes the next free registers, and returns the first.</summary>
    public int Reserve(int count = 1)
    {
        Free += count;
        if (Free > Limits.Registers)
        {
            throw chunk.ErrorAt(Offset, "function or expression needs too many registers");
        }

        _registerCount = Math.Max(_registerCount, Free);
        return Free - count;
    }

    /// <summary>The parser has bounded the depth of the tree, but this phase has frames of other sizes.</summary>
    public void EnsureStack()
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw chunk.ErrorAt(Offset, Limits.NestingMessage);
        }
    }

    /// <summary>Starts the scope of a local, whose register must hold a value on every path to here.</summary>
    public void BeginScope(Variable variable)
    {
        Debug.Assert(variable.Register == LocalCount && LocalCount < Free);
        _inScope.Add(_locals.Add(new LocalVariable(strip ? null : variable.Name.Text, (byte)variable.Register, Pc, Pc)));
        if (variable.Kind == VariableKind.ToBeClosed)
        {
            _toBeClosed.Add(variable.Register);
        }
    }

    /// <summary>Ends the scope of the locals from a register up. It emits nothing.</summary>
    public void EndScopes(int level)
    {
        for (; LocalCount > level; _inScope.Count--)
        {
            ref LocalVariable local = ref _locals[_inScope.Last];
            local = local with { EndPc = Pc };
        }

        while (NeedsClose(level))
        {
            _toBeClosed.Count--;
        }

        Free = level;
    }

    /// <summary>Whether a to-be-closed variable is in scope at or above a register.</summary>
    public bool NeedsClose(int level) => _toBeClosed.Count > 0 && _toBeClosed.Last >= level;

    public void EmitClose(int line, int level)
    {
        if (NeedsClose(level))
        {
            Emit(line, OpCode.Close, level);
        }
    }

    public Prototype Finish()
    {
        EndScopes(0);
        Instruction[] code = _code.TakeFrom(0);
        int[] lines = _lines.TakeFrom(0);
        for (int pc = code.Length - 2; pc >= 0; pc--)
        {
            lines[pc] = lines[pc] == NextLine ? lines[pc + 1] : lines[pc];
            ThreadJump(code, lines, pc);
        }

        return new Prototype
        {
            ChunkName = chunk.Name,
            Code = code,
            Lines = strip ? [] : lines,
            Constants = _constants.Take(),
            Templates = _templates.TakeFrom(0),
            Children = _children.TakeFrom(0),
            Upvalues = Captures.DescribeUpvalues(function, strip),
            Locals = _locals.TakeFrom(0),
            ParameterCount = function.Parameters.Length,
            IsVararg = function.IsVararg,
            RegisterCount = _registerCount,
            LineDefined = function.LineDefined,
            LastLineDefined = function.Form == FunctionForm.Chunk ? 0 : function.LastLine,
            Source = Captures.DescribeSource(function, chunk),
        };
    }

    /// <summary>Sends a jump to where the jump at its target goes. Later jumps are already threaded, so one step is enough.</summary>
    private void ThreadJump(Instruction[] code, int[] lines, int pc)
    {
        Instruction jump = code[pc];
        if (!(jump.Op is OpCode.Jump or OpCode.Test || OpTable.IsComparison(jump.Op))
            || code[jump.Target].Op is not (OpCode.Jump or OpCode.Loop))
        {
            return;
        }

        if (lines[jump.Target] != lines[pc] && _decidedBranches?.Contains(jump.Target) == true)
        {
            return;
        }

        int target = code[jump.Target].Target;
        if (code[jump.Target].Op == OpCode.Jump)
        {
            code[pc] = jump with { Target = target };
        }
        else if (jump.Op == OpCode.Jump && target <= pc)
        {
            code[pc] = jump with { Op = OpCode.Loop, Target = target };
        }
    }
}
