using Microsoft.CodeAnalysis;

namespace Perilune.SourceGenerator;

/// <summary>Decides which members of a type scripts see, and under which names.</summary>
internal sealed class TypeReader
{
    private static readonly Dictionary<string, (string Kind, string Token)> Operators = new()
    {
        ["op_Addition"] = ("Add", "+"),
        ["op_Subtraction"] = ("Subtract", "-"),
        ["op_Multiply"] = ("Multiply", "*"),
        ["op_Division"] = ("Divide", "/"),
        ["op_Modulus"] = ("Modulo", "%"),
        ["op_UnaryNegation"] = ("Negate", "-"),
        ["op_BitwiseAnd"] = ("BitwiseAnd", "&"),
        ["op_BitwiseOr"] = ("BitwiseOr", "|"),
        ["op_ExclusiveOr"] = ("BitwiseXor", "^"),
        ["op_OnesComplement"] = ("BitwiseNot", "~"),
        ["op_LeftShift"] = ("ShiftLeft", "<<"),
        ["op_RightShift"] = ("ShiftRight", ">>"),
        ["op_Equality"] = ("Equal", "=="),
        ["op_LessThan"] = ("Less", "<"),
        ["op_LessThanOrEqual"] = ("LessOrEqual", "<="),
    };

    private readonly BoundType _bound;
    private readonly Problems _problems;

    private TypeReader(BoundType bound, Problems problems) => (_bound, _problems) = (bound, problems);

    /// <summary>Null if the type cannot be bound at all.</summary>
    public static BoundType? Read(INamedTypeSymbol type, Problems problems)
    {
        if (ProblemOf(type) is { } reason)
        {
            problems.RefuseType(reason);
            return null;
        }

        var reader = new TypeReader(new BoundType(type), problems);
        IEnumerable<ISymbol> inherited = type.Ancestors().Where(Symbols.IsBound).SelectMany(parent => parent.GetMembers())
            .Where(IsInherited);

        // The nearest declaration stands for those that it overrides, hides or implements, even if it is itself hidden.
        var seen = new HashSet<string>();
        foreach (ISymbol member in type.GetMembers().Concat(inherited))
        {
            if (reader.IsOffered(member) && seen.Add(Identity(member)) && !member.IsHidden())
            {
                reader.Read(member);
            }
        }

        return reader._bound;
    }

    private static string? ProblemOf(INamedTypeSymbol type) =>
        type.IsGenericType ? "it is generic"
        : type.IsRefLikeType ? "it is a ref struct"
        : type.TypeKind == TypeKind.Interface
            && type.AllInterfaces.Add(type).Any(part => part.GetMembers().Any(member => member is { IsStatic: true, IsAbstract: true }))
                ? "it has static abstract members"
        : type.Nesting().Any(part => part.IsFileLocal
            || part.DeclaredAccessibility is Accessibility.Private or Accessibility.Protected or Accessibility.ProtectedAndInternal)
            ? "the rest of its assembly cannot see it"
        : null;

    private static bool IsOperator(ISymbol member) =>
        member is IMethodSymbol { MethodKind: MethodKind.UserDefinedOperator or MethodKind.Conversion };

    private static bool IsConstructor(ISymbol member) => member is IMethodSymbol { MethodKind: MethodKind.Constructor };

    private static bool IsInherited(ISymbol member) => member.IsStatic ? IsOperator(member) : !IsConstructor(member);

    private static string Identity(ISymbol member)
    {
        IEnumerable<IParameterSymbol> parameters =
            (member as IMethodSymbol)?.Parameters ?? (member as IPropertySymbol)?.Parameters ?? Enumerable.Empty<IParameterSymbol>();
        string types = string.Join(",", parameters.Select(parameter => parameter.RefKind + parameter.Type.Code()));
        return $"{member.MetadataName}`{(member as IMethodSymbol)?.Arity}({types})";
    }

    private static string Receiver(ISymbol member) =>
        member.IsStatic
            ? member.ContainingType.Code()
            : $"call.{(member.ContainingType.IsValueType ? "GetReference" : "Get")}<{member.ContainingType.Code()}>(0)";

    private bool IsOffered(ISymbol member) =>
        member.DeclaredAccessibility == Accessibility.Public && member is not (INamedTypeSymbol or { IsStatic: true, IsVirtual: true })
        && (IsOperator(member) || !(member.IsStatic || IsConstructor(member)) || _bound.Symbol.IncludesStatics())
        && member switch
        {
            // Lua derives these from their opposites.
            IMethodSymbol { Name: "op_Inequality" or "op_GreaterThan" or "op_GreaterThanOrEqual" } => false,
            IMethodSymbol { Name: "Equals" or "GetHashCode", IsOverride: true } => false,
            IMethodSymbol { MethodKind: MethodKind.Constructor } => _bound.HasInstances && !_bound.Symbol.IsAbstract,
            IMethodSymbol { MethodKind: MethodKind.Ordinary } => !member.IsImplicitlyDeclared || member.Name == "ToString",
            IMethodSymbol => IsOperator(member),
            _ => true,
        };

