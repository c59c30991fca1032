using Perilune.Compiler.Syntax;

namespace Perilune.Compiler;

/// <summary>The locals in scope in a function that is being parsed, and what names mean there.</summary>
internal sealed class FunctionScope(FunctionSyntax function, TokenStream tokens, Symbol environment)
{
    /// <summary>Those in scope, then those declared by the statement being parsed.</summary>
    private readonly Buffer<Variable> _variables = new();
    private UpvalueUse? _environmentUse;

    public FunctionSyntax Function { get; } = function;

    /// <summary>The number of locals in scope.</summary>
    public int Count { get; private set; }

    /// <summary>The number of registers that they occupy.</summary>
    public int RegisterLevel { get; private set; }

    /// <summary>Adds a local that names do not find until <see cref="Activate"/>.</summary>
    public Variable Declare(Symbol name)
    {
        if (_variables.Count == Limits.Locals)
        {
            TooMany("local variables", Limits.Locals, Function);
        }

        var variable = new Variable(name, Function);
        _variables.Add(variable);
        return variable;
    }

    /// <summary>Brings the declared locals into scope, and returns those that have a register.</summary>
    public Variable[] Activate(int count = int.MaxValue)
    {
        count = Math.Min(count, _variables.Count - Count);

        // Only the last of a list can be a compile-time constant.
        var stored = new Variable[count > 0 && _variables[Count + count - 1].Kind == VariableKind.Constant ? count - 1 : count];
        for (int i = 0; i < count; i++)
        {
            Variable variable = _variables[Count++];
            variable.ScopeOffset = tokens.Offset;
            variable.Shadowed = variable.Name.Binding;
            variable.Name.Binding = variable;
            if (i < stored.Length)
            {
                variable.Register = RegisterLevel++;
                stored[i] = variable;
            }
        }

        return stored;
    }

    /// <summary>Ends the scope of all but the first locals.</summary>
    public void Truncate(int count)
    {
        while (Count > count)
        {
            Variable variable = _variables[--Count];
            (variable.Name.Binding, variable.Table) = (variable.Shadowed, null);
            RegisterLevel -= variable.Kind == VariableKind.Constant ? 0 : 1;
        }

        _variables.Count = count;
    }

    /// <summary>Treats the locals in scope as captured, so that their code need not wait for the rest of the function.</summary>
    public void CaptureAll()
    {
        for (int i = 0; i < Count; i++)
        {
            _variables[i].IsCaptured |= _variables[i].Kind != VariableKind.Constant;
        }
    }

    /// <summary>The first local in scope here that was not yet in scope at an earlier offset.</summary>
    public Variable? FirstSince(int offset)
    {
        int index = Count;
        while (index > 0 && _variables[index - 1].ScopeOffset > offset)
        {
            index--;
        }

        return index < Count ? _variables[index] : null;
    }

    public Expression Resolve(Symbol name)
    {
        if (name.Binding is { } variable)
        {
            return Use(variable);
        }

        // Only a forged dump can lack _ENV.
        if (environment.Binding is not { } globals)
        {
            tokens.RejectMeaning($"no variable '{name}' and no '_ENV'");
            return name.Key;
        }

        if (_environmentUse?.Variable == globals)
        {
            return new Indexing(_environmentUse, name.Key);
        }

        Expression table = Use(globals);
        table.Line = table.UseLine = tokens.LastLine;
        _environmentUse = table as UpvalueUse;
        return new Indexing(table, name.Key);
    }

    private Expression Use(Variable variable)
    {
        if (variable.Kind != VariableKind.Constant)
        {
            return variable.Owner == Function ? new LocalUse(variable) : new UpvalueUse(variable, Capture(Function, variable));
        }

        FunctionSyntax? user = Function;
        while (user != variable.Owner && (user!.OuterConstants ??= []).Add(variable))
        {
            user = user.Parent;
        }

        return new Constant(variable.ConstantValue, variable);
    }

    /// <summary>The variable's index among a function's upvalues. Each function out to its owner gets it as well.</summary>
    private int Capture(FunctionSyntax user, Variable variable)
    {
        for (int index = 0; index < user.Upvalues.Count; index++)
        {
            if (user.Upvalues[index] == variable)
            {
                return index;
            }
        }

        if (user.Parent != variable.Owner)
        {
            Capture(user.Parent!, variable);
        }

        if (user.Upvalues.Count == Limits.Upvalues)
        {
            TooMany("upvalues", Limits.Upvalues, user);
        }

        variable.IsCaptured = true;
        user.Upvalues.Add(variable);
        return user.Upvalues.Count - 1;
    }

    private void TooMany(string what, int limit, FunctionSyntax where) =>
        tokens.Reject($"too many {what} (limit is {limit}) in "
            + (where.LineDefined == 0 ? "main function" : $"function at line {where.LineDefined}"));
}
