using Microsoft.CodeAnalysis;

namespace Perilune.SourceGenerator;

/// <summary>Writes the method behind one host function: it chooses an overload, reads the arguments, and delivers the results.</summary>
internal sealed class CallbackWriter(CodeText code, string typeName, BoundMember member, List<Signature> overloads)
{
    private const string Kinds = "global::Perilune.LuaValueKind";

    /// <summary>A key that no indexer takes is a missing member, which is nil.</summary>
    private bool ReadsIndexer => member.Kind == MemberKind.Indexer && overloads == member.Calls;

    public void Write(string name)
    {
        code.Open($"private static global::Perilune.HostResult Call{name}(global::Perilune.HostCall call)");
        if (overloads.Count == 1 && !ReadsIndexer)
        {
            WriteCall(overloads[0]);
        }
        else
        {
            WriteChoice();
        }

        code.Close();
    }

    private static int Compare(Signature left, Signature right)
    {
        int order = left.HasRest.CompareTo(right.HasRest);
        for (int i = 0; order == 0 && i < Math.Min(left.Arguments.Count, right.Arguments.Count); i++)
        {
            order = Rank(left.Arguments[i]).CompareTo(Rank(right.Arguments[i]));
        }

        return order != 0 ? order : (left.End, right.TakesToken).CompareTo((right.End, left.TakesToken));

        static (int, bool) Rank(Argument argument) => (argument.Form.Rank, argument.Default is not null);
    }

    /// <summary>The condition under which an argument fits: as it is, or after one of Lua's coercions.</summary>
    private string Fits(Argument argument, bool coerces)
    {
        string kind = $"call.KindOf({argument.Position})",
            converts = $"call.TryGet<{argument.Form.Type.Code()}>({argument.Position}, out _)";
        string test = argument.Form.Kind switch
        {
            FormKind.Boolean => $"{kind} == {Kinds}.Boolean",
            FormKind.Any => "true",
            FormKind.Integer or FormKind.Enum when !coerces => $"{kind} == {Kinds}.Integer && {converts}{YieldToSigned(argument)}",
            FormKind.Float when !coerces => $"{kind} is {Kinds}.Integer or {Kinds}.Float",
            FormKind.Text or FormKind.Bytes when !coerces => $"{kind} == {Kinds}.String",
            _ => converts,
        };
        return argument.Default is null && !argument.IsRest ? $"({test})" : $"({kind} == {Kinds}.Nil || {test})";
    }

    /// <summary>A <c>ulong</c> takes any 64 bits, but a negative number is meant for an overload that can hold it as one.</summary>
    private string YieldToSigned(Argument argument) => argument.Form.Type.SpecialType != SpecialType.System_UInt64 ? "" : string.Concat(
        overloads.SelectMany(overload => overload.Arguments)
            .Where(other => other.Position == argument.Position && other.Form.Type.SpecialType is SpecialType.System_SByte
                or SpecialType.System_Int16 or SpecialType.System_Int32 or SpecialType.System_Int64)
            .Select(other => other.Form.Type.Code()).Distinct()
            .Select(type => $" && !(call.Get<long>({argument.Position}) < 0 && call.TryGet<{type}>({argument.Position}, out _))"));

    private static string Read(Argument argument, string position)
    {
        string read = $"call.Get<{argument.Form.Type.Code()}>({position})";
        return argument.Default is null ? read : $"call.KindOf({position}) == {Kinds}.Nil ? {argument.Default} : {read}";
    }

    private void WriteChoice()
    {
        Signature[] ordered = [.. overloads.OrderBy(overload => overload, Comparer<Signature>.Create(Compare))];
        code.Line("int overload =");
        foreach (bool coerces in (bool[])[false, true])
        {
            for (int i = 0; i < ordered.Length; i++)
            {
                // Lua passes a unary operator its operand twice, so only a method's arguments are counted.
                string count = member.Kind == MemberKind.Method && !ordered[i].HasRest
                    ? $"call.Count <= {ordered[i].End}"
                    : "call.Count >= 0";
                code.Line($"    {string.Join(" && ", ordered[i].Arguments.Select(argument => Fits(argument, coerces)).Prepend(count))} ? {i} :");
            }
        }

        code.Line("    -1;");
        for (int i = 0; i < ordered.Length; i++)
        {
            code.Open($"if (overload == {i})");
            WriteCall(ordered[i]);
            code.Close();
        }

        if (overloads[0].Self is { } self)
        {
            code.Line($"_ = {self};");
        }

        string choices = string.Join(" or ", overloads.Select(overload => $"({AnnotationWriter.Parameters(overload)})"));
        code.Line(ReadsIndexer ? "return call.Return(global::Perilune.LuaValue.Nil);"
            : member is { Kind: MemberKind.Operator, Name: "Equal" } ? "return call.Return(false);"
            : $"throw new global::System.ArgumentException({$"bad arguments to '{member.Name}' of {typeName}: expected {choices}".Quoted()});");
    }

    private void WriteCall(Signature signature)
    {
        // The object is read first, so that a call without one is reported as that.
        if (signature.Self is { } self)
        {
            code.Line(signature.Symbol.ContainingType.IsValueType ? $"ref var self = ref {self};" : $"var self = {self};");
        }

        foreach (Argument argument in signature.Arguments)
        {
            int position = argument.Position;
            if (!argument.IsRest)
            {
                code.Line($"var a{position} = {Read(argument, $"{position}")};");
                continue;
            }

            string element = argument.Form.Type.Code() + (argument.Form is { AllowsNil: true, Type.IsValueType: true } ? "?" : "");
            code.Line($"var a{position} = global::System.GC.AllocateArray<{element}>(global::System.Math.Max(call.Count - {position}, 0));");
            code.Line($"for (int i = 0; i < a{position}.Length; i++) a{position}[i] = {Read(argument, $"{position} + i")};");
        }

        code.Line(signature.Delivery == Delivery.Nothing ? $"{signature.Expression};" : $"var result = {signature.Expression};");
        string[] results =
        [
            .. signature.Results.Select((_, i) => signature.Delivery == Delivery.Tuple ? $"result.Item{i + 1}" : "result"),
            .. signature.Outputs.Select((_, i) => $"o{i}"),
        ];
        code.Line(signature.Delivery switch
        {
            Delivery.Task => "return call.Await(result);",
            Delivery.Sequence => "return call.ReturnSequence(result);",
            _ when signature.HasOpenResults => "return call.Return(result);",
            _ when results.Length <= 1 => $"return call.Return({results.FirstOrDefault()});",
            _ => $"return call.ReturnAll([{string.Join(", ", results.Select(result => $"call.State.CreateValue({result})"))}]);",
        });
    }
}