    private void Read(ISymbol member)
    {
        switch (member)
        {
            case IMethodSymbol method when IsOperator(method):
                ReadOperator(method);
                break;
            case IMethodSymbol { IsGenericMethod: true }:
                _problems.RefuseMember(member, "it is generic");
                break;
            case IMethodSymbol method when IsConstructor(method) && LeavesRequiredMembers(method):
                _problems.RefuseMember(member, "it does not set the type's required members");
                break;
            case IMethodSymbol method:
                ReadMethod(method);
                break;
            case IPropertySymbol { Parameters.Length: > 1 }:
                _problems.RefuseMember(member, "Lua indexes with one key");
                break;
            case IPropertySymbol property:
                bool isWritable = property.SetMethod is { DeclaredAccessibility: Accessibility.Public, IsInitOnly: false };
                ReadVariable(property, property.Type, property.GetMethod is { DeclaredAccessibility: Accessibility.Public }, isWritable);
                break;
            case IFieldSymbol field:
                ReadVariable(field, field.Type, isReadable: true, isWritable: !field.IsReadOnly && !field.IsConst);
                break;
            default:
                _problems.RefuseMember(member, "it is an event");
                break;
        }
    }

    private bool LeavesRequiredMembers(IMethodSymbol constructor) =>
        !constructor.GetAttributes().Any(attribute => attribute.AttributeClass?.Name == "SetsRequiredMembersAttribute")
        && _bound.Symbol.Ancestors().Prepend(_bound.Symbol).SelectMany(type => type.GetMembers())
            .Any(member => member is IPropertySymbol { IsRequired: true } or IFieldSymbol { IsRequired: true });

    private void ReadOperator(IMethodSymbol method)
    {
        if (!Operators.TryGetValue(method.Name, out (string Kind, string Token) known))
        {
            _problems.RefuseMember(method, "Lua has no such operator");
            return;
        }

        var signature = new Signature(method, firstPosition: 0);
        string[] operands = [.. method.Parameters.Select(signature.Take)];
        signature.Expression = operands.Length == 1 ? known.Token + operands[0] : $"{operands[0]} {known.Token} {operands[1]}";
        signature.Give(method.ReturnType);
        Add(MemberKind.Operator, known.Kind, isStatic: false, signature);
    }

    private void ReadMethod(IMethodSymbol method)
    {
        bool isConstructor = IsConstructor(method), isStatic = method.IsStatic || isConstructor;
        var signature = new Signature(method, isStatic ? 0 : 1) { Self = isStatic ? null : Receiver(method) };
        string target = isConstructor ? "new " + method.ContainingType.Code() : $"{(isStatic ? Receiver(method) : "self")}.@{method.Name}";
        signature.Expression = $"{target}({string.Join(", ", method.Parameters.Select(signature.Take))})";
        signature.Give(isConstructor ? method.ContainingType : method.ReturnType);
        if (Add(MemberKind.Method, method.LuaName(), isStatic, signature) && !isStatic && method.Parameters.IsEmpty)
        {
            Imply(method.Name switch { "ToString" => "ToText", "Dispose" or "DisposeAsync" => "Close", _ => null }, signature);
        }
    }

    private void ReadVariable(ISymbol member, ITypeSymbol type, bool isReadable, bool isWritable)
    {
        IParameterSymbol? key = (member as IPropertySymbol)?.Parameters.FirstOrDefault();
        (MemberKind kind, string name) = key is null ? (MemberKind.Property, member.LuaName()) : (MemberKind.Indexer, "[]");
        if (isReadable)
        {
            var getter = new Signature(member, firstPosition: 1);
            getter.Expression = Place(getter);
            getter.Give(type);
            if (getter.Delivery is Delivery.Tuple or Delivery.Sequence || getter.HasOpenResults)
            {
                _problems.RefuseMember(member, "only a method can give several results or a sequence");
                return;
            }

            if (!Add(kind, name, member.IsStatic, getter))
            {
                return;
            }

            bool isCount = member is { Name: "Count" or "Length", IsStatic: false } && Form.Of(type)?.Kind == FormKind.Integer;
            Imply(isCount ? "Length" : null, getter);
        }

        if (isWritable)
        {
            var setter = new Signature(member, firstPosition: 1);
            setter.Expression = $"{Place(setter)} = {setter.Take("value", type)}";
            Add(kind, name, member.IsStatic, setter, isSetter: true);
        }

        string Place(Signature signature) =>
            key is null ? $"{Receiver(member)}.@{member.Name}" : $"{Receiver(member)}[{signature.Take(key)}]";
    }

    /// <summary>Has a member serve as an operator too, unless another already does.</summary>
    private void Imply(string? kind, Signature signature)
    {
        if (kind is not null && !_bound.Members.Exists(member => member.Kind == MemberKind.Operator && member.Name == kind))
        {
            Add(MemberKind.Operator, kind, isStatic: false, signature);
        }
    }

    private bool Add(MemberKind kind, string name, bool isStatic, Signature signature, bool isSetter = false)
    {
        if (signature.Problem is not null)
        {
            _problems.RefuseMember(signature.Symbol, signature.Problem);
            return false;
        }

        BoundMember? member = _bound.Members.Find(
            other =>
                other.Name == name && other.IsStatic == isStatic && (other.Kind == MemberKind.Operator) == (kind == MemberKind.Operator));
        if (member is null)
        {
            _bound.Members.Add(member = new BoundMember(kind, name, isStatic, signature.Symbol));
        }

        List<Signature> overloads = isSetter ? member.Setters : member.Calls;
        bool clashes = member.Kind != kind
            || (kind == MemberKind.Property && !SymbolEqualityComparer.Default.Equals(member.Symbol, signature.Symbol));
        if ((clashes ? member.Symbol : overloads.Find(signature.IsTwinOf)?.Symbol) is { } twin)
        {
            _problems.RefuseTwin(signature.Symbol, twin);
            return false;
        }

        overloads.Add(signature);
        return true;
    }
}
