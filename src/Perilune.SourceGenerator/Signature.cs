using Microsoft.CodeAnalysis;

namespace Perilune.SourceGenerator;

/// <summary>How a call's outcome reaches the script.</summary>
internal enum Delivery
{
    Nothing,
    Value,
    Tuple,
    Task,
    Sequence,
}

/// <summary>A value that a script passes.</summary>
internal sealed class Argument(string name, Form form, int position)
{
    public string Name { get; } = name;

    public Form Form { get; } = form;

    public int Position { get; } = position;

    /// <summary>The expression that nil stands for; null if nil is not allowed.</summary>
    public string? Default { get; set; }

    /// <summary>Whether it is an array of this and all later values.</summary>
    public bool IsRest { get; set; }
}

/// <summary>One way to use a member: what it reads from a call, the expression that it evaluates, and what it gives back.</summary>
/// <remarks>
/// The expression finds each argument in a local named <c>a</c> and its position, and leaves each output in <c>o</c> and its index.
/// </remarks>
internal sealed class Signature(ISymbol symbol, int firstPosition)
{
    public ISymbol Symbol { get; } = symbol;

    public List<Argument> Arguments { get; } = [];

    /// <summary>The <c>out</c> parameters, which are further results.</summary>
    public List<Form> Outputs { get; } = [];

    public List<Form> Results { get; } = [];

    public bool HasOpenResults { get; private set; }

    public Delivery Delivery { get; private set; }

    public bool TakesToken { get; private set; }

    /// <summary>What reads a method's object, which the expression finds in the local <c>self</c>.</summary>
    public string? Self { get; set; }

    public string Expression { get; set; } = "";

    /// <summary>Why the member cannot be bound, if it cannot.</summary>
    public string? Problem { get; private set; }

    /// <summary>The position after the last argument.</summary>
    public int End => firstPosition + Arguments.Count;

    public bool HasRest => Arguments.Exists(argument => argument.IsRest);

    /// <summary>Adds a parameter, and gives the expression to pass for it.</summary>
    public string Take(IParameterSymbol parameter)
    {
        ITypeSymbol type = parameter.Type;
        if (parameter.RefKind == RefKind.Ref)
        {
            Problem ??= $"'{parameter.Name}' is passed by reference";
        }
        else if (parameter.RefKind == RefKind.Out)
        {
            Outputs.AddRange(FormsOf(type));
            return $"out {type.Code()} o{Outputs.Count - 1}";
        }

        switch (type.FullName())
        {
            case "System.Threading.CancellationToken":
                TakesToken = true;
                return "call.CancellationToken";
            case "Perilune.LuaState":
                return "call.State";
        }

        bool isRest = type is IArrayTypeSymbol && (parameter.IsParams || Form.IsValueList(type));
        string? fallback = parameter.IsOptional && !isRest ? parameter.DefaultCode() : null;
        string local = Take(parameter.Name, isRest ? ((IArrayTypeSymbol)type).ElementType : type, fallback);
        if (isRest && Problem is null)
        {
            Arguments[Arguments.Count - 1].IsRest = true;
        }

        return parameter.RefKind is RefKind.In or RefKind.RefReadOnlyParameter
            && Symbol is IMethodSymbol { MethodKind: not MethodKind.UserDefinedOperator }
            ? "in " + local
            : local;
    }

    /// <summary>Adds an argument, and gives the local that holds it.</summary>
    public string Take(string name, ITypeSymbol type, string? fallback = null)
    {
        Problem ??= HasRest ? $"'{name}' comes after the parameter that takes all remaining arguments" : null;
        foreach (Form form in FormsOf(type))
        {
            Arguments.Add(new Argument(name, form, End) { Default = fallback ?? (form.AllowsNil ? $"default({type.Code()})" : null) });
        }

        return $"a{End - 1}";
    }

    /// <summary>Sets the type of the expression, after the parameters have been taken.</summary>
    public void Give(ITypeSymbol type)
    {
        Delivery = type.FullName() switch
        {
            "System.Void" => Delivery.Nothing,
            "System.Threading.Tasks.Task" or "System.Threading.Tasks.ValueTask" => Delivery.Task,
            "System.Collections.Generic.IAsyncEnumerable" => Delivery.Sequence,
            _ => type.IsTupleType ? Delivery.Tuple : Delivery.Value,
        };
        ITypeSymbol[] results = Delivery switch
        {
            Delivery.Nothing => [],
            Delivery.Value => [type],
            Delivery.Tuple => [.. ((INamedTypeSymbol)type).TupleElements.Select(element => element.Type)],
            _ => [.. ((INamedTypeSymbol)type).TypeArguments],
        };
        HasOpenResults = Delivery is Delivery.Value or Delivery.Task && results.Any(Form.IsValueList);
        Results.AddRange(HasOpenResults ? [] : results.SelectMany(FormsOf));
        if (Outputs.Count > 0 && (HasOpenResults || Delivery is Delivery.Task or Delivery.Sequence))
        {
            Problem ??= "it has an out parameter beside a task, a sequence or a list of results";
        }
    }

    /// <summary>Whether no arguments could choose between the two.</summary>
    public bool IsTwinOf(Signature other) =>
        TakesToken == other.TakesToken && HasRest == other.HasRest
        && Arguments.Select(Key).SequenceEqual(other.Arguments.Select(Key));

    private static string Key(Argument argument) => argument.Form.Type.Code() + (argument.Default is null ? "" : "?");

    /// <summary>The type's form; or none, with the problem noted.</summary>
    private Form[] FormsOf(ITypeSymbol type)
    {
        Form? form = Form.Of(type);
        Problem ??= form is null ? $"'{type.ToDisplayString(SymbolDisplayFormat.CSharpShortErrorMessageFormat)}' has no form in Lua" : null;
        return form is null ? [] : [form];
    }
}
